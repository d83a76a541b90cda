//! Groups the stages of many programs into few launches.

use std::any::TypeId;
use std::cmp::Reverse;

use super::table::MAX_RECORDS;
use crate::Program;
use crate::graph::Stage;

#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    /// Which of the programs it belongs to.
    pub job: usize,
    pub stage: &'a Stage,
    /// The longest chain of stages that wait for it.
    depth: usize,
}

impl Placed<'_> {
    fn key(&self) -> (Reverse<usize>, TypeId) {
        (Reverse(self.depth), self.stage.code)
    }
}

/// Every stage runs as late as it can. The combinations of a sweep end alike, however many blocks their
/// windows began with, so they fall into the same launches; and a column is held no longer than needed.
pub(super) struct Schedule<'a>(Vec<Placed<'a>>);

impl<'a> Schedule<'a> {
    pub fn new(programs: impl Iterator<Item = &'a Program>) -> Self {
        let mut placed = Vec::new();
        for (job, Program { graph, .. }) in programs.enumerate() {
            let mut depths = vec![0; graph.nodes];
            for stage in graph.stages.iter().rev() {
                let depth = depths[stage.outputs.clone()].iter().copied().max().unwrap_or(0);
                for tap in graph.taps_of(stage) {
                    depths[tap.node] = depths[tap.node].max(depth + 1);
                }
                placed.push(Placed { job, stage, depth });
            }
        }
        placed.sort_by_key(Placed::key);
        Self(placed)
    }

    /// In order. The stages of one launch have the same code, and none reads another.
    pub fn launches(&self) -> impl Iterator<Item = &[Placed<'a>]> {
        self.0.chunk_by(|a, b| a.key() == b.key()).flat_map(|alike| alike.chunks(MAX_RECORDS))
    }
}
