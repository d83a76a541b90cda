//! One cell as a number.

use crate::Decimal;

const NOTHING: [&str; 27] = [
    "null",
    "nan",
    "-nan",
    "na",
    "n/a",
    "n.a.",
    "n.a",
    "#n/a",
    "#na",
    "#n/a n/a",
    "<na>",
    "nat",
    "none",
    "nil",
    "missing",
    "undefined",
    "\\n",
    "n/d",
    "#nv",
    "k.a.",
    "-",
    "--",
    "---",
    "\u{2013}",
    "\u{2014}",
    ".",
    "?",
];
const CURRENCY_SIGNS: &str = "$€£¥￥₹₩₽₺₪₫₴₦₱฿₿";
const CURRENCY_WORDS: [&str; 16] =
    ["US$", "AU$", "CA$", "HK$", "NZ$", "NT$", "R$", "A$", "C$", "S$", "zł", "kr.", "kr", "Kč", "Rs.", "Fr."];
pub(crate) const CURRENCY_CODES: [&str; 24] = [
    "USDT", "USDC", "BUSD", "USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "NZD", "CNY", "HKD", "SGD",
    "INR", "KRW", "BRL", "MXN", "SEK", "NOK", "DKK", "PLN", "TRY", "ZAR",
];
const MAGNITUDES: [(&str, &str); 13] = [
    ("K", "e3"),
    ("k", "e3"),
    ("Tsd.", "e3"),
    ("MM", "e6"),
    ("M", "e6"),
    ("m", "e6"),
    ("Mio.", "e6"),
    ("B", "e9"),
    ("b", "e9"),
    ("bn", "e9"),
    ("Bn", "e9"),
    ("Mrd.", "e9"),
    ("T", "e12"),
];

/// A number as programs write it, correctly rounded.
#[inline]
pub(crate) fn plain(cell: &[u8]) -> Option<f64> {
    lexical_core::parse(cell).ok()
}

/// Whether the cell is one of the usual ways to write "no value".
pub(crate) fn is_nothing(cell: &[u8]) -> bool {
    cell.is_empty() || NOTHING.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether the cell is a number under either decimal mark.
pub(crate) fn is_number(cell: &[u8]) -> bool {
    cell.iter().any(u8::is_ascii_digit)
        && (regional(cell, Decimal::Point).is_some() || regional(cell, Decimal::Comma).is_some())
}

/// A number as people write it: `-$1,234.50`, `1 234,5 €`, `(12.5)`, `1.47M`.
///
/// It is respelt plainly and parsed once, so it gets the same bits as its plain form.
pub(crate) fn regional(cell: &[u8], decimal: Decimal) -> Option<f64> {
    if (decimal == Decimal::Point || !cell.contains(&b'.'))
        && let Some(value) = plain(cell)
    {
        return Some(value);
    }
    let (negative, body) = without_sign_and_currency(str::from_utf8(cell).ok()?);
    let (digits, exponent) = match MAGNITUDES.iter().find_map(|(end, e)| Some((body.strip_suffix(end)?, *e)))
    {
        Some((digits, exponent)) => (digits.trim_end(), exponent),
        None => body.split_at(body.find(['e', 'E']).unwrap_or(body.len())),
    };
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let is_separator = |c: char| c == other || c.is_whitespace() || matches!(c, '\'' | '’');
    let is_scientific = body.ends_with(exponent) && !exponent.is_empty();
    if whole.contains(is_separator) && (is_scientific || !is_well_grouped(whole.split(is_separator))) {
        return None;
    }
    let mut respelt = String::with_capacity(cell.len() + 4);
    respelt.extend(whole.split(is_separator));
    if respelt.len() + fraction.len() == 0
        || !respelt.bytes().chain(fraction.bytes()).all(|b| b.is_ascii_digit())
    {
        return None;
    }
    respelt.extend([".", fraction, exponent]);
    plain(respelt.as_bytes()).map(|value| if negative { -value } else { value })
}

/// Groups of three, or of two before the last as in India, after a first group that is not zero.
fn is_well_grouped<'a>(mut groups: impl DoubleEndedIterator<Item = &'a str>) -> bool {
    let (Some(first), Some(last)) = (groups.next(), groups.next_back()) else { return false };
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && last.len() == 3
        && groups.all(|group| group.len() == 3 || (group.len() == 2 && first.len() < 3))
}

fn without_sign_and_currency(text: &str) -> (bool, &str) {
    // A leading apostrophe is how a spreadsheet marks a number as text.
    let (outer, text) = without_sign(text.strip_prefix('\'').unwrap_or(text));
    let text = without_currency(text);
    if outer { (true, text) } else { without_sign(text) }
}

fn without_sign(text: &str) -> (bool, &str) {
    let bracketed = || text.strip_prefix('(')?.strip_suffix(')');
    match text.strip_prefix(['-', '\u{2212}', '\u{2013}']).or_else(bracketed) {
        Some(rest) => (true, rest.trim()),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn without_currency(text: &str) -> &str {
    let is_digit = |c: char| c.is_ascii_digit();
    if text.starts_with(is_digit) && text.ends_with(is_digit) {
        return text;
    }
    let is_sign = |c: char| CURRENCY_SIGNS.contains(c);
    let mut words = CURRENCY_WORDS.iter().chain(&CURRENCY_CODES);
    text.strip_prefix(is_sign)
        .or_else(|| words.find_map(|word| text.strip_prefix(word).or_else(|| text.strip_suffix(word))))
        .or_else(|| text.strip_suffix(is_sign))
        .map_or(text, str::trim)
}
