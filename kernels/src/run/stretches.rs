//! Lanes over time, for a recurrence on one long series.
//!
//! Each lane but the first starts afresh some way before its own stretch, and so holds a guess. The
//! guess counts only from a mark at which its state equals the true one bit for bit: from there the two
//! cannot differ. Bars before that mark are redone with the scalar step.

use super::lanes::{Job, advance, advance_scalar};
use crate::Isa;
use crate::simd::{MAX_LANES, STEPS};
use crate::stage::{MAX_VALUES, RecurrenceKernel};

/// The marks in a stretch, as 64ths of it. They are dense at first, where a late guess most often meets.
const MARKS: [usize; 6] = [0, 1, 4, 16, 36, 64];

/// Every lane runs `lead + stretch` bars, and starts `stretch` bars after the one before it.
struct Split {
    lead: usize,
    stretch: usize,
}

fn split(isa: Isa, job: &Job<'_>) -> Option<Split> {
    let lead = job.warmup.settles?.max(job.warmup.seeding).checked_next_multiple_of(STEPS)?;
    let mut steps = job.len.checked_sub(lead)? / isa.lanes() / STEPS;
    // Lanes a power of two apart would compete for one cache set.
    steps -= 2 * usize::from(steps.is_multiple_of(32) && steps > 0);
    let stretch = steps * STEPS;
    (2 * (lead + stretch) + 64 < job.len && isa.lanes() > 1).then_some(Split { lead, stretch })
}

/// What [`run`] costs, in vector steps.
pub(super) fn cost(isa: Isa, job: &Job<'_>) -> usize {
    split(isa, job).map_or(job.len * 2 / 3, |split| split.lead + split.stretch)
}

/// Runs one job to its end.
///
/// # Safety
/// As [`super::lanes::run_all`].
pub(super) unsafe fn run(kernel: &dyn RecurrenceKernel, isa: Isa, job: &mut Job<'_>) {
    if let Some(split) = split(isa, job) {
        // SAFETY: the caller's.
        unsafe { run_split(kernel, isa, job, split) };
    }
    // SAFETY: the caller's.
    unsafe { advance_scalar(kernel, job, job.len) };
}

unsafe fn run_split(
    kernel: &dyn RecurrenceKernel,
    isa: Isa,
    truth: &mut Job<'_>,
    Split { lead, stretch }: Split,
) {
    let chosen = &[0, 1, 2, 3, 4, 5, 6, 7][..isa.lanes()];
    let mut guesses = [*truth; MAX_LANES];
    for &lane in &chosen[1..] {
        guesses[lane].skip(lane * stretch);
        (guesses[lane].state, guesses[lane].age) = ([0.0; MAX_VALUES], 0);
    }

    // What a lane writes during its lead, the lanes before it overwrite later.
    let marks = MARKS.map(|mark| stretch / STEPS * mark / 64 * STEPS);
    let mut states = [[[0.0; MAX_VALUES]; MAX_LANES]; MARKS.len()];
    let mut done = 0;
    for (mark, states) in marks.iter().zip(&mut states) {
        // SAFETY: the last lane ends at `lanes * stretch + lead`, within the job.
        unsafe { advance(kernel, isa, &mut guesses, chosen, lead + mark - done) };
        done = lead + mark;
        *states = std::array::from_fn(|lane| guesses[lane].state);
    }

    *truth = guesses[0];
    for &lane in &chosen[1..] {
        let mut redone = 0;
        for (&mark, states) in marks.iter().zip(&states) {
            // SAFETY: the mark lies within this lane's stretch.
            unsafe { advance_scalar(kernel, truth, mark - redone) };
            redone = mark;
            if truth.state.map(f64::to_bits) == states[lane].map(f64::to_bits) {
                truth.skip(stretch - redone);
                truth.state = guesses[lane].state;
                break;
            }
        }
    }
}
