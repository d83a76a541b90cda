//! The number trait that every formula is written over.

mod scalar;
mod transcendental;

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// A double, a vector of doubles, or a traced CUDA value.
///
/// Every operation is correctly rounded IEEE 754 or exact, so all implementations give the same bits.
/// Code that is generic over `Num` must be `#[inline(always)]` and free of closures: it becomes vector
/// code only once it is inlined into a driver that is compiled for the instruction set.
pub trait Num:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    /// The outcome of a comparison.
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask> + Not<Output = Self::Mask>;

    /// A constant.
    fn of(value: f64) -> Self;
    /// `self * factor + addend`, rounded once. Nothing else is ever fused.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    fn sqrt(self) -> Self;
    fn floor(self) -> Self;
    fn abs(self) -> Self;

    /// Comparisons are false when either side is NaN.
    fn below(self, other: Self) -> Self::Mask;
    fn at_most(self, other: Self) -> Self::Mask;
    fn equals(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, then: Self, otherwise: Self) -> Self;

    /// Operations on the 64 bits of the representation.
    fn and_bits(self, bits: u64) -> Self;
    fn or_bits(self, bits: u64) -> Self;
    /// Shifts left by 52, from the lowest bits to the exponent's place.
    fn shift_to_exponent(self) -> Self;
    /// Shifts right by 52, filling with zeros.
    fn shift_from_exponent(self) -> Self;

    #[inline(always)]
    fn zero() -> Self {
        Self::of(0.0)
    }

    #[inline(always)]
    fn one() -> Self {
        Self::of(1.0)
    }

    /// "No value".
    #[inline(always)]
    fn nan() -> Self {
        Self::of(f64::NAN)
    }

    #[inline(always)]
    fn above(self, other: Self) -> Self::Mask {
        other.below(self)
    }

    #[inline(always)]
    fn at_least(self, other: Self) -> Self::Mask {
        other.at_most(self)
    }

    #[inline(always)]
    fn is_zero(self) -> Self::Mask {
        self.equals(Self::zero())
    }

    /// The greater of the two; `other` if they tie or either is NaN.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self::select(self.above(other), self, other)
    }

    /// The lesser of the two; `other` if they tie or either is NaN.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self::select(self.below(other), self, other)
    }

    #[inline(always)]
    fn or_zero_unless(self, mask: Self::Mask) -> Self {
        Self::select(mask, self, Self::zero())
    }

    /// `self / divisor`, or `fallback` where the divisor is zero.
    #[inline(always)]
    fn div_or(self, divisor: Self, fallback: Self) -> Self {
        Self::select(divisor.is_zero(), fallback, self / divisor)
    }

    /// Division by a parameter whose reciprocal is known: one correction step gives the rounded
    /// quotient at a fraction of the divider's cost.
    #[inline(always)]
    fn div_by(self, divisor: Self, reciprocal: Self) -> Self {
        let estimate = self * reciprocal;
        (-estimate).mul_add(divisor, self).mul_add(reciprocal, estimate)
    }

    /// Zero in place of a subnormal. A decaying state would otherwise stick there, where many
    /// processors are a hundred times slower.
    #[inline(always)]
    fn flushed(self) -> Self {
        Self::select(self.abs().below(Self::of(f64::MIN_POSITIVE)), Self::zero(), self)
    }

    /// The natural logarithm of a positive finite number, to about one unit in the last place.
    #[inline(always)]
    fn ln(self) -> Self {
        transcendental::ln(self)
    }

    /// A share, above 0 and at most 1, to a positive power. It is within 1e-12, which is enough for a weight.
    #[inline(always)]
    fn weight(self, power: Self) -> Self {
        transcendental::weight(self, power)
    }

    /// The exponential, to about one unit in the last place.
    #[inline(always)]
    fn exp(self) -> Self {
        transcendental::exp(self)
    }
}
