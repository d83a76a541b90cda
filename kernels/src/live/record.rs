//! What is remembered of a live series: its age, a ring of recent values per node, and the states.

use std::ops::{Deref, DerefMut, Range};

use crate::Program;
use crate::graph::Kernel;

/// Series whose records are woven together, value by value. Neighbours that get their bars together,
/// as the symbols of a market do, then share each cache line and move as one vector.
pub(super) const WOVEN: usize = 8;
/// Longer records lie apart, so that a lone series does not pay for seven others.
const LONGEST_WOVEN: usize = 512;

/// Holds the value of bar `i` at `start + (i & mask)`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ring {
    pub start: usize,
    pub mask: usize,
}

impl Ring {
    #[inline]
    pub fn slot(self, age: usize, lag: usize) -> usize {
        self.start + (age.wrapping_sub(lag) & self.mask)
    }
}

/// Where things are in each record of a program.
pub(crate) struct Records {
    pub len: usize,
    /// How far apart in memory a record's values are: [`WOVEN`] or 1.
    pub stride: usize,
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
        let stride = if len <= LONGEST_WOVEN { WOVEN } else { 1 };
        Self { len, stride, depths, kept, rings, states }
    }

    /// The values of memory that so many series take.
    pub fn room(&self, series: usize) -> usize {
        series.next_multiple_of(self.stride) * self.len
    }

    /// Where a series' record starts.
    #[inline]
    pub fn start(&self, series: usize) -> usize {
        let place = series & (self.stride - 1);
        (series - place) * self.len + place
    }

    pub fn of<'a>(&self, series: usize, memory: &'a [f64]) -> Record<&'a [f64]> {
        Record { values: &memory[self.start(series)..], stride: self.stride }
    }

    pub fn of_mut<'a>(&self, series: usize, memory: &'a mut [f64]) -> Record<&'a mut [f64]> {
        Record { values: &mut memory[self.start(series)..], stride: self.stride }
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

/// One series' record.
pub(crate) struct Record<V> {
    values: V,
    stride: usize,
}

impl<V: Deref<Target = [f64]>> Record<V> {
    /// The bars that the series has had.
    pub fn age(&self) -> usize {
        self.values[0] as usize
    }

    pub fn state(&self, slots: Range<usize>) -> impl Iterator<Item = f64> {
        slots.map(|slot| self.values[slot * self.stride])
    }

    /// The newest `count` values of a ring, oldest first.
    pub fn newest(&self, ring: Ring, count: usize) -> impl Iterator<Item = f64> {
        let age = self.age();
        (1..=count).rev().map(move |lag| self.values[ring.slot(age, lag) * self.stride])
    }

    pub fn read_ring(&self, ring: Ring, values: &mut [f64]) {
        let kept = self.newest(ring, values.len());
        values.iter_mut().zip(kept).for_each(|(value, kept)| *value = kept);
    }
}

impl<V: DerefMut<Target = [f64]>> Record<V> {
    pub fn set_age(&mut self, age: usize) {
        self.values[0] = age as f64;
    }

    pub fn state_mut(&mut self, slots: Range<usize>) -> impl Iterator<Item = &mut f64> {
        self.values.iter_mut().step_by(self.stride).skip(slots.start).take(slots.len())
    }

    /// Takes `values` as those of the newest bars.
    pub fn write_ring(&mut self, ring: Ring, values: &[f64]) {
        let age = self.age();
        for (lag, &value) in (1..).zip(values.iter().rev()) {
            self.values[ring.slot(age, lag) * self.stride] = value;
        }
    }
}
