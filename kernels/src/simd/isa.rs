use super::{Pair, Vector};

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

/// Work that is generic over the instruction set.
pub(crate) trait Task {
    /// `V` is one register. `Two` and `Four` are that many, to hide latency, and `Lanes` is what a
    /// recurrence steps at once. On the scalar backend all four are `f64`.
    ///
    /// # Safety
    /// As each task says.
    unsafe fn run<V: Vector, Two: Vector, Four: Vector, Lanes: Vector>(self);
}

impl Isa {
    pub const SCALAR: Self = Self(Level::Scalar);

    /// The widest one.
    pub fn best() -> Self {
        Self::avx512().or_else(Self::avx2).or_else(Self::neon).unwrap_or(Self::SCALAR)
    }

    pub fn avx512() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq") {
            return Some(Self(Level::Avx512));
        }
        None
    }

    pub fn avx2() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            return Some(Self(Level::Avx2));
        }
        None
    }

    pub fn neon() -> Option<Self> {
        #[cfg(target_arch = "aarch64")]
        if std::arch::is_aarch64_feature_detected!("neon") {
            return Some(Self(Level::Neon));
        }
        None
    }

    /// Doubles in one register.
    pub(crate) fn width(self) -> usize {
        self.shape().0
    }

    /// Lanes of a recurrence.
    pub(crate) fn lanes(self) -> usize {
        self.shape().1
    }

    fn shape(self) -> (usize, usize) {
        match self.0 {
            Level::Scalar => (1, 1),
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => (4, 8),
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => (8, 8),
            #[cfg(target_arch = "aarch64")]
            Level::Neon => (2, 4),
        }
    }

    /// This set if `len` values fill that many of its registers, else the scalar one.
    pub(crate) fn for_len(self, len: usize, registers: usize) -> Self {
        if len >= registers * self.width() { self } else { Self::SCALAR }
    }

    /// # Safety
    /// That of the task.
    #[inline(always)]
    pub(crate) unsafe fn run(self, task: impl Task) {
        // SAFETY: an `Isa` is only made once its features have been detected.
        unsafe {
            match self.0 {
                #[cfg(target_arch = "x86_64")]
                Level::Scalar if is_x86_feature_detected!("fma") => scalar_with_fma(task),
                Level::Scalar => scalar(task),
                #[cfg(target_arch = "x86_64")]
                Level::Avx2 => avx2(task),
                #[cfg(target_arch = "x86_64")]
                Level::Avx512 => avx512(task),
                #[cfg(target_arch = "aarch64")]
                Level::Neon => neon(task),
            }
        }
    }
}

/// Writes the function that compiles a task for one instruction set.
macro_rules! entry {
    ($(#[$attribute:meta])* $name:ident: $($vector:ty),*) => {
        $(#[$attribute])*
        #[inline(never)]
        unsafe fn $name(task: impl Task) {
            // SAFETY: the caller's.
            unsafe { task.run::<$($vector),*>() }
        }
    };
}

#[cfg(target_arch = "aarch64")]
use super::neon::F64x2;
#[cfg(target_arch = "x86_64")]
use super::{avx2::F64x4, avx512::F64x8};

entry!(scalar: f64, f64, f64, f64);
entry!(#[cfg(target_arch = "x86_64")] #[target_feature(enable = "fma")]
    scalar_with_fma: f64, f64, f64, f64);
entry!(#[cfg(target_arch = "x86_64")] #[target_feature(enable = "avx2,fma")]
    avx2: F64x4, Pair<F64x4>, Pair<Pair<F64x4>>, Pair<F64x4>);
entry!(#[cfg(target_arch = "x86_64")] #[target_feature(enable = "avx512f,avx512dq")]
    avx512: F64x8, Pair<F64x8>, Pair<Pair<F64x8>>, F64x8);
entry!(#[cfg(target_arch = "aarch64")]
    neon: F64x2, Pair<F64x2>, Pair<Pair<F64x2>>, Pair<F64x2>);
