use std::arch::x86_64::*;

use super::{STEPS, Vector};
use crate::Num;

#[derive(Clone, Copy)]
pub(crate) struct F64x8(__m512d);

operators!(F64x8: Add add _mm512_add_pd, Sub sub _mm512_sub_pd, Mul mul _mm512_mul_pd, Div div _mm512_div_pd);

impl std::ops::Neg for F64x8 {
    type Output = Self;
    intrinsics! { fn neg(self) -> Self { Self(_mm512_xor_pd(self.0, _mm512_set1_pd(-0.0))) } }
}

impl Num for F64x8 {
    type Mask = __mmask8;

    intrinsics! {
        fn of(value: f64) -> Self { Self(_mm512_set1_pd(value)) }
        fn mul_add(self, factor: Self, addend: Self) -> Self { Self(_mm512_fmadd_pd(self.0, factor.0, addend.0)) }
        fn sqrt(self) -> Self { Self(_mm512_sqrt_pd(self.0)) }
        fn floor(self) -> Self { Self(_mm512_roundscale_pd::<{ _MM_FROUND_FLOOR | _MM_FROUND_NO_EXC }>(self.0)) }
        fn abs(self) -> Self { Self(_mm512_abs_pd(self.0)) }
        fn max(self, other: Self) -> Self { Self(_mm512_max_pd(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm512_min_pd(self.0, other.0)) }
        fn below(self, other: Self) -> __mmask8 { _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0) }
        fn at_most(self, other: Self) -> __mmask8 { _mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0) }
        fn equals(self, other: Self) -> __mmask8 { _mm512_cmp_pd_mask::<_CMP_EQ_OQ>(self.0, other.0) }
        fn select(mask: __mmask8, then: Self, otherwise: Self) -> Self {
            Self(_mm512_mask_blend_pd(mask, otherwise.0, then.0))
        }
        fn and_bits(self, bits: u64) -> Self { Self(_mm512_and_pd(self.0, _mm512_set1_pd(f64::from_bits(bits)))) }
        fn or_bits(self, bits: u64) -> Self { Self(_mm512_or_pd(self.0, _mm512_set1_pd(f64::from_bits(bits)))) }
        fn shift_to_exponent(self) -> Self {
            Self(_mm512_castsi512_pd(_mm512_slli_epi64::<52>(_mm512_castpd_si512(self.0))))
        }
        fn shift_from_exponent(self) -> Self {
            Self(_mm512_castsi512_pd(_mm512_srli_epi64::<52>(_mm512_castpd_si512(self.0))))
        }
    }
}

/// By distance, where the values that far before a register's own are, in it and the one before it.
#[repr(align(64))]
struct Places([[i64; 8]; 8]);

static PLACES: Places = {
    let (mut places, mut index) = ([[0; 8]; 8], 0);
    while index < 64 {
        places[index / 8][index % 8] = (8 + index % 8 - index / 8) as i64;
        index += 1;
    }
    Places(places)
};

impl F64x8 {
    intrinsics! {
        // Transposes the 4 x 4 matrix in the low halves, and the one in the high halves.
        fn transpose_halves(rows: [__m512d; 4]) -> [__m512d; 4] {
            let (even_01, odd_01) = (_mm512_unpacklo_pd(rows[0], rows[1]), _mm512_unpackhi_pd(rows[0], rows[1]));
            let (even_23, odd_23) = (_mm512_unpacklo_pd(rows[2], rows[3]), _mm512_unpackhi_pd(rows[2], rows[3]));
            let front = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
            let back = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
            [
                _mm512_permutex2var_pd(even_01, front, even_23),
                _mm512_permutex2var_pd(odd_01, front, odd_23),
                _mm512_permutex2var_pd(even_01, back, even_23),
                _mm512_permutex2var_pd(odd_01, back, odd_23),
            ]
        }
    }
}

// Loading and storing by halves does part of the transposition in the memory units.
impl Vector for F64x8 {
    const LANES: usize = 8;

    #[inline(always)]
    unsafe fn load(from: *const f64) -> Self {
        // SAFETY: the caller's.
        Self(unsafe { _mm512_loadu_pd(from) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        // SAFETY: the caller's.
        unsafe { _mm512_storeu_pd(to, self.0) }
    }

    #[inline(always)]
    unsafe fn earlier(self, previous: Option<Self>, from: *const f64, back: usize) -> Self {
        // SAFETY: the caller's.
        unsafe {
            let Some(previous) = previous else { return Self::load(from.sub(back)) };
            let places = _mm512_load_epi64(PLACES.0.get_unchecked(back).as_ptr());
            Self(_mm512_permutex2var_pd(previous.0, places, self.0))
        }
    }

    #[inline(always)]
    unsafe fn load_steps(lanes: *const *const f64, at: usize) -> [Self; STEPS] {
        let mut rows = [Self::zero().0; 4];
        for (lane, row) in rows.iter_mut().enumerate() {
            // SAFETY: the caller vouches for eight lanes of four bars.
            *row = unsafe {
                let low = _mm256_loadu_pd((*lanes.add(lane)).add(at));
                let high = _mm256_loadu_pd((*lanes.add(lane + 4)).add(at));
                _mm512_insertf64x4::<1>(_mm512_castpd256_pd512(low), high)
            };
        }
        let [a, b, c, d] = Self::transpose_halves(rows);
        [Self(a), Self(b), Self(c), Self(d)]
    }

    #[inline(always)]
    unsafe fn store_steps(steps: &[Self; STEPS], lanes: *const *mut f64, at: usize) {
        let rows = Self::transpose_halves([steps[0].0, steps[1].0, steps[2].0, steps[3].0]);
        for (lane, &row) in rows.iter().enumerate() {
            // SAFETY: the caller vouches for eight lanes of four bars.
            unsafe {
                _mm256_storeu_pd((*lanes.add(lane)).add(at), _mm512_castpd512_pd256(row));
                _mm256_storeu_pd((*lanes.add(lane + 4)).add(at), _mm512_extractf64x4_pd::<1>(row));
            }
        }
    }
}
