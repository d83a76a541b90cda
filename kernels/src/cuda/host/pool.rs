//! Device memory, kept for the next request: `cuMemAlloc` and `cuMemFree` stall the whole device.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cudarc::driver::result;

use crate::cuda::error::{Error, during};

/// Idle allocations as size and address.
type Idle = Arc<Mutex<BTreeSet<(usize, u64)>>>;

/// Dropping it gives it back to the pool at once. That is safe while queued work still uses it,
/// since its next user queues on the same stream.
pub(in crate::cuda) struct Buffer {
    address: u64,
    capacity: usize,
    idle: Idle,
}

impl Buffer {
    pub fn address(&self) -> u64 {
        self.address
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        lock(&self.idle).insert((self.capacity, self.address));
    }
}

fn lock(idle: &Idle) -> MutexGuard<'_, BTreeSet<(usize, u64)>> {
    idle.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Pool {
    idle: Idle,
    /// Bytes taken from the driver, idle or not, and the most that may be.
    held: usize,
    pub limit: usize,
}

impl Pool {
    pub fn new(limit: usize) -> Self {
        Self { idle: Idle::default(), held: 0, limit }
    }

    pub fn take(&mut self, bytes: usize) -> Result<Buffer, Error> {
        let bytes = bytes.max(1);
        let mut idle = lock(&self.idle);
        let (capacity, address) = match idle.range((bytes, 0)..(bytes + bytes / 4 + 1, 0)).next().copied() {
            Some(fitting) => idle.take(&fitting).expect("it was just found"),
            None if self.held + bytes > self.limit => return Err(Error::OutOfMemory),
            None => {
                // SAFETY: the memory is only ever touched by the device.
                let address = unsafe { result::malloc_sync(bytes) }.map_err(during("allocate"))?;
                self.held += bytes;
                (bytes, address)
            }
        };
        Ok(Buffer { address, capacity, idle: self.idle.clone() })
    }

    /// Gives the idle allocations back to the driver.
    ///
    /// # Safety
    /// No queued work may use them.
    pub unsafe fn trim(&mut self) -> Result<(), Error> {
        while let Some((capacity, address)) = lock(&self.idle).pop_first() {
            self.held -= capacity;
            // SAFETY: the pool allocated it, no buffer has it, and the caller vouches for the queue.
            unsafe { result::free_sync(address) }.map_err(during("free memory"))?;
        }
        Ok(())
    }
}
