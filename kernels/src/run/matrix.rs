//! Series that take strict turns, as in a matrix with a row per time, run where they lie.
//!
//! To a pure stage they are one series whose lags are that many times longer. A recurrence steps along each
//! row with a lane per series, so nothing is transposed.

use std::ops::Range;

use super::layout::Slot;
use crate::graph::{Graph, Kernel, Stage};
use crate::stage::{Across, MAX_COLUMNS, MAX_VALUES, Shape};
use crate::{Isa, Program};

impl Program {
    /// The same for a batch whose one segment is whole rows of `series` series.
    pub fn for_matrix(&self, series: usize) -> Self {
        let mut program = self.clone();
        program.graph.stride = series;
        for tap in program.graph.taps.iter_mut().chain(&mut program.outputs) {
            (tap.lag, tap.first) = (tap.lag * series, tap.first * series);
        }
        program.graph.stages.iter_mut().for_each(|stage| stage.start *= series);
        program
    }

    /// Whether that pays on series of this many bars. It does not for an order statistic, which must slide
    /// along one series, nor where the history that is kept would rival the data.
    pub fn suits_matrix(&self, bars: usize) -> bool {
        let ranks = |stage: &Stage| matches!(stage.kernel, Kernel::Pure(_, Shape::Rank { .. }));
        !self.graph.stages.iter().any(ranks) && self.history() <= bars / 2
    }

    /// The earlier values, in all, that a run keeps of each series.
    fn history(&self) -> usize {
        let graph = &self.graph;
        let mut history = vec![0; graph.nodes];
        for (node, reach) in graph.stages.iter().flat_map(|stage| graph.reaches(stage)) {
            history[node] = reach.max(history[node]);
        }
        let states = graph.stages.iter().map(|stage| match stage.kernel {
            Kernel::Step(kernel, _) => kernel.state_len(),
            Kernel::Pure(..) => 0,
        });
        history[graph.inputs..].iter().copied().chain(states).sum()
    }
}

/// One recurrence's states, before and after the row in hand.
#[derive(Clone, Default)]
pub(super) struct RowStates {
    values: Vec<f64>,
    ages: Vec<f64>,
}

impl RowStates {
    /// Steps over `places`, which follow those done before. The stage's first row is at `origin`.
    ///
    /// # Safety
    /// At those places the stage's taps must be readable and its outputs writable.
    pub unsafe fn step(
        &mut self,
        isa: Isa,
        graph: &Graph,
        stage: &Stage,
        slots: &[Slot],
        origin: usize,
        places: Range<usize>,
    ) {
        let Kernel::Step(kernel, _) = stage.kernel else { unreachable!("only a recurrence has state") };
        let (series, state_len) = (graph.stride, kernel.state_len());
        self.values.resize(2 * state_len * series, 0.0);
        self.ages.resize(series, 0.0);
        let values = self.values.as_mut_ptr();
        let mut start = places.start.max(origin);
        while start < places.end {
            let (age, first) = ((start - origin) / series, (start - origin) % series);
            let len = (series - first).min(places.end - start);
            self.ages[..len].fill(age as f64);
            let state = |age: usize, k: usize| values.wrapping_add((2 * k + age % 2) * series + first);
            let before: [_; MAX_VALUES] = std::array::from_fn(|k| state(age, k).cast_const());
            let after: [_; MAX_VALUES] = std::array::from_fn(|k| state(age + 1, k));
            let (mut inputs, mut outputs) =
                ([std::ptr::null(); MAX_COLUMNS], [std::ptr::null_mut(); MAX_COLUMNS]);
            for (input, tap) in inputs.iter_mut().zip(graph.taps_of(stage)) {
                *input = slots[tap.node].at(start).wrapping_sub(tap.lag).cast_const();
            }
            for (output, slot) in outputs.iter_mut().zip(&slots[stage.outputs.clone()]) {
                *output = slot.at(start);
            }
            let (params, ages) = (graph.params_of(stage), self.ages.as_ptr());
            let call = Across {
                inputs: &inputs,
                params,
                ages,
                state: &before,
                next_state: &after,
                outputs: &outputs,
                len,
            };
            // SAFETY: the caller's; the two sets of states lie apart, each with room for every series.
            unsafe { kernel.across(isa, &call) };
            start += len;
        }
    }
}
