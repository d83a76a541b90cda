//! Small maps.

use barometer_kernels::{Map, Num};

/// The parameter, at every bar.
pub struct Constant;

impl Map<0, 1, 1> for Constant {
    #[inline(always)]
    fn eval<N: Num>([]: [N; 0], value: [N; 1]) -> [N; 1] {
        value
    }
}

pub struct Difference;

impl Map<2, 0, 1> for Difference {
    #[inline(always)]
    fn eval<N: Num>([a, b]: [N; 2], []: [N; 0]) -> [N; 1] {
        [a - b]
    }
}

pub struct Midpoint;

impl Map<2, 0, 1> for Midpoint {
    #[inline(always)]
    fn eval<N: Num>([a, b]: [N; 2], []: [N; 0]) -> [N; 1] {
        [(a + b) * N::of(0.5)]
    }
}

/// `a / b`, or the parameter where `b` is zero.
pub struct Ratio;

impl Map<2, 1, 1> for Ratio {
    #[inline(always)]
    fn eval<N: Num>([a, b]: [N; 2], [fallback]: [N; 1]) -> [N; 1] {
        [a.div_or(b, fallback)]
    }
}

/// How many percent `a` is above `base`, or the parameter where `base` is zero.
pub struct PercentAbove;

impl Map<2, 1, 1> for PercentAbove {
    #[inline(always)]
    fn eval<N: Num>([a, base]: [N; 2], [fallback]: [N; 1]) -> [N; 1] {
        [(N::of(100.0) * (a - base)).div_or(base, fallback)]
    }
}

/// The two parameters of [`Num::div_by`].
pub fn divisor(value: f64) -> [f64; 2] {
    [value, value.recip()]
}

/// The parameter times `a / b`, or 0 where `b` is zero.
pub struct ScaledRatio;

impl Map<2, 1, 1> for ScaledRatio {
    #[inline(always)]
    fn eval<N: Num>([a, b]: [N; 2], [scale]: [N; 1]) -> [N; 1] {
        [scale * a.div_or(b, N::zero())]
    }
}

/// `a`, plus the parameter times its lead over `b`.
pub struct Extrapolated;

impl Map<2, 1, 1> for Extrapolated {
    #[inline(always)]
    fn eval<N: Num>([a, b]: [N; 2], [leads]: [N; 1]) -> [N; 1] {
        [leads.mul_add(a - b, a)]
    }
}

/// A line between two others, which lie the parameters' numbers of a unit above and below it.
pub struct Bands;

impl Map<2, 2, 3> for Bands {
    #[inline(always)]
    fn eval<N: Num>([middle, unit]: [N; 2], [above, below]: [N; 2]) -> [N; 3] {
        [middle + above * unit, middle, middle - below * unit]
    }
}
