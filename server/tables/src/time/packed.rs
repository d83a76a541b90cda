//! Dates whose parts are run together in other ways than `20260429`.

use super::iso::instant;
use crate::text::{Dialect, Text};

/// `2026`, `202604`, `260429` or `29042026` with separators put in, if every number is a date of one such form.
pub(super) fn separated(numbers: &[i64]) -> Option<Text> {
    [year, month, with_full_year, with_short_year].iter().find_map(|form| {
        let cells =
            numbers.iter().map(|&number| form(u32::try_from(number).ok()?)).collect::<Option<Vec<_>>>()?;
        Some(Text::of(cells.iter().map(String::as_bytes), Dialect::Free))
    })
}

fn year(number: u32) -> Option<String> {
    (1800..2200).contains(&number).then(|| format!("{number}-01-01"))
}

fn month(number: u32) -> Option<String> {
    let (year, month) = (number / 100, number % 100);
    is_date(year, month, 1).then(|| format!("{year}-{month:02}-01"))
}

fn with_full_year(number: u32) -> Option<String> {
    let (a, b, year) = (number / 1_000_000, number / 10_000 % 100, number % 10_000);
    (is_date(year, a, b) || is_date(year, b, a)).then(|| format!("{a}/{b}/{year}"))
}

fn with_short_year(number: u32) -> Option<String> {
    let (a, b, c) = (number / 10_000, number / 100 % 100, number % 100);
    let fits =
        [(a, b, c), (c, b, a), (c, a, b)].iter().any(|&(year, month, day)| is_date(2000 + year, month, day));
    (fits && a < 100).then(|| format!("{a:02}/{b:02}/{c:02}"))
}

fn is_date(year: u32, month: u32, day: u32) -> bool {
    (1800..2200).contains(&year) && instant(year, month, day, 0).is_some()
}
