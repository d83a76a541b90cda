use cudarc::driver::DriverError;
use cudarc::driver::sys::CUresult;

/// Why CUDA is off, or why a piece of work failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("no NVIDIA driver: libcuda.so is not on the library path")]
    NoDriver,
    #[error("the NVIDIA driver sees no device")]
    NoDevice,
    #[error("the NVIDIA driver is too old: it supports CUDA {found}, and {needed} is needed")]
    OldDriver { found: Version, needed: Version },
    #[error(
        "no NVRTC: libnvrtc.so.12 is not on the library path (pip install nvidia-cuda-nvrtc-cu12 has it)"
    )]
    NoCompiler,
    #[error("the {library} library lacks the function {function}")]
    MissingFunction { library: &'static str, function: &'static str },
    #[error("NVRTC {compiler} cannot compile for this card (sm_{capability})")]
    UnsupportedCard { compiler: Version, capability: u32 },
    #[error("NVRTC refused the kernel {kernel}: {log}")]
    Compile { kernel: String, log: String },
    #[error("the device is out of memory")]
    OutOfMemory,
    #[error("the driver failed to {action}: {cause} (CUDA error {code})")]
    Driver { action: &'static str, cause: String, code: u32 },
}

/// A release of CUDA.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version {
    pub(super) major: i32,
    pub(super) minor: i32,
}

impl std::fmt::Display for Version {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}.{}", self.major, self.minor)
    }
}

/// Turns a driver's error into ours, given what was being done.
pub(super) fn during(action: &'static str) -> impl Fn(DriverError) -> Error {
    move |error| match error.0 {
        CUresult::CUDA_ERROR_OUT_OF_MEMORY => Error::OutOfMemory,
        CUresult::CUDA_ERROR_NO_DEVICE => Error::NoDevice,
        code => {
            let cause = error.error_string().map_or("no description".into(), |text| text.to_string_lossy());
            Error::Driver { action, cause: cause.into_owned(), code: code as u32 }
        }
    }
}
