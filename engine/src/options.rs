use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use barometer_kernels::Isa;

use crate::suggest::listed;
use crate::{Error, ErrorKind, gpu};

/// How to compute. Start from [`Options::default`] and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Where to compute. It never changes a result.
    pub backend: Backend,
    /// What follows a bar that lacks an input.
    pub missing: Missing,
    /// Keep only this many of each series' newest rows.
    pub tail: Option<usize>,
    /// Round the results to `f32`. Arithmetic is `f64` all the same.
    pub single_precision: bool,
    /// Spread series and combinations over the current rayon pool.
    pub parallel: bool,
    /// With [`Backend::Cuda`], finish on the CPU if the device is absent or fails.
    pub falls_back: bool,
    /// Set it, from any thread, to end the work with [`ErrorKind::Cancelled`].
    pub cancel: Option<Arc<AtomicBool>>,
}

impl Options {
    /// Rounds results as `single_precision` asks.
    pub(crate) fn round(&self, values: &mut [f64]) {
        if self.single_precision {
            values.iter_mut().for_each(|value| *value = f64::from(*value as f32));
        }
    }
}

/// Bounds on what an expression or a grid may ask for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The greatest period, length or lag.
    pub max_period: usize,
    /// The most combinations in a grid, valid or not.
    pub max_combinations: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_period: 1_000_000, max_combinations: 1_000_000 }
    }
}

/// Where to compute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Whichever a [`Router`](crate::routing::Router) picks; without one, as [`Backend::Cpu`].
    #[default]
    Auto,
    /// The widest instruction set of this processor.
    Cpu,
    /// No vector instructions.
    Scalar,
    /// x86-64 with AVX2 and FMA.
    Avx2,
    /// x86-64 with AVX-512 F and DQ.
    Avx512,
    /// 64-bit Arm.
    Neon,
    /// An NVIDIA GPU.
    Cuda,
}

impl Backend {
    const ALL: [Self; 7] =
        [Self::Auto, Self::Cpu, Self::Scalar, Self::Avx2, Self::Avx512, Self::Neon, Self::Cuda];

    /// The name that [`str::parse`] takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Cpu => "cpu",
            Self::Scalar => "scalar",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
            Self::Cuda => "cuda",
        }
    }

    /// Whether this machine has it.
    pub fn is_available(self) -> bool {
        if self == Self::Cuda { gpu::card().is_ok() } else { self.isa().is_some() }
    }

    fn isa(self) -> Option<Isa> {
        match self {
            Self::Auto | Self::Cpu => Some(Isa::best()),
            Self::Scalar => Some(Isa::SCALAR),
            Self::Avx2 => Isa::avx2(),
            Self::Avx512 => Isa::avx512(),
            Self::Neon => Isa::neon(),
            Self::Cuda => None,
        }
    }

    /// The instruction set to use, and its own name.
    pub(crate) fn resolve(self) -> Result<(Isa, Self), Error> {
        if self == Self::Cuda {
            return Err(gpu::refusal());
        }
        let Some(isa) = self.isa() else {
            let present =
                listed(Self::ALL.into_iter().filter(|backend| backend.is_available()).map(Self::name));
            let detail = format!("this machine has no {self} backend; it has {present}");
            return Err(Error::new(ErrorKind::BackendUnavailable, detail).in_field("options.backend"));
        };
        let named =
            [Self::Avx512, Self::Avx2, Self::Neon].into_iter().find(|backend| backend.isa() == Some(isa));
        Ok((isa, named.unwrap_or(Self::Scalar)))
    }
}

/// What follows a bar whose input is NaN or infinite. That bar itself has no value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Missing {
    /// Go on as if the bar were absent.
    #[default]
    Skip,
    /// Warm up afresh.
    Restart,
}

impl Missing {
    const ALL: [Self; 2] = [Self::Skip, Self::Restart];

    /// The name that [`str::parse`] takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Skip => "skip",
            Self::Restart => "restart",
        }
    }
}

/// Gives an option's values `Display` and `FromStr`, from their `ALL` and `name`.
macro_rules! named_values {
    ($type:ty, $option:literal) => {
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.name())
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                Self::ALL.into_iter().find(|value| value.name().eq_ignore_ascii_case(text.trim())).ok_or_else(
                    || {
                        let detail = format!(
                            "{} must be one of {}, not `{text}`",
                            $option,
                            listed(Self::ALL.map(Self::name))
                        );
                        Error::parameter(detail).in_field(concat!("options.", $option))
                    },
                )
            }
        }
    };
}
pub(crate) use named_values;

named_values!(Backend, "backend");
named_values!(Missing, "missing");
