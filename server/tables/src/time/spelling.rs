//! One cell as a date, a time of day or both, in the spellings that people and regional programs use.

use super::iso::{clock, digits, fraction, instant};
use super::{SECOND, words};
use crate::DateOrder;

const HOUR: i64 = 3600 * SECOND;
const LONGEST: usize = 100;

/// A date as written, which may still need the column's [`DateOrder`].
#[derive(Clone, Copy)]
pub(super) struct Stamp {
    parts: [u32; 3],
    pub form: Form,
    /// Nanoseconds from the date's midnight in UTC, if a time of day is given.
    pub clock: Option<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// The parts are the year, the month and the day.
    Certain,
    /// The parts are as written, and day and month could be either way round.
    Open { dotted: bool, short_year: bool },
}

impl Stamp {
    pub fn instant(self, order: DateOrder) -> Option<i64> {
        let [a, b, c] = self.parts;
        let (year, month, day) = match (self.form, order) {
            (Form::Certain, _) => (a, b, c),
            (_, DateOrder::DayFirst) => (full_year(c), b, a),
            (_, DateOrder::MonthFirst) => (full_year(c), a, b),
            (_, DateOrder::YearFirst) => (full_year(a), b, c),
        };
        instant(year, month, day, self.clock.unwrap_or(0))
    }
}

/// Two digits stand for 1969 to 2068, as in POSIX.
fn full_year(year: u32) -> u32 {
    match year {
        0..69 => 2000 + year,
        69..100 => 1900 + year,
        _ => year,
    }
}

#[derive(Clone, Copy)]
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    fn take(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.0.split_at(self.0.find(|c| !wanted(c)).unwrap_or(self.0.len()));
        self.0 = rest;
        taken
    }

    fn digits(&mut self) -> &'a [u8] {
        self.take(|c| c.is_ascii_digit()).as_bytes()
    }

    /// The digits after one of `marks`, if that is what comes next.
    fn digits_after(&mut self, marks: &[char]) -> Option<&'a [u8]> {
        let mut ahead = Scanner(self.0.strip_prefix(marks)?);
        let found = Some(ahead.digits()).filter(|found| !found.is_empty())?;
        *self = ahead;
        Some(found)
    }

    fn word(&mut self) -> String {
        self.take(char::is_alphabetic).to_lowercase()
    }

    fn skip_separators(&mut self) -> &'a str {
        self.take(|c| c.is_whitespace() || matches!(c, '-' | '/' | '.' | ',' | '_' | '\''))
    }
}

/// A date with an optional time of day. A bare number is not one: it may count from the epoch.
pub(super) fn parse(cell: &[u8]) -> Option<Stamp> {
    if cell.len() > LONGEST {
        return None;
    }
    let text = str::from_utf8(cell).ok()?;
    date_then_clock(text).or_else(|| date_then_clock(&with_year_before_clock(text)?))
}

/// Reorders `Wed Apr 29 09:30:00 UTC 2026`, as C and Java print it.
fn with_year_before_clock(text: &str) -> Option<String> {
    let (rest, year) = text.rsplit_once(' ').filter(|(_, year)| year.len() == 4)?;
    let (date, clock) = rest.split_at(rest[..rest.find(':')?].rfind(' ')?);
    date.starts_with(char::is_alphabetic).then(|| format!("{date} {year}{clock}"))
}

fn date_then_clock(cell: &str) -> Option<Stamp> {
    let mut text = Scanner(cell);
    let (mut numbers, mut count, mut month, mut dotted) = ([&b""[..]; 3], 0, None, false);
    while count + usize::from(month.is_some()) < 3 && !text.0.is_empty() {
        let number = text.digits();
        if number.len() == 8 && count == 0 && month.is_none() && !text.0.starts_with(['.', ',']) {
            if text.0.is_empty() {
                return None;
            }
            (numbers, count) = ([&number[..4], &number[4..6], &number[6..]], 3);
        } else if !number.is_empty() {
            numbers[count] = number;
            count += 1;
            dotted |= count == 1 && text.0.starts_with('.');
        } else if text.skip_separators().is_empty() {
            match (text.word(), month) {
                (word, _) if words::is_filler(&word) => {}
                (word, None) => month = Some(words::month(&word)?),
                _ => return None,
            }
        }
    }
    let value = |at: usize| digits(numbers[at]);
    let (parts, form) = match (month, numbers.map(<[u8]>::len)) {
        (None, [4, 1 | 2, 1 | 2]) => ([value(0)?, value(1)?, value(2)?], Form::Certain),
        (None, [4, 2, 0]) if cell.len() == 7 && matches!(cell.as_bytes()[4], b'-' | b'/') => {
            ([value(0)?, value(1)?, 1], Form::Certain)
        }
        (None, [1 | 2, 1 | 2, year @ (2 | 4)]) => {
            ([value(0)?, value(1)?, value(2)?], Form::Open { dotted, short_year: year == 2 })
        }
        (Some(month), [4, 0, 0]) => ([value(0)?, month, 1], Form::Certain),
        (Some(month), [4, 1 | 2, 0]) => ([value(0)?, month, value(1)?], Form::Certain),
        (Some(month), [1 | 2, 2 | 4, 0]) if !text.0.starts_with(':') => {
            ([full_year(value(1)?), month, value(0)?], Form::Certain)
        }
        _ => return None,
    };
    Some(Stamp { parts, form, clock: after_date(text)? })
}

/// What follows a date: `Some(None)` if that is nothing of weight, and `None` if it is not understood.
fn after_date(mut text: Scanner) -> Option<Option<i64>> {
    // `2026-04-29-05:00` is a date with an offset as likely as it is five in the morning.
    if text.0.len() == 6 && text.0.starts_with('-') {
        return None;
    }
    loop {
        text.skip_separators();
        if text.0.is_empty() {
            return Some(None);
        }
        if text.0.starts_with(|c: char| c.is_ascii_digit()) {
            return time_of_day(text).map(Some);
        }
        let word = text.word();
        if !words::is_filler(&word) && words::zone(&word) != Some(0) {
            return None;
        }
    }
}

/// A time of day alone, such as `09:30`, `4:00 PM` or `16:00:00.250+02:00`.
pub(super) fn parse_clock(cell: &[u8]) -> Option<i64> {
    let cell = after_day_zero(cell).unwrap_or(cell);
    let is_marked = cell.contains(&b':') || cell.last().is_some_and(|last| last.eq_ignore_ascii_case(&b'm'));
    if !is_marked || cell.len() > LONGEST {
        return None;
    }
    time_of_day(Scanner(str::from_utf8(cell).ok()?))
}

/// What follows the date that spreadsheets, R or pandas give to a time of day that has none.
pub(super) fn after_day_zero(cell: &[u8]) -> Option<&[u8]> {
    let rest = [b"1899-12-30", b"1899-12-31", b"1900-01-01"].iter().find_map(|day| cell.strip_prefix(*day));
    rest?.get(1..)
}

fn time_of_day(mut text: Scanner) -> Option<i64> {
    let first = text.digits();
    let (mut hour, minute, second) = match first.len() {
        1 | 2 => {
            let minute = text.digits_after(&[':', '.', 'h']).map_or(Some(0), digits)?;
            (digits(first)?, minute, text.digits_after(&[':', '.']).map_or(Some(0), digits)?)
        }
        4 => (digits(&first[..2])?, digits(&first[2..])?, 0),
        6 => (digits(&first[..2])?, digits(&first[2..4])?, digits(&first[4..])?),
        _ => return None,
    };
    let billionths = text.digits_after(&['.', ',', ':']).map_or(Some(0), fraction)?;
    let mut ahead = text;
    ahead.skip_separators();
    let mut half = ahead.take(|c| c.is_ascii_alphabetic() || c == '.').replace('.', "").to_ascii_lowercase();
    // Spanish has a space in `p. m.`.
    if half.len() == 1 && ahead.0.trim_start() == "m." {
        (half, ahead) = (half + "m", Scanner(""));
    }
    if half == "am" || half == "pm" {
        hour = Some(hour % 12 + if half == "pm" { 12 } else { 0 }).filter(|_| hour <= 12)?;
        text = ahead;
    }
    Some(clock(hour, minute, second)? + billionths - offset(text)?)
}

/// Nanoseconds east of UTC: nothing, `Z`, `EST`, `+02:00`, `GMT-0500`.
fn offset(mut text: Scanner) -> Option<i64> {
    text.take(char::is_whitespace);
    let named = match text.word().as_str() {
        "" | "uhr" => None,
        word => Some(words::zone(word)? * HOUR),
    };
    text.take(char::is_whitespace);
    let west = text.0.starts_with(['-', '\u{2212}']);
    let Some(number) = text.digits_after(&['+', '-', '\u{2212}']) else {
        return (text.0.is_empty() || (named == Some(0) && text.0 == "[UTC]")).then(|| named.unwrap_or(0));
    };
    let (hours, minutes) = match number.len() {
        1 | 2 => (digits(number)?, text.digits_after(&[':']).map_or(Some(0), digits)?),
        3 | 4 => (digits(number)? / 100, digits(number)? % 100),
        _ => return None,
    };
    // The zone's name may follow its offset, and adds nothing.
    let is_done = text.0.is_empty() || text.0.starts_with([' ', '[', '(']);
    let size = clock(hours, minutes, 0).filter(|_| is_done && named.unwrap_or(0) == 0)?;
    Some(if west { -size } else { size })
}
