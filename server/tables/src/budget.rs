use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::{Error, Limit, ReadOptions, Result};

/// What is left of `max_bytes`, shared by the columns of one table.
#[derive(Clone, Debug)]
pub(crate) struct Budget(Arc<Account>);

#[derive(Debug, Default)]
struct Account {
    allowed: AtomicUsize,
    spent: AtomicUsize,
    has_refused: AtomicBool,
}

impl Budget {
    pub fn new(options: &ReadOptions) -> Self {
        Self(Arc::new(Account { allowed: options.max_bytes.into(), ..Account::default() }))
    }

    pub fn allow(&self, bytes: usize) {
        self.0.allowed.store(bytes, Relaxed);
    }

    /// Call this before allocating.
    pub fn spend(&self, bytes: usize) -> Result<()> {
        let allowed = self.0.allowed.load(Relaxed);
        let add = |spent: usize| spent.checked_add(bytes).filter(|&total| total <= allowed);
        self.0.spent.fetch_update(Relaxed, Relaxed, add).map(drop).map_err(|_| {
            self.0.has_refused.store(true, Relaxed);
            Error::over(Limit::Bytes, allowed)
        })
    }

    /// Fails if anything has been refused so far.
    pub fn check(&self) -> Result<()> {
        let over = || Err(Error::over(Limit::Bytes, self.0.allowed.load(Relaxed)));
        if self.0.has_refused.load(Relaxed) { over() } else { Ok(()) }
    }
}
