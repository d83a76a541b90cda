//! The driver's C entry points. Each trusts its caller's pointers, as the real ones do.
//!
//! Handles are small numbers, counted from 1.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int, c_uint};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex};

use crate::device::{Device, Failure, Outcome, Work};
use crate::ptx::{Grid, Kernel};
use crate::settings::Settings;

const NAME: &CStr = c"Stand-in (PTX interpreter)";

static DEVICE: LazyLock<Mutex<Device>> =
    LazyLock::new(|| Mutex::new(Device::new(Settings::from_environment())));
static NEXT_HANDLE: AtomicUsize = AtomicUsize::new(1);

thread_local! {
    static HAS_CONTEXT: Cell<bool> = const { Cell::new(false) };
}

fn call(action: impl FnOnce(&mut Device) -> Outcome) -> c_int {
    action(&mut DEVICE.lock().expect("a panic in a C function aborts"))
        .map_or_else(|failure| failure as c_int, |()| 0)
}

fn in_context(action: impl FnOnce(&mut Device) -> Outcome) -> c_int {
    call(|device| {
        if !HAS_CONTEXT.get() || device.retained == 0 {
            return Err(Failure::InvalidContext);
        }
        device.lost.map_or_else(|| action(device), Err)
    })
}

fn describe(code: c_int) -> &'static CStr {
    let known = [
        (Failure::OutOfMemory, c"out of memory"),
        (Failure::NoDevice, c"no device"),
        (Failure::InvalidPtx, c"invalid PTX"),
        (Failure::IllegalAddress, c"illegal address"),
        (Failure::LaunchFailed, c"launch failed"),
    ];
    known
        .into_iter()
        .find(|&(failure, _)| failure as c_int == code)
        .map_or(c"misuse of the driver", |(_, text)| text)
}

/// A pointer to the caller's place for a result.
#[repr(transparent)]
struct Out<T>(*mut T);

impl<T> Out<T> {
    fn set(self, value: T) -> Outcome {
        if self.0.is_null() {
            return Err(Failure::InvalidValue);
        }
        // SAFETY: an `Out` only ever comes from a caller, who vouches for it.
        unsafe { self.0.write(value) };
        Ok(())
    }
}

/// Defines entry points as `name(arguments) = call or in_context, |device| outcome;`.
macro_rules! entry_points {
    ($($name:ident($($argument:ident: $type:ty),*) = $wrapper:ident, $action:expr;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) -> c_int {
            $wrapper($action)
        }
    )*};
}

entry_points! {
    cuInit(_flags: c_uint) = call, |device| if device.settings.devices > 0 { Ok(()) } else { Err(Failure::NoDevice) };
    cuDriverGetVersion(version: Out<c_int>) = call, |device| version.set(device.settings.version);
    cuGetErrorString(code: c_int, text: Out<*const c_char>) = call, |_| text.set(describe(code).as_ptr());
    cuDeviceGet(handle: Out<c_int>, ordinal: c_int) = call, |_| handle.set(ordinal);
    cuDeviceGetName(name: *mut c_char, len: c_int, _device: c_int) = call, |_| {
        assert!(NAME.count_bytes() < len as usize);
        // SAFETY: the caller has room for `len` bytes.
        unsafe { name.copy_from(NAME.as_ptr(), NAME.count_bytes() + 1) };
        Ok(())
    };
    cuDeviceTotalMem_v2(bytes: Out<usize>, _device: c_int) = call, |device| bytes.set(device.settings.memory);
    cuDeviceGetAttribute(value: Out<c_int>, attribute: c_int, _device: c_int) = call, |device| {
        const MULTIPROCESSORS: c_int = 16;
        const CAPABILITY_MAJOR: c_int = 75;
        const CAPABILITY_MINOR: c_int = 76;
        value.set(match attribute {
            MULTIPROCESSORS => device.settings.multiprocessors,
            CAPABILITY_MAJOR => device.settings.capability / 10,
            CAPABILITY_MINOR => device.settings.capability % 10,
            _ => return Err(Failure::InvalidValue),
        })
    };

    cuDevicePrimaryCtxRetain(context: Out<usize>, _device: c_int) = call, |device| {
        device.retained += 1;
        context.set(1)
    };
    cuDevicePrimaryCtxRelease_v2(_device: c_int) = call, Device::release;
    cuCtxSetCurrent(context: usize) = call, |_| {
        HAS_CONTEXT.set(context != 0);
        Ok(())
    };

    cuMemGetInfo_v2(free: Out<usize>, total: Out<usize>) = in_context, |device| {
        free.set(device.settings.memory - device.memory.used())?;
        total.set(device.settings.memory)
    };
    cuMemAlloc_v2(address: Out<u64>, bytes: usize) = in_context, |device| address.set(device.allocate(bytes)?);
    cuMemFree_v2(address: u64) = in_context, |device| device.free(address);
    cuMemHostAlloc(address: Out<usize>, bytes: usize, _flags: c_uint) =
        in_context, |device| address.set(device.pin(bytes));
    cuMemFreeHost(address: usize) = in_context, |device| device.unpin(address);
    cuMemcpyHtoDAsync_v2(to: u64, from: usize, len: usize, _stream: usize) =
        in_context, |device| device.enqueue(Work::Upload { host: from, device: to, len });
    cuMemcpyDtoHAsync_v2(to: usize, from: u64, len: usize, _stream: usize) =
        in_context, |device| device.enqueue(Work::Download { host: to, device: from, len });

    cuStreamCreate(stream: Out<usize>, _flags: c_uint) =
        in_context, |_| stream.set(NEXT_HANDLE.fetch_add(1, Ordering::Relaxed));
    cuStreamSynchronize(_stream: usize) = in_context, |device| device.wait(None);
    cuEventCreate(event: Out<usize>, _flags: c_uint) =
        in_context, |_| event.set(NEXT_HANDLE.fetch_add(1, Ordering::Relaxed));
    cuEventRecord(event: usize, _stream: usize) = in_context, |device| device.enqueue(Work::Event(event));
    cuEventSynchronize(event: usize) = in_context, |device| device.wait(Some(event));

    cuModuleLoadData(module: Out<usize>, image: *const c_char) = in_context, |device| {
        // SAFETY: PTX ends in a zero, and an ELF header has one.
        module.set(device.load(unsafe { CStr::from_ptr(image) }.to_bytes())? + 1)
    };
    cuModuleGetFunction(function: Out<usize>, module: usize, name: *const c_char) = in_context, |device| {
        // SAFETY: the caller's name ends in a zero.
        function.set(device.find(module - 1, &unsafe { CStr::from_ptr(name) }.to_string_lossy())? + 1)
    };
    cuLaunchKernel(
        function: usize, width: c_uint, height: c_uint, depth: c_uint, threads: c_uint, threads_y: c_uint,
        threads_z: c_uint, shared_bytes: c_uint, _stream: usize, arguments: *const *const u8, extra: usize
    ) = in_context, |device| {
        if (depth, threads_y, threads_z, shared_bytes, extra) != (1, 1, 1, 0, 0) {
            return Err(Failure::InvalidValue);
        }
        let kernel = function - 1;
        let mut parameters = Vec::new();
        for (index, &size) in device.kernels.get(kernel).ok_or(Failure::InvalidValue)?.parameters.iter().enumerate() {
            // SAFETY: the caller has a pointer for each of the kernel's parameters, to a value of its size.
            parameters.extend_from_slice(unsafe { std::slice::from_raw_parts(*arguments.add(index), size) });
            parameters.resize(parameters.len().next_multiple_of(Kernel::PARAMETER_ALIGNMENT), 0);
        }
        device.enqueue(Work::Launch { kernel, grid: Grid { blocks: [width, height], threads }, parameters })
    };
}
