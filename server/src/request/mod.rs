//! The one request path. An adapter says how to decode a request and encode its reply; this module
//! reads the table, plans, checks the limits, picks a lane and computes.

mod compute;
mod file;
mod json;
mod meta;
mod options;
pub(crate) mod planning;
mod recent_plans;
mod route;
mod source;
mod sweep;

use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use barometer_tables::Format;
use tokio::sync::Semaphore;

pub(crate) use compute::ComputeRequest;
pub(crate) use file::{FileEncoder, FilePart};
pub(crate) use json::Question;
pub(crate) use meta::{Meta, Warning};
pub(crate) use options::Options;
pub(crate) use source::{Series, Source, Upload, unpack};
pub(crate) use sweep::{Piece, SweepEncoder, SweepRequest};

use crate::backends::Backends;
use crate::limits::Limits;
use crate::problem::Problem;
use crate::workers::{Lane, Workers};

#[derive(Clone)]
pub(crate) struct Pipeline {
    limits: Limits,
    workers: Workers,
    backends: Backends,
    sweeps: Arc<Semaphore>,
    /// How long a sweep waits for its reader.
    patience: Option<Duration>,
}

impl Pipeline {
    pub(crate) fn new(
        limits: Limits,
        workers: Workers,
        backends: Backends,
        max_sweeps: u16,
        patience: Option<Duration>,
    ) -> Self {
        Self { limits, workers, backends, sweeps: Arc::new(Semaphore::new(max_sweeps.into())), patience }
    }

    /// Admits a request by the cost of reading it, which is all that is known so far, then reads and
    /// plans it. A few bytes can ask for a long plan, and such a request moves to a later lane first.
    async fn prepare<R: Send + 'static, T: Send + 'static>(
        &self,
        upload: &Upload,
        decode: impl FnOnce() -> Result<R, Problem> + Send + 'static,
        planning_work: fn(&R, &Limits) -> f64,
        prepare: impl FnOnce(R) -> Result<T, Problem> + Send + 'static,
    ) -> Result<(T, Lane), Problem> {
        let (lane, reading, limits) = (Lane::for_work(upload.work), upload.work, self.limits);
        self.workers.admit(lane)?;
        let first_try = move || {
            let request = decode()?;
            let work = reading + planning_work(&request, &limits);
            Ok(if Lane::for_work(work) <= lane {
                Break(prepare(request)?)
            } else {
                Continue((request, work, prepare))
            })
        };
        match self.workers.run_in(lane, reading, first_try).await? {
            Break(job) => Ok((job, lane)),
            Continue((request, work, prepare)) => {
                let later = Lane::for_work(work);
                self.admit_further(lane, later)?;
                Ok((self.workers.run_in(later, work, || prepare(request)).await?, later))
            }
        }
    }

    /// A request is not refused by a queue that has admitted it, or its reading would be wasted.
    fn admit_further(&self, admitted: Lane, lane: Lane) -> Result<(), Problem> {
        if lane > admitted.max(Lane::Small) { self.workers.admit(lane) } else { Ok(()) }
    }
}

/// What it takes to encode a number of values.
#[derive(Clone, Copy)]
struct EncodingCost {
    work: f64,
    bytes: usize,
}

impl EncodingCost {
    fn of(cells: u64, format: Format) -> Self {
        let (ns, bytes) = match format {
            Format::Arrow => (1.0, 9),
            Format::Parquet => (20.0, 16),
            Format::Csv | Format::Json => (40.0, 24),
        };
        Self { work: cells as f64 * ns, bytes: cells.saturating_mul(bytes) as usize }
    }
}

/// Tells the engine to stop when the caller has gone.
#[derive(Default)]
struct CancelOnDrop(Arc<AtomicBool>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}
