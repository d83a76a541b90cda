//! Copies through two pinned buffers, so that the host fills or empties one while the other is on the bus.

use std::slice;

use cudarc::driver::result::{self, event};
use cudarc::driver::sys::{CUevent, CUevent_flags, CUstream};

use crate::cuda::error::{Error, during};

const HALF_BYTES: usize = 4 << 20;

struct Half {
    start: *mut u8,
    /// Reached once the copies that use this half are over.
    done: CUevent,
}

/// Its memory and events live as long as the context.
pub(super) struct Staging {
    halves: [Half; 2],
    stream: CUstream,
    /// How much of `halves[0]` queued copies use. None uses the rest of it.
    filled: usize,
}

impl Staging {
    pub fn new(stream: CUstream) -> Result<Self, Error> {
        let half = || {
            // SAFETY: the memory is written before it is read.
            let start =
                unsafe { result::malloc_host(HALF_BYTES, 0) }.map_err(during("pin host memory"))?.cast();
            let done =
                event::create(CUevent_flags::CU_EVENT_DISABLE_TIMING).map_err(during("make an event"))?;
            Ok(Half { start, done })
        };
        Ok(Self { halves: [half()?, half()?], stream, filled: 0 })
    }

    /// Marks the end of the copies that use the first half, waits for those of the other, and swaps them.
    fn turn(&mut self) -> Result<(), Error> {
        // SAFETY: the events and the stream are alive.
        unsafe {
            event::record(self.halves[0].done, self.stream).map_err(during("record an event"))?;
            event::synchronize(self.halves[1].done).map_err(during("finish its work"))?;
        }
        self.halves.swap(0, 1);
        self.filled = 0;
        Ok(())
    }

    /// Queues a copy. `bytes` is free again on return.
    ///
    /// # Safety
    /// The device memory at `to` must be the caller's for that many bytes.
    pub unsafe fn upload(&mut self, mut bytes: &[u8], mut to: u64) -> Result<(), Error> {
        while !bytes.is_empty() {
            if self.filled == HALF_BYTES {
                self.turn()?;
            }
            let piece = bytes.split_off(..bytes.len().min(HALF_BYTES - self.filled)).expect("it is a prefix");
            // SAFETY: the piece fits in the unused part of the half, which stays as it is until `turn`
            // has waited for this copy.
            unsafe {
                let staged = self.halves[0].start.add(self.filled);
                staged.copy_from_nonoverlapping(piece.as_ptr(), piece.len());
                result::memcpy_htod_async(to, slice::from_raw_parts(staged, piece.len()), self.stream)
                    .map_err(during("copy to the device"))?;
            }
            self.filled = (self.filled + piece.len()).next_multiple_of(256);
            to += piece.len() as u64;
        }
        Ok(())
    }

    /// Waits for all queued work, and hands `len` bytes to `receive` in order. Every piece but the last is
    /// a whole number of doubles.
    ///
    /// # Safety
    /// The device memory at `from` must be the caller's for `len` bytes.
    pub unsafe fn download(
        &mut self,
        from: u64,
        len: usize,
        mut receive: impl FnMut(&[u8]),
    ) -> Result<(), Error> {
        self.turn()?;
        let (mut requested, mut arriving) = (0, 0);
        while requested < len || arriving > 0 {
            let piece = (len - requested).min(HALF_BYTES);
            if piece > 0 {
                // SAFETY: after a `turn` no copy uses the first half, and the piece fits it.
                unsafe {
                    let staged = slice::from_raw_parts_mut(self.halves[0].start, piece);
                    result::memcpy_dtoh_async(staged, from + requested as u64, self.stream)
                        .map_err(during("copy from the device"))?;
                }
            }
            self.turn()?;
            // SAFETY: `turn` has waited for the previous piece, whose half is now the first.
            receive(unsafe { slice::from_raw_parts(self.halves[0].start, arriving) });
            requested += piece;
            arriving = piece;
        }
        Ok(())
    }
}
