use std::any::TypeId;
use std::marker::PhantomData;

use super::{Graph, Kernel, Series};
use crate::Identity;
use crate::stage::{MapKernel, Shape};

/// A graph cut down to what its outputs need. Each output is a node of its own that no stage reads, so
/// it can be written straight to the caller's column.
#[derive(Clone)]
pub struct Program {
    pub(crate) graph: Graph,
    pub(crate) outputs: Vec<Series>,
}

/// How far back a value depends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Memory {
    /// On exactly this many bars.
    Window(usize),
    /// On every bar, but measurably only on about this many.
    Fading(usize),
    Unbounded,
}

impl Graph {
    pub fn finish(mut self, mut outputs: Vec<Series>) -> Program {
        #[derive(Clone, Copy, Default)]
        struct Use {
            wanted: bool,
            taken: bool,
        }
        let mut uses = vec![Use::default(); self.nodes];
        for output in &outputs {
            uses[output.node].wanted = true;
        }
        for stage in self.stages.iter().rev() {
            if uses[stage.outputs.clone()].iter().any(|node| node.wanted) {
                for tap in self.taps_of(stage) {
                    uses[tap.node] = Use { wanted: true, taken: true };
                }
            }
        }
        for output in &mut outputs {
            if output.node < self.inputs || output.lag > 0 {
                uses[output.node].taken = true;
            }
        }
        for output in &mut outputs {
            if std::mem::replace(&mut uses[output.node].taken, true) {
                *output = self.copy(*output);
            }
        }
        self.stages
            .retain(|stage| uses.get(stage.outputs.clone()).is_none_or(|n| n.iter().any(|node| node.wanted)));
        Program { graph: self, outputs }
    }

    fn copy(&mut self, series: Series) -> Series {
        type Copier = MapKernel<Identity, 1, 0, 1>;
        const COPIER: &Copier = &MapKernel(PhantomData);
        self.taps.push(series);
        let stage = self.pending(Kernel::Pure(COPIER, Shape::Map), TypeId::of::<Copier>(), series.first, 1);
        let [copy] = self.push(stage, 0).results();
        copy
    }
}

impl Program {
    /// The first bar at which an output has a value.
    pub fn first(&self, output: usize) -> usize {
        self.outputs[output].first
    }

    pub fn output_count(&self) -> usize {
        self.outputs.len()
    }

    /// The longest memory among the outputs.
    pub fn memory(&self) -> Memory {
        let mut back = vec![0; self.graph.nodes];
        let mut fading = false;
        for stage in &self.graph.stages {
            let mut bars =
                self.graph.reaches(stage).map(|(node, reach)| back[node] + reach).max().unwrap_or(0);
            if let Kernel::Step(_, warmup) = stage.kernel {
                let Some(settles) = warmup.settles else { return Memory::Unbounded };
                bars += settles;
                fading = true;
            }
            back[stage.outputs.clone()].fill(bars);
        }
        let bars = 1 + self.outputs.iter().map(|output| back[output.node]).max().unwrap_or(0);
        if fading { Memory::Fading(bars) } else { Memory::Window(bars) }
    }
}
