//! What is remembered of a live series: its age, a ring of recent values per node, and the states.

use std::ops::Range;

use crate::Program;
use crate::graph::Kernel;

/// Holds the value of bar `i` at `start + (i & mask)`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ring {
    pub start: usize,
    pub mask: usize,
}

/// Where things are in each record of a program.
pub(crate) struct Records {
    pub len: usize,
    /// By node, how many past values its readers need, directly or through pure stages.
    pub depths: Vec<usize>,
    /// By node, how many past values are kept. Inputs and recurrences keep their whole depth, so that
    /// all else can be rebuilt from them; pure stages keep only what is read directly.
    kept: Vec<usize>,
    rings: Vec<Ring>,
    states: Vec<Range<usize>>,
}

impl Records {
    pub fn new(program: &Program) -> Self {
        let graph = &program.graph;
        let (mut depths, mut kept) = (vec![0; graph.nodes], vec![0; graph.nodes]);
        for stage in graph.stages.iter().rev() {
            let outputs = stage.outputs.clone();
            let rebuilt = match stage.kernel {
                Kernel::Pure(..) => depths[outputs].iter().copied().max().unwrap_or(0),
                Kernel::Step(..) => {
                    kept[outputs.clone()].copy_from_slice(&depths[outputs]);
                    0
                }
            };
            for (node, reach) in graph.reaches(stage) {
                depths[node] = depths[node].max(reach + rebuilt);
                kept[node] = kept[node].max(reach);
            }
        }
        kept[..graph.inputs].copy_from_slice(&depths[..graph.inputs]);

        // The age and the states come first: every bar touches them all.
        let mut len = 1;
        let mut take = |values: usize| {
            len += values;
            len - values..len
        };
        let states = graph.stages.iter().map(|stage| match stage.kernel {
            Kernel::Step(kernel, _) => take(kernel.state_len()),
            Kernel::Pure(..) => 0..0,
        });
        let states = states.collect();
        let rings = kept.iter().map(|&kept| match kept {
            0 => Ring::default(),
            _ => Ring { start: take(kept.next_power_of_two()).start, mask: kept.next_power_of_two() - 1 },
        });
        let rings = rings.collect();
        Self { len, depths, kept, rings, states }
    }

    pub fn kept(&self) -> &[usize] {
        &self.kept
    }

    pub fn ring(&self, node: usize) -> Ring {
        self.rings[node]
    }

    pub fn state(&self, stage: usize) -> Range<usize> {
        self.states[stage].clone()
    }
}

/// The bars that a record's series has had.
pub(crate) fn age_of(record: &[f64]) -> usize {
    record[0] as usize
}

/// The newest `count` values of a ring, oldest first.
pub(crate) fn newest(record: &[f64], ring: Ring, count: usize) -> impl Iterator<Item = f64> {
    let age = age_of(record);
    (1..=count).rev().map(move |lag| record[ring.start + (age.wrapping_sub(lag) & ring.mask)])
}

/// One series' record.
pub(crate) struct Record<'a>(pub &'a mut [f64]);

impl Record<'_> {
    pub fn age(&self) -> usize {
        age_of(self.0)
    }

    pub fn set_age(&mut self, age: usize) {
        self.0[0] = age as f64;
    }

    pub fn state(&self, place: Range<usize>) -> &[f64] {
        &self.0[place]
    }

    pub fn state_mut(&mut self, place: Range<usize>) -> &mut [f64] {
        &mut self.0[place]
    }

    pub fn read_ring(&self, ring: Ring, values: &mut [f64]) {
        let kept = newest(self.0, ring, values.len());
        for (value, kept) in values.iter_mut().zip(kept) {
            *value = kept;
        }
    }

    /// Takes `values` as those of the newest bars.
    pub fn write_ring(&mut self, ring: Ring, values: &[f64]) {
        let age = self.age();
        for (lag, &value) in (1..).zip(values.iter().rev()) {
            self.0[ring.start + (age.wrapping_sub(lag) & ring.mask)] = value;
        }
    }
}
