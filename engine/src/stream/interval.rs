use std::fmt;
use std::str::FromStr;

use crate::{Error, ErrorKind};

pub(super) const NANOS_PER_SECOND: i64 = 1_000_000_000;
const DAY: u32 = 86_400;
const WEEK: u32 = 7 * DAY;
const UNITS: [(&str, u32); 5] = [("w", WEEK), ("d", DAY), ("h", 3_600), ("m", 60), ("s", 1)];
/// The epoch fell on a Thursday.
const FIRST_MONDAY: i64 = 4 * DAY as i64 * NANOS_PER_SECOND;

/// The length of the bars that ticks build, parsed from text such as `5m`: one second to one week.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub(super) seconds: u32,
}

impl Interval {
    /// The start of the bar that holds `time`. Bars are aligned to the epoch, and weeks to Monday.
    pub(super) fn start(self, time: i64) -> i64 {
        let length = self.nanos();
        let shift = if self.seconds == WEEK { length - FIRST_MONDAY } else { 0 };
        time.saturating_sub((time.rem_euclid(length) + shift) % length)
    }

    pub(super) fn nanos(self) -> i64 {
        i64::from(self.seconds) * NANOS_PER_SECOND
    }
}

impl FromStr for Interval {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (count, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
        // Charts write a month as 1M, which must not pass for a minute.
        let unit = UNITS.iter().find(|(name, _)| unit != "M" && unit.eq_ignore_ascii_case(name));
        let seconds = unit.and_then(|(_, seconds)| count.parse::<u32>().ok()?.checked_mul(*seconds));
        match seconds {
            Some(seconds @ 1..=WEEK) => Ok(Interval { seconds }),
            _ => {
                let detail = format!(
                    "{text:?} is not an interval from 1s to 1w; write a whole number and s, m, h, d or w, as in 5m"
                );
                Err(Error::new(ErrorKind::InvalidParameter, detail).in_field("interval"))
            }
        }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let whole = UNITS.iter().find(|(_, seconds)| self.seconds.is_multiple_of(*seconds));
        let (unit, seconds) = whole.unwrap_or(&("s", 1));
        write!(f, "{}{unit}", self.seconds / seconds)
    }
}
