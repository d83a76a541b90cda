//! Lets long work give its processor to threads that have just woken.
//!
//! Linux runs a busy thread until its next tick, some milliseconds away, however low its priority.

use std::cell::Cell;
use std::time::{Duration, Instant};

const TURN: Duration = Duration::from_micros(200);

/// Reading the clock costs about as much as a few dozen values do.
const VALUES_PER_LOOK: usize = 8 << 10;

thread_local! {
    static TURN_ENDS: Cell<Option<Instant>> = const { Cell::new(None) };
    static VALUES: Cell<usize> = const { Cell::new(0) };
}

/// Makes the calling thread offer its processor to others every 0.2 ms or so while it computes.
///
/// Call it on the threads of a pool for long work, if others beside them must answer quickly.
pub fn yield_often() {
    TURN_ENDS.set(Some(Instant::now()));
}

/// Called after each piece of work, with its size.
#[inline]
pub(super) fn after(values: usize) {
    if let Some(ends) = TURN_ENDS.get() {
        VALUES.set(VALUES.get() + values);
        if VALUES.get() >= VALUES_PER_LOOK {
            look(ends);
        }
    }
}

#[cold]
fn look(ends: Instant) {
    VALUES.set(0);
    let left = Instant::now();
    if left >= ends {
        std::thread::yield_now();
        // A turn as long as the absence keeps others that never sleep from starving this thread.
        let back = Instant::now();
        TURN_ENDS.set(Some(back + TURN.max(back - left)));
    }
}
