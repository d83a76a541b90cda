//! `ln` and `exp` from basic operations, since the platform's differ between machines and lane widths.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use super::Num;

/// What `LN_2` lacks of the true value.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;
/// From here to twice this, a double's lowest bits are its distance from here.
const TWO_TO_52: f64 = (1u64 << 52) as f64;
const EXPONENT_BIAS: f64 = 1023.0;
const MANTISSA: u64 = (1 << 52) - 1;

/// `2 / (2k + 1)` for k from 10 down to 1: the series of `2 atanh(s)` after its first term.
const ATANH: [f64; 10] = {
    let mut terms = [0.0; 10];
    let mut i = 0;
    while i < 10 {
        terms[i] = 2.0 / (21 - 2 * i) as f64;
        i += 1;
    }
    terms
};

/// `1 / k!` for k from 13 down to 0.
const EXP: [f64; 14] = {
    let mut terms = [1.0; 14];
    let (mut k, mut factorial) = (1, 1.0);
    while k < 14 {
        factorial *= k as f64;
        terms[13 - k] = 1.0 / factorial;
        k += 1;
    }
    terms
};

#[inline(always)]
fn polynomial<N: Num>(x: N, highest_first: &[f64]) -> N {
    let mut sum = N::of(highest_first[0]);
    for &term in &highest_first[1..] {
        sum = sum.mul_add(x, N::of(term));
    }
    sum
}

/// A normal `x` as `2^exponent * (1 + excess)`. `offset` is `TWO_TO_52` plus the exponent's bias.
#[inline(always)]
fn split<N: Num>(x: N, offset: N) -> (N, N) {
    let exponent = x.shift_from_exponent().or_bits(TWO_TO_52.to_bits()) - offset;
    let mantissa = x.and_bits(MANTISSA).or_bits(1f64.to_bits());
    // Centring the mantissa on 1 keeps the series short, and the result accurate near x = 1.
    let high = mantissa.above(N::of(SQRT_2));
    (
        N::select(high, exponent + N::one(), exponent),
        N::select(high, mantissa * N::of(0.5), mantissa) - N::one(),
    )
}

#[inline(always)]
pub(super) fn ln<N: Num>(x: N) -> N {
    let subnormal = x.below(N::of(f64::MIN_POSITIVE));
    let x = N::select(subnormal, x * N::of(TWO_TO_52), x);
    let offset =
        N::select(subnormal, N::of(TWO_TO_52 + EXPONENT_BIAS + 52.0), N::of(TWO_TO_52 + EXPONENT_BIAS));
    let (exponent, excess) = split(x, offset);

    // ln(1 + f) = 2 atanh(s) with s = f / (2 + f), and 2s = f - s f leaves the leading term exact.
    let s = excess / (excess + N::of(2.0));
    let square = s * s;
    let correction = s * polynomial(square, &ATANH).mul_add(square, -excess);
    exponent.mul_add(N::of(LN_2), exponent.mul_add(N::of(LN_2_REST), correction) + excess)
}

#[inline(always)]
pub(super) fn exp<N: Num>(x: N) -> N {
    let x = N::of(-750.0).max(N::of(710.0).min(x));
    let doublings = x.mul_add(N::of(LOG2_E), N::of(0.5)).floor();
    let rest = doublings.mul_add(N::of(-LN_2_REST), doublings.mul_add(N::of(-LN_2), x));
    // In two halves, since the whole power of two may lie outside the normal range.
    let half = (doublings * N::of(0.5)).floor();
    polynomial(rest, &EXP) * power_of_two(half) * power_of_two(doublings - half)
}

#[inline(always)]
pub(super) fn weight<N: Num>(share: N, power: N) -> N {
    let (exponent, excess) = split(share, N::of(TWO_TO_52 + EXPONENT_BIAS));
    let s = excess / (excess + N::of(2.0));
    let square = s * s;
    let log = s.mul_add(polynomial(square, &ATANH[3..]).mul_add(square, N::of(2.0)), exponent * N::of(LN_2));
    let x = N::of(-700.0).max(power * log);
    let doublings = x.mul_add(N::of(LOG2_E), N::of(0.5)).floor();
    polynomial(doublings.mul_add(N::of(-LN_2), x), &EXP[3..]) * power_of_two(doublings)
}

#[inline(always)]
fn power_of_two<N: Num>(exponent: N) -> N {
    (exponent + N::of(TWO_TO_52 + EXPONENT_BIAS)).shift_to_exponent()
}

#[cfg(test)]
mod tests {
    fn units_apart(a: f64, b: f64) -> u64 {
        a.to_bits().abs_diff(b.to_bits())
    }

    #[test]
    fn ln_is_within_two_units_of_the_platforms() {
        let wide = (0..200_000u64).map(|i| f64::from_bits(1 + i * (f64::MAX.to_bits() / 200_000)));
        let near_one = (1..200_000).map(|i| f64::from(i) * 1e-5);
        for x in wide.chain(near_one).chain([1.0, 1.0 + f64::EPSILON, f64::MAX]) {
            assert!(units_apart(super::ln(x), x.ln()) <= 2, "ln({x:e})");
        }
    }

    #[test]
    fn a_weight_is_close_to_the_platforms_power() {
        for share in (1..=1000).map(|i| f64::from(i) / 1000.0) {
            for power in [1.0, 2.5, 4.999, 77.0, 1e9] {
                assert!((super::weight(share, power) - share.powf(power)).abs() < 1e-12, "{share}^{power}");
            }
        }
        assert_eq!(super::weight(1.0, 3.0), 1.0);
    }

    #[test]
    fn exp_is_within_two_units_of_the_platforms() {
        for x in (-800_000..800_000).step_by(7).map(|i| f64::from(i) * 1e-3).chain([0.0, 1e300, -1e300]) {
            assert!(units_apart(super::exp(x), x.exp()) <= 2, "exp({x})");
        }
        assert!(super::exp(f64::NAN).is_nan());
    }
}
