use std::sync::Arc;
use std::time::Duration;

use metrics::Gauge;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::problem::Problem;

/// A limit on how many of something are open, with a gauge of them.
pub(crate) struct Quota {
    free: Arc<Semaphore>,
    refusal: Problem,
    gauge: Gauge,
}

/// One of them, until it is dropped.
pub(crate) struct Seat {
    gauge: Gauge,
    _permit: OwnedSemaphorePermit,
}

impl Quota {
    pub fn new(most: usize, things: &str, flag: &str, gauge: Gauge) -> Self {
        let detail =
            format!("the server has {most} {things} already ({flag}); try again, or another replica");
        let refusal = Problem::overloaded(detail, Duration::from_secs(1));
        Quota { free: Arc::new(Semaphore::new(most.min(Semaphore::MAX_PERMITS))), refusal, gauge }
    }

    pub fn take(&self) -> Result<Seat, Problem> {
        let permit = self.free.clone().try_acquire_owned().map_err(|_| self.refusal.clone())?;
        self.gauge.increment(1);
        Ok(Seat { gauge: self.gauge.clone(), _permit: permit })
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.gauge.decrement(1);
    }
}
