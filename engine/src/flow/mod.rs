//! Expressions as programs. Calls that read the same series share one program, which sees no gaps;
//! the operators between them are programs too, through which a missing value just passes.

mod builder;
mod gaps;
mod operators;
mod pieces;
mod run;

pub(crate) use builder::FlowBuilder;
pub(crate) use gaps::valid_runs;
pub(crate) use operators::fold_constants;
pub(crate) use run::Context;

use barometer_kernels::Program;

/// Programs, in an order in which they can run.
#[derive(Clone)]
pub(crate) struct Flow {
    pub groups: Vec<Group>,
    pub outputs: Vec<Output>,
    /// How many columns the groups write in all.
    pub results: usize,
}

#[derive(Clone)]
pub(crate) struct Group {
    pub program: Program,
    pub inputs: Vec<Source>,
    /// Its outputs are the flow's results from this one on.
    pub first_result: usize,
    /// Whether it holds calls and lags, from which gaps must be kept, rather than operators.
    pub remembers: bool,
}

/// A whole column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Input(usize),
    Result(usize),
}

#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub result: usize,
    /// The first bar with a value, if the inputs have no gaps.
    pub first: usize,
}

impl Flow {
    /// The bars after which every output has a value.
    pub fn needed(&self) -> usize {
        1 + self.outputs.iter().map(|output| output.first).max().unwrap_or(0)
    }

    /// Hands out the outputs, copying only a result that is wanted more than once.
    pub fn take_outputs(&self, mut results: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let mut wanted = vec![0_u32; results.len()];
        self.outputs.iter().for_each(|output| wanted[output.result] += 1);
        let take = |&Output { result, .. }| {
            wanted[result] -= 1;
            if wanted[result] > 0 { results[result].clone() } else { std::mem::take(&mut results[result]) }
        };
        self.outputs.iter().map(take).collect()
    }
}
