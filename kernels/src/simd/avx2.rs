use std::arch::x86_64::*;

use super::{STEPS, Vector};
use crate::Num;

#[derive(Clone, Copy)]
pub(crate) struct F64x4(__m256d);

#[derive(Clone, Copy)]
pub(crate) struct Mask(__m256d);

operators!(F64x4: Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd, Div div _mm256_div_pd);
operators!(Mask: BitAnd bitand _mm256_and_pd, BitOr bitor _mm256_or_pd);

impl std::ops::Neg for F64x4 {
    type Output = Self;
    intrinsics! { fn neg(self) -> Self { Self(_mm256_xor_pd(self.0, _mm256_set1_pd(-0.0))) } }
}

impl std::ops::Not for Mask {
    type Output = Self;
    intrinsics! { fn not(self) -> Self { Self(_mm256_xor_pd(self.0, _mm256_castsi256_pd(_mm256_set1_epi64x(-1)))) } }
}

impl Num for F64x4 {
    type Mask = Mask;

    intrinsics! {
        fn of(value: f64) -> Self { Self(_mm256_set1_pd(value)) }
        fn mul_add(self, factor: Self, addend: Self) -> Self { Self(_mm256_fmadd_pd(self.0, factor.0, addend.0)) }
        fn sqrt(self) -> Self { Self(_mm256_sqrt_pd(self.0)) }
        fn floor(self) -> Self { Self(_mm256_floor_pd(self.0)) }
        fn abs(self) -> Self { Self(_mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0)) }
        fn max(self, other: Self) -> Self { Self(_mm256_max_pd(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm256_min_pd(self.0, other.0)) }
        fn below(self, other: Self) -> Mask { Mask(_mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0)) }
        fn at_most(self, other: Self) -> Mask { Mask(_mm256_cmp_pd::<_CMP_LE_OQ>(self.0, other.0)) }
        fn equals(self, other: Self) -> Mask { Mask(_mm256_cmp_pd::<_CMP_EQ_OQ>(self.0, other.0)) }
        fn select(mask: Mask, then: Self, otherwise: Self) -> Self { Self(_mm256_blendv_pd(otherwise.0, then.0, mask.0)) }
        fn and_bits(self, bits: u64) -> Self { Self(_mm256_and_pd(self.0, _mm256_set1_pd(f64::from_bits(bits)))) }
        fn or_bits(self, bits: u64) -> Self { Self(_mm256_or_pd(self.0, _mm256_set1_pd(f64::from_bits(bits)))) }
        fn shift_to_exponent(self) -> Self {
            Self(_mm256_castsi256_pd(_mm256_slli_epi64::<52>(_mm256_castpd_si256(self.0))))
        }
        fn shift_from_exponent(self) -> Self {
            Self(_mm256_castsi256_pd(_mm256_srli_epi64::<52>(_mm256_castpd_si256(self.0))))
        }
    }
}

// Loading and storing by halves does half of the transposition in the memory units.
impl Vector for F64x4 {
    const LANES: usize = 4;

    #[inline(always)]
    unsafe fn load(from: *const f64) -> Self {
        // SAFETY: the caller's.
        Self(unsafe { _mm256_loadu_pd(from) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        // SAFETY: the caller's.
        unsafe { _mm256_storeu_pd(to, self.0) }
    }

    #[inline(always)]
    unsafe fn load_steps(lanes: *const *const f64, at: usize) -> [Self; STEPS] {
        let mut steps = [Self::zero(); STEPS];
        for step in [0, 2] {
            // SAFETY: the caller vouches for four lanes of four bars.
            unsafe {
                let even = _mm256_loadu2_m128d((*lanes.add(2)).add(at + step), (*lanes).add(at + step));
                let odd = _mm256_loadu2_m128d((*lanes.add(3)).add(at + step), (*lanes.add(1)).add(at + step));
                steps[step] = Self(_mm256_unpacklo_pd(even, odd));
                steps[step + 1] = Self(_mm256_unpackhi_pd(even, odd));
            }
        }
        steps
    }

    #[inline(always)]
    unsafe fn store_steps(steps: &[Self; STEPS], lanes: *const *mut f64, at: usize) {
        for step in [0, 2] {
            // SAFETY: the caller vouches for four lanes of four bars.
            unsafe {
                let even = _mm256_unpacklo_pd(steps[step].0, steps[step + 1].0);
                let odd = _mm256_unpackhi_pd(steps[step].0, steps[step + 1].0);
                _mm256_storeu2_m128d((*lanes.add(2)).add(at + step), (*lanes).add(at + step), even);
                _mm256_storeu2_m128d((*lanes.add(3)).add(at + step), (*lanes.add(1)).add(at + step), odd);
            }
        }
    }
}
