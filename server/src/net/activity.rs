//! What a connection or an HTTP/2 stream is doing, so that idle and stalled ones can be closed.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Clone, Default)]
pub(crate) struct Activity {
    own: Arc<Counts>,
    /// Those of a stream's connection.
    outer: Option<Arc<Counts>>,
}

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

impl Counts {
    fn of(&self, kind: Kind) -> &AtomicUsize {
        match kind {
            Kind::Call => &self.calls,
            Kind::Unsent => &self.unsent,
        }
    }
}

impl Activity {
    /// The same activity, which counts as that of `connection` too.
    pub(super) fn within(&self, connection: &Self) -> Self {
        Self { own: self.own.clone(), outer: Some(connection.own.clone()) }
    }

    /// A request is in flight.
    pub(crate) fn call(&self) -> Busy {
        self.busy(Kind::Call)
    }

    /// Some of a reply is waiting for the client to take it.
    pub(crate) fn unsent(&self) -> Busy {
        self.busy(Kind::Unsent)
    }

    pub(super) fn has_calls(&self) -> bool {
        self.own.calls.load(Relaxed) > 0
    }

    pub(super) fn waits_for_client(&self) -> bool {
        self.own.unsent.load(Relaxed) > 0
    }

    /// Changes whenever something is finished.
    pub(super) fn steps(&self) -> usize {
        self.own.steps.load(Relaxed)
    }

    fn levels(&self) -> impl Iterator<Item = &Arc<Counts>> {
        std::iter::once(&self.own).chain(&self.outer)
    }

    fn busy(&self, kind: Kind) -> Busy {
        for counts in self.levels() {
            counts.of(kind).fetch_add(1, Relaxed);
        }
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
        for counts in self.activity.levels() {
            counts.of(self.kind).fetch_sub(1, Relaxed);
            counts.steps.fetch_add(1, Relaxed);
        }
    }
}
