//! Numbers that change when a bar's time passes into another day, week or month.

use barometer_kernels::{Graph, Map, Num, Series};

/// Days since 1 January 1970, in a zone `utc_offset` hours east of Greenwich.
pub fn day(graph: &mut Graph, epoch_seconds: Series, utc_offset: f64) -> Series {
    let [day] = graph.map(WholeSpans, [epoch_seconds], [(utc_offset * 3600.0).round(), 86_400.0]);
    day
}

/// Weeks that start on Monday. Day 0 was a Thursday.
pub fn week(graph: &mut Graph, day: Series) -> Series {
    let [week] = graph.map(WholeSpans, [day], [3.0, 7.0]);
    week
}

pub fn month(graph: &mut Graph, day: Series) -> Series {
    let [month] = graph.map(Month, [day], []);
    month
}

struct WholeSpans;

impl Map<1, 2, 1> for WholeSpans {
    #[inline(always)]
    fn eval<N: Num>([count]: [N; 1], [shift, span]: [N; 2]) -> [N; 1] {
        [((count + shift) / span).floor()]
    }
}

/// Counts from March of the year 0, so that a leap day is the last of its year and of its century.
struct Month;

impl Map<1, 0, 1> for Month {
    #[inline(always)]
    fn eval<N: Num>([day]: [N; 1], []: [N; 0]) -> [N; 1] {
        let [century, day] = split(day + N::of(719_468.0), 36_524.25);
        let [year, day] = split(day, 365.25);
        // From March on, each five months have 153 days.
        let month = (day.mul_add(N::of(5.0), N::of(2.0)) / N::of(153.0)).floor();
        [century.mul_add(N::of(100.0), year).mul_add(N::of(12.0), month)]
    }
}

/// The whole spans before `day`, and the days left over. Every fourth span is a day longer.
#[inline(always)]
fn split<N: Num>(day: N, mean_span: f64) -> [N; 2] {
    let spans = ((day + N::of(0.75)) / N::of(mean_span)).floor();
    [spans, day - (spans * N::of(mean_span)).floor()]
}

#[cfg(test)]
mod tests {
    use super::{Map, Month};

    #[test]
    fn months_have_their_lengths_from_1600_to_2400() {
        const FIRST_DAY_OF_1600: i32 = -135_140;
        let month_of = |day: i32| Month::eval([f64::from(day)], [])[0];
        let mut first = FIRST_DAY_OF_1600;
        for year in 1600..2400 {
            let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
            for days in [31, 28 + i32::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31] {
                assert_eq!(month_of(first), month_of(first - 1) + 1.0, "{year}");
                assert_eq!(month_of(first), month_of(first + days - 1), "{year}");
                first += days;
            }
        }
    }
}
