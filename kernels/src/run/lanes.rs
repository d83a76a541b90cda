//! Fills a recurrence's lanes with jobs: other series, other parameters, or both.

use std::ptr;

use super::{stretches, yielding};
use crate::simd::{MAX_LANES, STEPS};
use crate::stage::{Lanes, MAX_COLUMNS, MAX_VALUES, RecurrenceKernel};
use crate::{Isa, Warmup};

/// Some tens of microseconds of work, after which the thread may yield.
const LONGEST_RUN: usize = 1024 * STEPS;

/// A run of a recurrence over the next `len` bars of one series.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub inputs: [*const f64; MAX_COLUMNS],
    pub outputs: [*mut f64; MAX_COLUMNS],
    pub params: &'a [f64],
    pub state: [f64; MAX_VALUES],
    pub warmup: Warmup,
    pub age: usize,
    pub len: usize,
}

impl<'a> Job<'a> {
    pub fn new(params: &'a [f64], warmup: Warmup, age: usize, len: usize) -> Self {
        let (inputs, outputs) = ([ptr::null(); MAX_COLUMNS], [ptr::null_mut(); MAX_COLUMNS]);
        Self { inputs, outputs, params, state: [0.0; MAX_VALUES], warmup, age, len }
    }

    /// Moves on without computing.
    pub fn skip(&mut self, bars: usize) {
        self.inputs = self.inputs.map(|input| input.wrapping_add(bars));
        self.outputs = self.outputs.map(|output| output.wrapping_add(bars));
        self.age += bars;
        self.len -= bars;
    }
}

/// Takes the chosen jobs over `bars` bars, side by side. Spare lanes repeat the first job.
///
/// # Safety
/// Each job must have `bars` bars left, and meet the terms of [`RecurrenceKernel::along`].
pub(super) unsafe fn advance(
    kernel: &dyn RecurrenceKernel,
    isa: Isa,
    jobs: &mut [Job<'_>],
    chosen: &[usize],
    bars: usize,
) {
    for done in (0..bars).step_by(LONGEST_RUN) {
        let run = LONGEST_RUN.min(bars - done);
        // SAFETY: the caller's.
        unsafe { advance_at_once(kernel, isa, jobs, chosen, run) };
        yielding::after(run * isa.lanes());
    }
}

/// # Safety
/// As for [`advance`].
unsafe fn advance_at_once(
    kernel: &dyn RecurrenceKernel,
    isa: Isa,
    jobs: &mut [Job<'_>],
    chosen: &[usize],
    bars: usize,
) {
    let state_len = kernel.state_len();
    let mut lanes = Lanes {
        inputs: [[ptr::null(); MAX_LANES]; MAX_COLUMNS],
        outputs: [[ptr::null_mut(); MAX_LANES]; MAX_COLUMNS],
        params: [[0.0; MAX_LANES]; MAX_VALUES],
        state: [[0.0; MAX_LANES]; MAX_VALUES],
        age: [0.0; MAX_LANES],
        same_inputs: chosen.iter().all(|&index| jobs[index].inputs == jobs[chosen[0]].inputs),
    };
    let mut seeding = 0;
    for lane in 0..isa.lanes() {
        let job = &jobs[*chosen.get(lane).unwrap_or(&chosen[0])];
        for k in 0..MAX_COLUMNS {
            (lanes.inputs[k][lane], lanes.outputs[k][lane]) = (job.inputs[k], job.outputs[k]);
        }
        for (row, &param) in lanes.params.iter_mut().zip(job.params) {
            row[lane] = param;
        }
        for (row, &value) in lanes.state.iter_mut().zip(&job.state[..state_len]) {
            row[lane] = value;
        }
        lanes.age[lane] = job.age as f64;
        seeding = job.warmup.seeding.saturating_sub(job.age).max(seeding);
    }
    // SAFETY: the caller's.
    unsafe { kernel.along(isa, &mut lanes, bars, seeding) };
    for (lane, &index) in chosen.iter().enumerate() {
        let job = &mut jobs[index];
        for (value, row) in job.state[..state_len].iter_mut().zip(&lanes.state) {
            *value = row[lane];
        }
        job.skip(bars);
    }
}

/// # Safety
/// As [`advance`].
pub(super) unsafe fn advance_scalar(kernel: &dyn RecurrenceKernel, job: &mut Job<'_>, bars: usize) {
    // SAFETY: the caller's.
    unsafe { advance(kernel, Isa::SCALAR, std::slice::from_mut(job), &[0], bars) }
}

/// Runs every job to its end. A lane whose job ends takes the next.
///
/// # Safety
/// Each job's inputs must be readable and its outputs writable for its length, with no output
/// overlapping any other column.
pub(super) unsafe fn run_all(kernel: &dyn RecurrenceKernel, isa: Isa, jobs: &mut [Job<'_>]) {
    let mut waiting = 0..jobs.len();
    let (mut running, mut count) = ([0; MAX_LANES], 0);
    loop {
        while count < isa.lanes()
            && let Some(next) = waiting.next()
        {
            running[count] = next;
            count += 1;
        }
        let chosen = &running[..count];
        let lens = chosen.iter().map(|&index| jobs[index].len);
        let (Some(shortest), Some(longest)) = (lens.clone().min(), lens.max()) else { return };
        let apart: usize = chosen.iter().map(|&index| stretches::cost(isa, &jobs[index])).sum();
        let go_apart = count == 1 || (count < isa.lanes() && apart <= longest);
        if !go_apart {
            // SAFETY: the caller's, for no more bars than the shortest has.
            unsafe { advance(kernel, isa, jobs, chosen, shortest / STEPS * STEPS) };
        }
        for lane in (0..count).rev() {
            let job = &mut jobs[running[lane]];
            if go_apart || job.len < STEPS {
                // SAFETY: the caller's.
                unsafe { stretches::run(kernel, isa, job) };
                count -= 1;
                running[lane] = running[count];
            }
        }
    }
}
