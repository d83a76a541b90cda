//! The form that programs write, RFC 3339, read and printed quickly.

use chrono::{Datelike, NaiveDate};

use super::{DAY, SECOND};

const DAYS_BEFORE_EPOCH: i32 = 719_163;

/// The instant `clock` nanoseconds after a date's midnight, if the date exists and the instant fits.
#[inline]
pub(super) fn instant(year: u32, month: u32, day: u32, clock: i64) -> Option<i64> {
    let days = NaiveDate::from_ymd_opt(year as i32, month, day)?.num_days_from_ce() - DAYS_BEFORE_EPOCH;
    i64::from(days).checked_mul(DAY)?.checked_add(clock)
}

#[inline]
pub(super) fn clock(hour: u32, minute: u32, second: u32) -> Option<i64> {
    let valid = (hour < 24 && minute < 60 && second <= 60) || (hour, minute, second) == (24, 0, 0);
    valid.then(|| i64::from(hour * 3600 + minute * 60 + second) * SECOND)
}

/// The value of up to nine digits.
#[inline]
pub(super) fn digits(text: &[u8]) -> Option<u32> {
    if text.is_empty() || text.len() > 9 {
        return None;
    }
    text.iter().try_fold(0, |sum, byte| byte.is_ascii_digit().then(|| sum * 10 + u32::from(byte - b'0')))
}

/// Billionths, from the digits after a decimal mark.
pub(super) fn fraction(text: &[u8]) -> Option<i64> {
    let (kept, dropped) = text.split_at(text.len().min(9));
    let value = digits(kept).filter(|_| dropped.iter().all(u8::is_ascii_digit))?;
    Some(i64::from(value) * 10_i64.pow(9 - kept.len() as u32))
}

/// Remembers the last date and its midnight, since most rows share those with the row before.
#[derive(Clone, Default)]
pub(super) struct Parser(Option<([u8; 10], i64)>);

impl Parser {
    /// `2026-04-29`, optionally with `T09:30:00`, a fraction, and `Z` or `+02:00`.
    #[inline]
    pub fn parse(&mut self, cell: &[u8]) -> Option<i64> {
        let (date, rest) = cell.split_first_chunk()?;
        let midnight = match &self.0 {
            Some((last, midnight)) if last == date => *midnight,
            _ if date[4] != b'-' || date[7] != b'-' => return None,
            _ => {
                let midnight = instant(digits(&date[..4])?, digits(&date[5..7])?, digits(&date[8..])?, 0)?;
                self.0.insert((*date, midnight)).1
            }
        };
        midnight.checked_add(if rest.is_empty() { 0 } else { parse_clock(rest)? })
    }
}

#[inline]
fn parse_clock(text: &[u8]) -> Option<i64> {
    let (time, mut rest) = text.split_first_chunk::<9>()?;
    if !matches!(time[0], b'T' | b' ') || time[3] != b':' || time[6] != b':' {
        return None;
    }
    let mut nanos = clock(digits(&time[1..3])?, digits(&time[4..6])?, digits(&time[7..])?)?;
    if let [b'.', after @ ..] = rest {
        let length = after.iter().take_while(|byte| byte.is_ascii_digit()).count();
        nanos += fraction(&after[..length])?;
        rest = &after[length..];
    }
    match rest {
        [] | [b'Z'] => Some(nanos),
        [sign @ (b'+' | b'-'), _, _, b':', _, _] => {
            let offset = clock(digits(&rest[1..3])?, digits(&rest[4..])?, 0)?;
            Some(if *sign == b'+' { nanos - offset } else { nanos + offset })
        }
        _ => None,
    }
}

/// Prints times in UTC. It keeps the last date, which neighbouring rows mostly share.
#[derive(Default)]
pub(crate) struct Printer {
    day: Option<i64>,
    text: [u8; 19],
}

impl Printer {
    pub fn print(&mut self, nanos: i64, out: &mut Vec<u8>) {
        let (day, within) = (nanos.div_euclid(DAY), nanos.rem_euclid(DAY));
        if self.day != Some(day) {
            let date =
                NaiveDate::from_num_days_from_ce_opt(day as i32 + DAYS_BEFORE_EPOCH).unwrap_or_default();
            self.day = Some(day);
            self.text = *b"0000-00-00T00:00:00";
            fill(&mut self.text[..4], date.year() as u32);
            fill(&mut self.text[5..7], date.month());
            fill(&mut self.text[8..10], date.day());
        }
        let (seconds, billionths) = ((within / SECOND) as u32, (within % SECOND) as u32);
        fill(&mut self.text[11..13], seconds / 3600);
        fill(&mut self.text[14..16], seconds / 60 % 60);
        fill(&mut self.text[17..], seconds % 60);
        out.extend_from_slice(&self.text);
        if billionths != 0 {
            let mut text = [b'.'; 10];
            fill(&mut text[1..], billionths);
            let unused = text[1..].rchunks(3).take_while(|group| group == b"000").count();
            out.extend_from_slice(&text[..10 - 3 * unused]);
        }
        out.push(b'Z');
    }
}

#[inline]
fn fill(places: &mut [u8], mut value: u32) {
    for place in places.iter_mut().rev() {
        *place = b'0' + (value % 10) as u8;
        value /= 10;
    }
}
