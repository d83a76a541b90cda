//! Most prices: up to eight digits and points, parsed as one machine word.

use crate::text::Span;

const EACH_BYTE: u64 = u64::MAX / 0xff;
const POWERS_OF_TEN: [f64; 8] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];

#[derive(Debug, PartialEq)]
pub(super) enum Short {
    Whole(f64),
    /// The value if the point is the decimal mark.
    WithPoint(f64),
}

/// The value of a cell such as `1204.25`. Both terms of the division are exact, so it is correctly rounded.
#[inline(always)]
pub(super) fn parse(buffer: &[u8], span: Span) -> Option<Short> {
    let length = span.end - span.start;
    if !(1..=8).contains(&length) {
        return None;
    }
    // The cell is in the high bytes. What precedes it becomes leading zeros.
    let word = u64::from_le_bytes(*buffer.get(..span.end as usize)?.last_chunk()?);
    let digits = (word ^ (EACH_BYTE * u64::from(b'0'))) & (u64::MAX << (64 - 8 * length));
    let above_nine = (digits | digits.wrapping_add(EACH_BYTE * (0x80 - 10))) & (EACH_BYTE * 0x80);
    if above_nine == 0 {
        return Some(Short::Whole(value(digits)));
    }
    let point = above_nine.trailing_zeros() / 8;
    if !above_nine.is_power_of_two() || word.to_le_bytes()[point as usize] != b'.' || length == 1 {
        return None;
    }
    let whole = digits & ((1 << (8 * point)) - 1);
    let fraction = digits & (u64::MAX << 8 << (8 * point));
    Some(Short::WithPoint(value(whole << 8 | fraction) / POWERS_OF_TEN[7 - point as usize]))
}

/// Joins eight digits, the first in the lowest byte, into pairs, then fours, then one number.
#[inline]
fn value(digits: u64) -> f64 {
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    f64::from((fours * 10_000 + (fours >> 32)) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_standard_library() {
        let alphabet = b"0123456789012345678901234567890123456789.....:/-e, \xb0\xff";
        let (mut state, mut parsed) = (1_u64, 0);
        let mut pick = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            alphabet[(state >> 33) as usize % alphabet.len()]
        };
        for case in 0..200_000 {
            let buffer: [u8; 12] = std::array::from_fn(|_| pick());
            let span = Span::new(12 - case % 10, 12);
            let cell = span.of(&buffer);
            let is_short = cell.len() <= 8 && cell.iter().all(|byte| byte.is_ascii_digit() || *byte == b'.');
            let want = str::from_utf8(cell).ok().filter(|_| is_short).and_then(|text| text.parse().ok());
            let want = want.map(if cell.contains(&b'.') { Short::WithPoint } else { Short::Whole });
            assert_eq!(parse(&buffer, span), want, "{}", cell.escape_ascii());
            parsed += usize::from(want.is_some());
        }
        assert!(parsed > 50_000);
    }
}
