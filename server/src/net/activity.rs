//! What a connection is doing, so that idle and stalled ones can be closed.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Clone, Default)]
pub(crate) struct Activity(Arc<Counts>);

#[derive(Default)]
struct Counts {
    calls: AtomicUsize,
    unsent: AtomicUsize,
    steps: AtomicUsize,
}

#[derive(Clone, Copy)]
enum Kind {
    Call,
    Unsent,
}

impl Activity {
    /// A request is in flight.
    pub(crate) fn call(&self) -> Busy {
        self.busy(Kind::Call)
    }

    /// Some of a reply is waiting for the client to take it.
    pub(crate) fn unsent(&self) -> Busy {
        self.busy(Kind::Unsent)
    }

    pub(super) fn has_calls(&self) -> bool {
        self.0.calls.load(Relaxed) > 0
    }

    pub(super) fn waits_for_client(&self) -> bool {
        self.0.unsent.load(Relaxed) > 0
    }

    /// Changes whenever something is finished.
    pub(super) fn steps(&self) -> usize {
        self.0.steps.load(Relaxed)
    }

    fn count(&self, kind: Kind) -> &AtomicUsize {
        match kind {
            Kind::Call => &self.0.calls,
            Kind::Unsent => &self.0.unsent,
        }
    }

    fn busy(&self, kind: Kind) -> Busy {
        self.count(kind).fetch_add(1, Relaxed);
        Busy { activity: self.clone(), kind }
    }
}

/// Something that the connection is doing until this is dropped.
pub(crate) struct Busy {
    activity: Activity,
    kind: Kind,
}

impl Drop for Busy {
    fn drop(&mut self) {
        self.activity.count(self.kind).fetch_sub(1, Relaxed);
        self.activity.0.steps.fetch_add(1, Relaxed);
    }
}
