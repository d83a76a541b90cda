//! Times that are written as one number.

use super::iso::{clock, fraction, instant};
use super::{DAY, SECOND};
use crate::number::plain;

const SCALES: [i64; 4] = [SECOND, 1_000_000, 1_000, 1];
/// The days from a spreadsheet's day zero to the epoch.
const SPREADSHEET_EPOCH: i64 = 25_569;

/// A number kept exactly: nanosecond epochs have more digits than an f64.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub whole: i64,
    pub billionths: i64,
}

impl Count {
    pub fn whole(whole: i64) -> Self {
        Self { whole, billionths: 0 }
    }

    #[inline]
    pub fn parse(cell: &[u8]) -> Option<Self> {
        if let Ok(whole) = lexical_core::parse(cell) {
            return Some(Self::whole(whole));
        }
        let exactly = || {
            let mark = cell.iter().position(|byte| matches!(byte, b'.' | b','))?;
            let whole = lexical_core::parse(&cell[..mark]).ok()?;
            let billionths = fraction(&cell[mark + 1..])?;
            Some(Self { whole, billionths: if cell[0] == b'-' { -billionths } else { billionths } })
        };
        let rounded = || plain(cell).filter(|value| value.abs() < 9.2e18);
        exactly()
            .or_else(|| rounded().map(|v| Self { whole: v as i64, billionths: (v.fract() * 1e9) as i64 }))
    }

    /// The coarsest unit in which the count is before the year 2262, in nanoseconds.
    #[inline]
    pub fn scale(self) -> i64 {
        SCALES.into_iter().find(|&scale| self.whole.checked_mul(scale).is_some()).unwrap_or(1)
    }

    #[inline]
    fn nanos(self, scale: i64) -> Option<i64> {
        self.whole.checked_mul(scale)?.checked_add(self.billionths * scale / SECOND)
    }

    /// `20260429`, `202604290930` or `20260429093000`.
    pub fn as_calendar(self) -> Option<i64> {
        let (date, time) = match self.whole {
            _ if self.billionths != 0 => return None,
            18_000_101..22_000_000 => (self.whole, 0),
            190_001_010_000..210_000_000_000 => (self.whole / 10_000, self.whole % 10_000 * 100),
            19_000_101_000_000..21_000_000_000_000 => (self.whole / 1_000_000, self.whole % 1_000_000),
            _ => return None,
        };
        let date = date as u32;
        instant(date / 10_000, date / 100 % 100, date % 100, packed_clock(time)?)
    }

    /// Days since 1900 as spreadsheets count them, from 1927 to 2119, to the nearest second.
    fn as_spreadsheet_days(self) -> Option<i64> {
        (10_000..80_000)
            .contains(&self.whole)
            .then(|| (self.whole - SPREADSHEET_EPOCH) * DAY + self.part_of_day())
    }

    fn part_of_day(self) -> i64 {
        (self.billionths * 86_400 + SECOND / 2) / SECOND * SECOND
    }

    /// A time of day: `93000`, `930`, or a spreadsheet's `0.3958333`.
    pub fn as_clock(self, has_seconds: bool) -> Option<i64> {
        match (has_seconds, self.whole, self.billionths) {
            (true, whole, billionths @ 0..) => Some(packed_clock(whole)? + billionths),
            (false, 0, 0..) => Some(self.part_of_day()),
            (false, whole, 0) => packed_clock(whole.checked_mul(100)?),
            _ => None,
        }
    }

    /// The instant, if it is a whole minute from 1980 to 2099, as the start of a bar would be.
    pub fn as_bar_time(self) -> Option<i64> {
        let nanos = self.nanos(self.scale())?;
        (self.is_recent() && nanos < 4_102_444_800 * SECOND && nanos % (60 * SECOND) == 0).then_some(nanos)
    }

    /// Whether the count's own size leaves no doubt about its unit: it falls in 1980 or later.
    pub fn is_recent(self) -> bool {
        self.whole * self.scale() >= 315_532_800 * SECOND
    }
}

/// `93000` as half past nine.
fn packed_clock(number: i64) -> Option<i64> {
    let number = u32::try_from(number).ok()?;
    clock(number / 10_000, number / 100 % 100, number % 100)
}

/// What the numbers of a column stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Calendar,
    SpreadsheetDays,
    /// Units of this many nanoseconds since the epoch.
    Epoch(i64),
    /// Each number by its own look.
    EachAlone,
}

impl Reading {
    /// `dated` says that the column's name speaks of dates. Without that, small numbers are spreadsheet days
    /// only if all fall in 2000 to 2039, since a count of seconds seldom stays in that range.
    pub fn of(counts: impl Iterator<Item = Count> + Clone, dated: bool) -> Self {
        let (low, high) = counts
            .clone()
            .fold((i64::MAX, i64::MIN), |(low, high), count| (low.min(count.whole), high.max(count.whole)));
        let (low, high) = (Count::whole(low), Count::whole(high));
        // One impossible date must be an error, and not turn the others into seconds of 1970.
        let is_date_sized = low.whole >= 18_000_101 && high.whole < 22_000_000;
        let dates = || counts.clone().filter(|count| count.as_calendar().is_some()).count();
        if counts.clone().all(|count| count.as_calendar().is_some())
            || (is_date_sized && dates() * 2 >= counts.clone().count())
        {
            Self::Calendar
        } else if (dated || (low.whole >= 36_526 && high.whole < 51_136))
            && low.as_spreadsheet_days().is_some()
            && high.as_spreadsheet_days().is_some()
        {
            Self::SpreadsheetDays
        } else if low.scale() != high.scale() && counts.clone().all(Count::is_recent) {
            // Joined downloads, from before and after an exchange changed its unit.
            Self::EachAlone
        } else {
            Self::Epoch(low.scale().min(high.scale()))
        }
    }

    #[inline]
    pub fn instant(self, count: Count) -> Option<i64> {
        match self {
            Self::Calendar => count.as_calendar(),
            Self::SpreadsheetDays => count.as_spreadsheet_days(),
            Self::Epoch(scale) => count.nanos(scale),
            Self::EachAlone => count.as_calendar().or_else(|| count.nanos(count.scale())),
        }
    }
}
