//! The budget for memory held by requests in flight.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use bytesize::ByteSize;

use crate::problem::Problem;

const DEFAULT_LIMIT: usize = 4 << 30;

/// Only requests up to this size may use the last eighth of the budget, so large ones cannot shut
/// them out.
const SMALL: usize = 1 << 20;

#[derive(Clone)]
pub(crate) struct Memory {
    limit: usize,
    used: Arc<AtomicUsize>,
}

impl Memory {
    pub(crate) fn new(limit: Option<usize>) -> Self {
        let default = || container_limit().map_or(DEFAULT_LIMIT, |limit| DEFAULT_LIMIT.min(limit / 2));
        Self { limit: limit.unwrap_or_else(default), used: Arc::default() }
    }

    /// A reservation of nothing, to grow later.
    pub(crate) fn account(&self) -> Reservation {
        Reservation { memory: self.clone(), bytes: AtomicUsize::new(0) }
    }

    pub(crate) fn reserve(&self, bytes: usize) -> Result<Reservation, Problem> {
        let reservation = self.account();
        reservation.grow(bytes)?;
        Ok(reservation)
    }

    pub(crate) fn publish_metrics(&self) {
        metrics::gauge!("barometer_memory_bytes").set(self.used.load(Relaxed) as f64);
        metrics::gauge!("barometer_memory_limit_bytes").set(self.limit as f64);
    }
}

fn container_limit() -> Option<usize> {
    ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
        .iter()
        .find_map(|path| std::fs::read_to_string(path).ok()?.trim().parse().ok())
}

/// One request's share of the budget, given back on drop.
pub(crate) struct Reservation {
    memory: Memory,
    bytes: AtomicUsize,
}

impl Reservation {
    pub(crate) fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// Call it before allocating. The error says whether trying again can help.
    pub(crate) fn grow(&self, bytes: usize) -> Result<(), Problem> {
        let Memory { limit, used } = &self.memory;
        let own = self.bytes().saturating_add(bytes);
        let ceiling = if own <= SMALL { *limit } else { limit - limit / 8 };
        if own > ceiling {
            let (own, ceiling) = (ByteSize(own as u64), ByteSize(ceiling as u64));
            let excess = format!("the request needs at least {own} of memory, and one may have {ceiling}");
            return Err(Problem::limit(excess, "--max-memory"));
        }
        let fits = |used: usize| used.checked_add(bytes).filter(|&total| total <= ceiling);
        if used.fetch_update(Relaxed, Relaxed, fits).is_err() {
            let detail = "other requests hold the server's memory (--max-memory); try again shortly";
            return Err(Problem::overloaded(detail, Duration::from_secs(1)));
        }
        self.bytes.fetch_add(bytes, Relaxed);
        Ok(())
    }

    pub(crate) fn shrink_to(&self, bytes: usize) {
        let before = self.bytes.fetch_min(bytes, Relaxed);
        self.memory.used.fetch_sub(before.saturating_sub(bytes), Relaxed);
    }

    pub(crate) fn resize(&self, bytes: usize) -> Result<(), Problem> {
        self.shrink_to(bytes);
        self.grow(bytes.saturating_sub(self.bytes()))
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.shrink_to(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Code;

    const MIB: usize = 1 << 20;

    fn refusal(memory: &Memory, bytes: usize) -> Option<Code> {
        memory.reserve(bytes).err().map(|problem| problem.code)
    }

    #[test]
    fn what_can_never_fit_is_a_limit_and_what_must_wait_is_overload() {
        let memory = Memory::new(Some(80 * MIB));
        assert_eq!(refusal(&memory, 71 * MIB), Some(Code::LimitExceeded));
        assert_eq!(refusal(&memory, usize::MAX), Some(Code::LimitExceeded));
        let held = memory.reserve(70 * MIB).unwrap();
        assert_eq!(refusal(&memory, 2 * MIB), Some(Code::Overloaded));
        assert_eq!(refusal(&memory, MIB), None, "small requests have room of their own");
        held.resize(60 * MIB).unwrap();
        assert_eq!(refusal(&memory, 10 * MIB), None);
        drop(held);
        assert_eq!(refusal(&memory, 70 * MIB), None);
    }
}
