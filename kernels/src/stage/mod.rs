//! The kinds of stage: for each, the trait that a formula implements and the driver that runs it.
//!
//! Drivers are the only code that is compiled once per formula and instruction set. Everything above
//! them sees a [`PureKernel`] or a [`RecurrenceKernel`].

mod filter;
mod map;
mod rank;
mod recurrence;
mod window;

pub use filter::Filter;
pub(crate) use filter::FilterKernel;
pub(crate) use map::MapKernel;
pub use map::{Identity, Map};
pub(crate) use rank::RankKernel;
pub(crate) use recurrence::{Across, Lanes, MAX_COLUMNS, MAX_VALUES, RecurrenceKernel, StepKernel};
pub use recurrence::{Age, Recurrence, Warmup};
pub use window::{Fold, Sizes};
pub(crate) use window::{RADIX, WindowKernel, sizes};

use crate::Isa;
use crate::cuda::Generate;

/// A stage whose outputs depend only on a bounded past of its inputs.
pub(crate) trait PureKernel: Sync + Generate {
    /// Writes `call.len` values to each output.
    ///
    /// # Safety
    /// The call must have the stage's shape. Each tap must be readable for `len` values, and a spanning
    /// tap also at each multiple of `stride` back to the span. Outputs must be writable for `len` values
    /// and overlap no tap.
    unsafe fn run(&self, isa: Isa, call: &Call<'_>);

    /// As [`PureKernel::run`]. Returns true if it saw in passing that every value of every tap is finite,
    /// which spares the inputs a pass of their own. False says nothing.
    ///
    /// # Safety
    /// As [`PureKernel::run`].
    unsafe fn run_and_vouch(&self, isa: Isa, call: &Call<'_>) -> bool {
        // SAFETY: the caller's.
        unsafe { self.run(isa, call) };
        false
    }
}

/// One run of a pure stage.
pub(crate) struct Call<'a> {
    pub taps: &'a [*const f64],
    pub params: &'a [f64],
    pub outputs: &'a [*mut f64],
    pub len: usize,
    pub shape: Shape,
    /// How far back in memory the previous bar of a spanning tap is.
    pub stride: usize,
}

/// What a pure stage's taps and parameters mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Map,
    /// Taps are `bars` single bars and then `blocks` ready folds, newest first, and last what else the
    /// finishing map reads. Parameters are those of that map, then the [`Sizes`] of each merge.
    Window {
        bars: usize,
        blocks: usize,
    },
    /// The first `spanning` taps are read at every lag below `span`. Parameters are the filter's own,
    /// then a weight per lag, oldest first.
    Filter {
        spanning: usize,
        span: usize,
    },
    /// The one tap is read at every lag below `span`. The one parameter is the quantile.
    Rank {
        span: usize,
    },
}

impl Shape {
    /// How many lags of the tap at `position` are read.
    pub fn span(self, position: usize) -> usize {
        match self {
            Self::Filter { spanning, span } if position < spanning => span,
            Self::Rank { span } => span,
            _ => 1,
        }
    }
}

/// Runs `$body` with `$at` at the start of each vector of `$len` values, which must fill one vector.
/// The last overlaps the one before it, so there is no scalar tail to compile.
macro_rules! for_each_vector {
    ($at:ident in $len:expr, $lanes:expr => $body:block) => {
        let last = $len - $lanes;
        let mut $at = 0;
        loop {
            $body
            if $at == last {
                break;
            }
            $at = Ord::min($at + $lanes, last);
        }
    };
}
pub(crate) use for_each_vector;

/// The first `K` items, by value, so that a loop keeps them in registers.
#[inline(always)]
pub(crate) fn leading<T: Copy, const K: usize>(items: &[T]) -> [T; K] {
    *items.first_chunk().expect("a call has its stage's shape")
}
