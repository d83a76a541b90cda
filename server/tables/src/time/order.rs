//! Whether the day or the month comes first.

use super::spelling::{self, Form};
use crate::source::Source;
use crate::text::Text;
use crate::{DateOrder, Result};

/// How a column fares under one order of day, month and year.
#[derive(Clone, Copy)]
struct Trial {
    order: DateOrder,
    first_failure: Option<usize>,
    failures: usize,
    earliest: i64,
    latest: i64,
}

/// Decides from every date in the column whether the day or the month comes first.
pub(super) fn date_order(source: &Source, text: &Text) -> Result<DateOrder> {
    let mut trials = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst].map(|order| Trial {
        order,
        first_failure: None,
        failures: 0,
        earliest: i64::MAX,
        latest: i64::MIN,
    });
    let (mut first, mut doubtful, mut all_dotted) = (None, None, true);
    for (row, stamp) in text.cells().enumerate().filter_map(|(row, cell)| Some((row, spelling::parse(cell)?)))
    {
        let Form::Open { dotted, short_year } = stamp.form else { continue };
        all_dotted &= dotted;
        first.get_or_insert(row);
        if stamp.instant(DateOrder::DayFirst) != stamp.instant(DateOrder::MonthFirst) {
            doubtful.get_or_insert(row);
        }
        for trial in &mut trials {
            match stamp.instant(trial.order).filter(|_| short_year || trial.order != DateOrder::YearFirst) {
                Some(at) => (trial.earliest, trial.latest) = (trial.earliest.min(at), trial.latest.max(at)),
                None => {
                    trial.failures += 1;
                    trial.first_failure.get_or_insert(row);
                }
            }
        }
    }
    let ask = |row: Option<usize>, doubt: &str, choices: &str| {
        let problem = format!("{doubt}, and no other date tells; set the option `date_order` to {choices}");
        Err(source.bad_cell(row.unwrap_or(0), &problem).option("date_order"))
    };
    let [day, month, year] = trials;
    let best = if month.failures < day.failures { month } else { day };
    let span = |trial: Trial| trial.latest.abs_diff(trial.earliest);
    match (best.first_failure, year.failures) {
        (Some(_), 0) => Ok(DateOrder::YearFirst),
        (Some(row), _) => {
            let order = if best.order == DateOrder::DayFirst { "day" } else { "month" };
            let problem = format!(
                "is not a date with the {order} first, which is how the column mostly reads; correct it, or set the option `date_order`"
            );
            Err(source.bad_cell(row, &problem).option("date_order"))
        }
        (None, 0) if span(year) < span(best) => {
            ask(first, "may start or end with its year", "dmy, mdy or ymd")
        }
        // No region writes the month first with dots.
        (None, _) if day.failures == month.failures && doubtful.is_some() && !all_dotted => {
            ask(doubtful, "may have the day or the month first", "dmy or mdy")
        }
        (None, _) => Ok(best.order),
    }
}
