//! The driver, wrapped: a context with one stream, its memory and its compiled kernels.

mod card;
mod compiler;
mod pool;
mod staging;

use std::any::TypeId;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ffi::{CString, c_void};

use cudarc::driver::result::{self, stream::StreamKind};
use cudarc::driver::sys::{CUcontext, CUdevice, CUfunction, CUmodule, CUstream};

pub use card::Card;
pub use compiler::Compiler;
pub(super) use pool::Buffer;

use self::pool::Pool;
use self::staging::Staging;
use super::Source;
use super::error::{Error, during};

/// The share of free device memory left to the driver and to other processes, as its reciprocal.
const SPARE: usize = 8;

/// Types whose values are nothing but their bytes.
pub(super) trait Plain: Copy {}
impl Plain for f64 {}
impl Plain for u64 {}
impl Plain for u32 {}

/// A kernel's source, by what identifies its code.
#[derive(Clone, Copy)]
pub(super) struct Code<'a> {
    pub id: TypeId,
    pub source: &'a dyn Fn() -> Source,
}

#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub blocks: (usize, usize),
    pub threads: usize,
}

/// A hold on the card's primary context. Releasing the last frees all that was made in it, and clears a
/// crash.
struct Context {
    handle: CUcontext,
    device: CUdevice,
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: this hold was taken in `Session::open`, and its session is gone.
        let _ = unsafe { result::primary_ctx::release(self.device) };
    }
}

/// An open card. After any error but [`Error::OutOfMemory`] it should be dropped and opened anew.
pub struct Session {
    card: Card,
    stream: CUstream,
    pool: Pool,
    staging: Staging,
    modules: HashMap<TypeId, CUmodule>,
    entries: HashMap<(TypeId, &'static str), CUfunction>,
    context: Context,
}

// SAFETY: the driver's handles may be used from any thread that has bound the context, as `Device` does.
unsafe impl Send for Session {}

impl Session {
    pub fn open(card: &Card) -> Result<Self, Error> {
        // SAFETY: the handle is the driver's own.
        let handle =
            unsafe { result::primary_ctx::retain(card.handle) }.map_err(during("open the device"))?;
        let context = Context { handle, device: card.handle };
        // SAFETY: the context is held.
        unsafe { result::ctx::set_current(handle) }.map_err(during("open the device"))?;
        let stream = result::stream::create(StreamKind::NonBlocking).map_err(during("make a stream"))?;
        let (free, _) = result::mem_get_info().map_err(during("report its free memory"))?;
        let (pool, staging) = (Pool::new(free - free / SPARE), Staging::new(stream)?);
        Ok(Self {
            card: card.clone(),
            stream,
            pool,
            staging,
            modules: HashMap::new(),
            entries: HashMap::new(),
            context,
        })
    }

    /// Makes it the calling thread's context.
    pub(super) fn bind(&self) -> Result<(), Error> {
        // SAFETY: the context is held.
        unsafe { result::ctx::set_current(self.context.handle) }.map_err(during("bind the device"))
    }

    pub(super) fn card(&self) -> &Card {
        &self.card
    }

    pub(super) fn memory(&self) -> usize {
        self.pool.limit
    }

    pub(super) fn wait(&self) -> Result<(), Error> {
        // SAFETY: the stream lives as long as the context.
        unsafe { result::stream::synchronize(self.stream) }.map_err(during("finish its work"))
    }

    pub(super) fn allocate(&mut self, bytes: usize) -> Result<Buffer, Error> {
        match self.pool.take(bytes) {
            Err(Error::OutOfMemory) => {
                self.wait()?;
                // SAFETY: nothing is queued.
                unsafe { self.pool.trim()? };
                self.pool.take(bytes)
            }
            taken => taken,
        }
    }

    /// A buffer that holds the values, once queued work gets that far.
    pub(super) fn upload<T: Plain>(&mut self, values: &[T]) -> Result<Buffer, Error> {
        let buffer = self.allocate(size_of_val(values))?;
        // SAFETY: plain values have no padding, and the buffer was made for this many bytes.
        unsafe {
            let bytes = std::slice::from_raw_parts(values.as_ptr().cast(), size_of_val(values));
            self.staging.upload(bytes, buffer.address())?;
        }
        Ok(buffer)
    }

    /// Waits for queued work, and hands over the buffer's first `len` bytes in pieces of whole doubles.
    pub(super) fn download(
        &mut self,
        buffer: &Buffer,
        len: usize,
        receive: impl FnMut(&[u8]),
    ) -> Result<(), Error> {
        assert!(len <= buffer.capacity());
        // SAFETY: the buffer is that long.
        unsafe { self.staging.download(buffer.address(), len, receive) }
    }

    fn entry(&mut self, code: Code<'_>, suffix: &'static str) -> Result<CUfunction, Error> {
        if let Some(&entry) = self.entries.get(&(code.id, suffix)) {
            return Ok(entry);
        }
        let image = self.card.image(code)?;
        let module = match self.modules.entry(code.id) {
            Entry::Occupied(loaded) => *loaded.get(),
            Entry::Vacant(place) => {
                // SAFETY: NVRTC made the image.
                let loaded = unsafe { result::module::load_data(image.bytes.as_ptr().cast()) };
                *place.insert(loaded.map_err(during("load a kernel"))?)
            }
        };
        let name = CString::new(format!("{}{suffix}", image.name)).expect("a name holds no zero byte");
        // SAFETY: the module lives as long as the context.
        let entry = unsafe { result::module::get_function(module, name) }.map_err(during("find a kernel"))?;
        self.entries.insert((code.id, suffix), entry);
        Ok(entry)
    }

    /// Queues the entry point whose name ends in `suffix`. Every argument of every kernel is one word.
    ///
    /// # Safety
    /// The arguments must be the kernel's, and it must touch only memory that the caller holds.
    pub(super) unsafe fn launch(
        &mut self,
        code: Code<'_>,
        suffix: &'static str,
        grid: Grid,
        arguments: &[u64],
    ) -> Result<(), Error> {
        let entry = self.entry(code, suffix)?;
        let narrow = |size: usize| u32::try_from(size).map_err(|_| Error::OutOfMemory);
        let (blocks, threads) =
            ((narrow(grid.blocks.0)?, narrow(grid.blocks.1)?, 1), (narrow(grid.threads)?, 1, 1));
        let mut pointers: Vec<*mut c_void> =
            arguments.iter().map(|word| std::ptr::from_ref(word).cast_mut().cast()).collect();
        // SAFETY: the caller's; the driver copies the arguments before it returns.
        unsafe { result::launch_kernel(entry, blocks, threads, 0, self.stream, &mut pointers) }
            .map_err(during("launch a kernel"))
    }
}
