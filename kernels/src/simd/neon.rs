use std::arch::aarch64::*;

use super::{STEPS, Vector};
use crate::Num;

#[derive(Clone, Copy)]
pub(crate) struct F64x2(float64x2_t);

#[derive(Clone, Copy)]
pub(crate) struct Mask(uint64x2_t);

operators!(F64x2: Add add vaddq_f64, Sub sub vsubq_f64, Mul mul vmulq_f64, Div div vdivq_f64);
operators!(Mask: BitAnd bitand vandq_u64, BitOr bitor vorrq_u64);

impl std::ops::Neg for F64x2 {
    type Output = Self;
    intrinsics! { fn neg(self) -> Self { Self(vnegq_f64(self.0)) } }
}

impl std::ops::Not for Mask {
    type Output = Self;
    intrinsics! { fn not(self) -> Self { Self(veorq_u64(self.0, vdupq_n_u64(u64::MAX))) } }
}

// `max` and `min` stay a comparison and a select: NEON's own treat NaN and signed zeros differently.
impl Num for F64x2 {
    type Mask = Mask;

    intrinsics! {
        fn of(value: f64) -> Self { Self(vdupq_n_f64(value)) }
        fn mul_add(self, factor: Self, addend: Self) -> Self { Self(vfmaq_f64(addend.0, self.0, factor.0)) }
        fn sqrt(self) -> Self { Self(vsqrtq_f64(self.0)) }
        fn floor(self) -> Self { Self(vrndmq_f64(self.0)) }
        fn abs(self) -> Self { Self(vabsq_f64(self.0)) }
        fn below(self, other: Self) -> Mask { Mask(vcltq_f64(self.0, other.0)) }
        fn at_most(self, other: Self) -> Mask { Mask(vcleq_f64(self.0, other.0)) }
        fn equals(self, other: Self) -> Mask { Mask(vceqq_f64(self.0, other.0)) }
        fn select(mask: Mask, then: Self, otherwise: Self) -> Self { Self(vbslq_f64(mask.0, then.0, otherwise.0)) }
        fn and_bits(self, bits: u64) -> Self {
            Self(vreinterpretq_f64_u64(vandq_u64(vreinterpretq_u64_f64(self.0), vdupq_n_u64(bits))))
        }
        fn or_bits(self, bits: u64) -> Self {
            Self(vreinterpretq_f64_u64(vorrq_u64(vreinterpretq_u64_f64(self.0), vdupq_n_u64(bits))))
        }
        fn shift_to_exponent(self) -> Self { Self(vreinterpretq_f64_u64(vshlq_n_u64::<52>(vreinterpretq_u64_f64(self.0)))) }
        fn shift_from_exponent(self) -> Self { Self(vreinterpretq_f64_u64(vshrq_n_u64::<52>(vreinterpretq_u64_f64(self.0)))) }
    }
}

impl Vector for F64x2 {
    const LANES: usize = 2;

    #[inline(always)]
    unsafe fn load(from: *const f64) -> Self {
        // SAFETY: the caller's.
        Self(unsafe { vld1q_f64(from) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        // SAFETY: the caller's.
        unsafe { vst1q_f64(to, self.0) }
    }

    #[inline(always)]
    unsafe fn load_steps(lanes: *const *const f64, at: usize) -> [Self; STEPS] {
        let mut steps = [Self::zero(); STEPS];
        for step in [0, 2] {
            // SAFETY: the caller vouches for two lanes of four bars.
            unsafe {
                let (first, second) =
                    (vld1q_f64((*lanes).add(at + step)), vld1q_f64((*lanes.add(1)).add(at + step)));
                steps[step] = Self(vzip1q_f64(first, second));
                steps[step + 1] = Self(vzip2q_f64(first, second));
            }
        }
        steps
    }

    #[inline(always)]
    unsafe fn store_steps(steps: &[Self; STEPS], lanes: *const *mut f64, at: usize) {
        for step in [0, 2] {
            // SAFETY: the caller vouches for two lanes of four bars.
            unsafe {
                vst1q_f64((*lanes).add(at + step), vzip1q_f64(steps[step].0, steps[step + 1].0));
                vst1q_f64((*lanes.add(1)).add(at + step), vzip2q_f64(steps[step].0, steps[step + 1].0));
            }
        }
    }
}
