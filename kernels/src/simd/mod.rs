//! The instruction sets, and dispatch to them at run time.
//!
//! The vector types are private to this crate and are only named by [`Isa::run`], after the processor
//! has been checked. That is what makes their intrinsics sound to call from safe trait methods.

/// Implements operator traits from one intrinsic each.
macro_rules! operators {
    ($type:ident: $($trait:ident $method:ident $intrinsic:ident),*) => {$(
        impl std::ops::$trait for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: the type is only used where its instruction set is present.
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    )*};
}

/// Writes always-inlined methods whose bodies are intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($($parameter:tt)*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name($($parameter)*) -> $result {
            // SAFETY: the type is only used where its instruction set is present.
            unsafe { $body }
        }
    )*};
}

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod isa;
#[cfg(target_arch = "aarch64")]
mod neon;
mod pair;

pub use isa::Isa;
pub(crate) use isa::Task;
pub(crate) use pair::Pair;

use crate::Num;

/// How many bars of each lane a recurrence transposes at a time.
pub(crate) const STEPS: usize = 4;
/// The most lanes that a recurrence has on any instruction set.
pub(crate) const MAX_LANES: usize = 8;

/// A [`Num`] that lives in memory as `LANES` doubles.
pub(crate) trait Vector: Num {
    const LANES: usize;

    /// # Safety
    /// `from` must be readable for `LANES` values.
    unsafe fn load(from: *const f64) -> Self;

    /// # Safety
    /// `to` must be writable for `LANES` values.
    unsafe fn store(self, to: *mut f64);

    /// The values `back` places before `self`, which was loaded from `from`, as `previous` was from just
    /// before that. Where every unaligned load spans two cache lines, a shuffle is faster.
    ///
    /// # Safety
    /// `from - back` must be readable for `LANES` values, and `back` below 8.
    #[inline(always)]
    unsafe fn earlier(self, _previous: Option<Self>, from: *const f64, back: usize) -> Self {
        // SAFETY: the caller's.
        unsafe { Self::load(from.sub(back)) }
    }

    /// What is at `from`, given that `self` was loaded from eight places before it.
    ///
    /// # Safety
    /// `LANES` must be at least 8, and `from` readable for that many values.
    #[inline(always)]
    unsafe fn eight_on(self, from: *const f64) -> Self {
        // Registers only change their names: the copies compile away.
        let mut values = [0.0; 40];
        // SAFETY: no vector has more than 32 values, and the caller vouches for the last eight.
        unsafe {
            self.store(values.as_mut_ptr());
            values.as_mut_ptr().add(Self::LANES).copy_from_nonoverlapping(from.add(Self::LANES).sub(8), 8);
            Self::load(values.as_ptr().add(8))
        }
    }

    /// Reads `STEPS` bars of each lane's own series, as one vector a bar.
    ///
    /// # Safety
    /// `lanes` must hold `LANES` pointers, each readable for `at + STEPS` values.
    unsafe fn load_steps(lanes: *const *const f64, at: usize) -> [Self; STEPS];

    /// The inverse of [`Vector::load_steps`].
    ///
    /// # Safety
    /// `lanes` must hold `LANES` pointers, each writable for `at + STEPS` values.
    unsafe fn store_steps(steps: &[Self; STEPS], lanes: *const *mut f64, at: usize);
}

impl Vector for f64 {
    const LANES: usize = 1;

    #[inline(always)]
    unsafe fn load(from: *const f64) -> Self {
        // SAFETY: the caller's. Volatile, so that the compiler leaves the scalar backend scalar.
        unsafe { from.read_volatile() }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        // SAFETY: the caller's.
        unsafe { to.write(self) }
    }

    #[inline(always)]
    unsafe fn load_steps(lanes: *const *const f64, at: usize) -> [Self; STEPS] {
        // SAFETY: the caller's.
        unsafe { (*lanes).add(at).cast::<[f64; STEPS]>().read() }
    }

    #[inline(always)]
    unsafe fn store_steps(steps: &[Self; STEPS], lanes: *const *mut f64, at: usize) {
        // SAFETY: the caller's.
        unsafe { (*lanes).add(at).cast::<[f64; STEPS]>().write(*steps) }
    }
}

/// One vector from each of `K` columns.
///
/// # Safety
/// `columns` must hold `K` pointers, each readable for `V::LANES` values from `at`.
#[inline(always)]
pub(crate) unsafe fn load_all<V: Vector, const K: usize>(columns: *const *const f64, at: isize) -> [V; K] {
    let mut values = [V::zero(); K];
    let mut k = 0;
    while k < K {
        // SAFETY: the caller's.
        values[k] = unsafe { V::load((*columns.add(k)).offset(at)) };
        k += 1;
    }
    values
}

/// # Safety
/// `columns` must hold `K` pointers, each writable for `V::LANES` values from `at`.
#[inline(always)]
pub(crate) unsafe fn store_all<V: Vector, const K: usize>(
    values: [V; K],
    columns: *const *mut f64,
    at: usize,
) {
    let mut k = 0;
    while k < K {
        // SAFETY: the caller's.
        unsafe { values[k].store((*columns.add(k)).add(at)) };
        k += 1;
    }
}

/// The first `K` values, each in every lane.
#[inline(always)]
pub(crate) fn splat_all<N: Num, const K: usize>(values: &[f64]) -> [N; K] {
    let mut vectors = [N::zero(); K];
    let mut k = 0;
    while k < K {
        vectors[k] = N::of(values[k]);
        k += 1;
    }
    vectors
}
