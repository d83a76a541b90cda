//! Finds the driver, the card and the compiler. `cudarc` panics at the first call of a function that is
//! absent, so every one that the backend calls is looked up here first.

use std::any::TypeId;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cudarc::driver::result;
use cudarc::driver::sys::{self, CUdevice, CUdevice_attribute};

use super::Code;
use super::compiler::{Compiler, Target};
use crate::cuda::error::{Error, Version, during};

const OLDEST_DRIVER: Version = Version { major: 12, minor: 0 };

const DRIVER_FUNCTIONS: [&str; 24] = [
    "cuCtxSetCurrent",
    "cuDeviceGet",
    "cuDeviceGetAttribute",
    "cuDeviceGetName",
    "cuDevicePrimaryCtxRelease_v2",
    "cuDevicePrimaryCtxRetain",
    "cuDeviceTotalMem_v2",
    "cuDriverGetVersion",
    "cuEventCreate",
    "cuEventRecord",
    "cuEventSynchronize",
    "cuGetErrorString",
    "cuInit",
    "cuLaunchKernel",
    "cuMemAlloc_v2",
    "cuMemFree_v2",
    "cuMemGetInfo_v2",
    "cuMemHostAlloc",
    "cuMemcpyDtoHAsync_v2",
    "cuMemcpyHtoDAsync_v2",
    "cuModuleGetFunction",
    "cuModuleLoadData",
    "cuStreamCreate",
    "cuStreamSynchronize",
];

/// The first GPU that the driver shows. `CUDA_VISIBLE_DEVICES` decides which that is.
#[derive(Clone)]
#[non_exhaustive]
pub struct Card {
    pub name: String,
    /// 89 for sm_89.
    pub capability: u32,
    pub multiprocessors: usize,
    /// In bytes.
    pub memory: usize,
    /// The newest CUDA that the driver supports.
    pub driver: Version,
    pub compiler: Compiler,
    pub(super) handle: CUdevice,
    target: Target,
    /// Kept apart from any session, so that compiling holds up no work and a crash loses none of it.
    images: Arc<Mutex<HashMap<TypeId, Arc<Image>>>>,
}

/// A compiled kernel.
pub(in crate::cuda) struct Image {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Card {
    /// Looks for a usable card. It takes none of the card's memory.
    pub fn find() -> Result<Self, Error> {
        let driver = load_driver()?;
        result::init().map_err(during("start"))?;
        let handle = result::device::get(0).map_err(during("find a device"))?;
        let attribute = |which| {
            // SAFETY: the handle is the driver's own.
            unsafe { result::device::get_attribute(handle, which) }.map_err(during("describe the device"))
        };
        let major = attribute(CUdevice_attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR)?;
        let minor = attribute(CUdevice_attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR)?;
        let capability = (major * 10 + minor) as u32;
        let compiler = Compiler::find()?;
        Ok(Self {
            name: result::device::get_name(handle).map_err(during("name the device"))?,
            capability,
            multiprocessors: attribute(CUdevice_attribute::CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT)?
                as usize,
            // SAFETY: the handle is the driver's own.
            memory: unsafe { result::device::total_mem(handle) }.map_err(during("describe the device"))?,
            driver,
            target: compiler.target(capability, driver)?,
            compiler,
            handle,
            images: Arc::default(),
        })
    }

    fn images(&self) -> MutexGuard<'_, HashMap<TypeId, Arc<Image>>> {
        self.images.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(in crate::cuda) fn has_compiled(&self, code: TypeId) -> bool {
        self.images().contains_key(&code)
    }

    /// Compiles a kernel, unless that has been done.
    pub(in crate::cuda) fn image(&self, code: Code<'_>) -> Result<Arc<Image>, Error> {
        if let Some(image) = self.images().get(&code.id) {
            return Ok(image.clone());
        }
        let source = (code.source)();
        let image = Image {
            name: source.name().to_owned(),
            bytes: self.compiler.compile(source.name(), &source.to_string(), self.target)?,
        };
        Ok(self.images().entry(code.id).or_insert(Arc::new(image)).clone())
    }
}

fn load_driver() -> Result<Version, Error> {
    // SAFETY: loading the system's driver runs its initialisers, which is what it is for.
    let library = unsafe { sys::is_culib_present().then(|| sys::culib()) }.ok_or(Error::NoDriver)?;
    // SAFETY: the symbol is not used.
    let absent = |name: &&str| unsafe { library.get::<*const ()>(name.as_bytes()) }.is_err();
    if let Some(function) = DRIVER_FUNCTIONS.into_iter().find(absent) {
        return Err(Error::MissingFunction { library: "NVIDIA driver", function });
    }
    let mut number = 0;
    // SAFETY: the function exists, and writes one integer.
    unsafe { sys::cuDriverGetVersion(&mut number) }.result().map_err(during("give its version"))?;
    let found = Version { major: number / 1000, minor: number % 1000 / 10 };
    if found < OLDEST_DRIVER { Err(Error::OldDriver { found, needed: OLDEST_DRIVER }) } else { Ok(found) }
}
