//! One bar each of many series: their memory is gathered into columns, the stages run across those in
//! vectors, and what must be remembered is scattered back.

use std::collections::HashMap;

use super::record::{Ring, WOVEN};
use super::{Records, Stepper};
use crate::Program;
use crate::graph::Kernel;
use crate::stage::{Across, Call};

/// Series in a wave, give or take a strip. Not a power of two, so that its columns spread over the cache sets.
const WIDEST: usize = 72;
/// Values in a wave's columns, unless one series alone needs more.
const ROOM: usize = 32 << 10;

/// Ties a column to a place in the record. A state is a ring of one.
#[derive(Clone, Copy)]
struct Link {
    column: usize,
    ring: Ring,
    /// When gathering, the lag. When scattering, the age from which the value is kept.
    bars: usize,
}

/// One row of a wave, or [`WOVEN`] adjacent rows of woven series that are alike in age and closing.
#[derive(Clone, Copy)]
struct Strip {
    row: usize,
    /// Its place in the wave's columns.
    lane: usize,
    /// Where its first record starts.
    record: usize,
    age: usize,
    closed: bool,
}

/// The rows that are computed at once.
#[derive(Default)]
pub(super) struct Wave {
    wide: Vec<Strip>,
    single: Vec<Strip>,
    /// By lane.
    ages: Vec<f64>,
}

/// The columns of one stage.
struct Plug {
    taps: Vec<usize>,
    /// Columns that end a span, and the nodes whose current values they take.
    copies: Vec<(usize, usize)>,
    /// The state before, the state after, and the age, from this column on.
    state: usize,
}

/// Which column holds what. A node's current value is in the column of its own number.
pub(super) struct Wiring {
    columns: usize,
    gathers: Vec<Link>,
    /// Runs of columns, each a lag less than the one before, with their counts.
    spans: Vec<(Link, usize)>,
    scatters: Vec<Link>,
    plugs: Vec<Plug>,
    taps: Vec<*const f64>,
    outputs: Vec<*mut f64>,
}

// SAFETY: the pointers are scratch, rewritten before each use from the stepper's own columns.
unsafe impl Send for Wiring {}
// SAFETY: they are only touched through `&mut`.
unsafe impl Sync for Wiring {}

impl Wiring {
    pub fn new(program: &Program, records: &Records) -> Self {
        let graph = &program.graph;
        let (mut gathers, mut spans, mut scatters, mut plugs) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut columns = graph.nodes;
        let mut gathered = HashMap::new();
        for (index, stage) in graph.stages.iter().enumerate() {
            let mut plug = Plug { taps: Vec::new(), copies: Vec::new(), state: 0 };
            for (position, &tap) in graph.taps_of(stage).iter().enumerate() {
                let (ring, reach) = (records.ring(tap.node), stage.reach(position, tap, 1));
                plug.taps.push(if reach == 0 {
                    tap.node
                } else if reach == tap.lag {
                    *gathered.entry((tap.node, tap.lag)).or_insert_with(|| {
                        gathers.push(Link { column: columns, ring, bars: tap.lag });
                        columns += 1;
                        columns - 1
                    })
                } else {
                    spans.push((Link { column: columns, ring, bars: reach }, reach + 1 - tap.lag.max(1)));
                    columns += reach + 1 - tap.lag;
                    plug.copies.extend((tap.lag == 0).then_some((columns - 1, tap.node)));
                    columns - 1
                });
            }
            let state = records.state(index);
            plug.state = columns;
            for (k, start) in state.clone().enumerate() {
                let ring = Ring { start, mask: 0 };
                gathers.push(Link { column: columns + k, ring, bars: 0 });
                scatters.push(Link { column: columns + state.len() + k, ring, bars: stage.start });
            }
            columns += if matches!(stage.kernel, Kernel::Step(..)) { 2 * state.len() + 1 } else { 0 };
            plugs.push(plug);
        }
        let remembered = (0..graph.nodes).filter(|&node| records.kept()[node] > 0);
        scatters.extend(remembered.map(|node| Link { column: node, ring: records.ring(node), bars: 0 }));
        Self { columns, gathers, spans, scatters, plugs, taps: Vec::new(), outputs: Vec::new() }
    }

    pub fn has_spans(&self) -> bool {
        !self.spans.is_empty()
    }
}

impl Stepper {
    /// Takes each of `rows`, which are in order, as the next bar of `series[row]`, writing its values, once
    /// it has any, to that row of `outputs`. No series may have a row after a closed one. A row that is not closed
    /// leaves no trace.
    pub fn step(
        &mut self,
        mut rows: &[usize],
        series: &[u32],
        closed: &[bool],
        inputs: &[&[f64]],
        outputs: &mut [Vec<f64>],
    ) {
        let widest = (ROOM / self.wiring.columns.max(1)).clamp(1, WIDEST);
        let mut wave = std::mem::take(&mut self.wave);
        while !rows.is_empty() {
            self.take_wave(&mut rows, widest, series, closed, &mut wave);
            let width = wave.ages.len();
            if self.columns.len() < self.wiring.columns * width {
                self.columns.resize(self.wiring.columns * width, 0.0);
            }
            self.gather::<WOVEN>(&wave.wide, width, inputs);
            self.gather::<1>(&wave.single, width, inputs);
            self.run_stages(&wave.ages);
            self.scatter::<WOVEN>(&wave.wide, width, outputs);
            self.scatter::<1>(&wave.single, width, outputs);
        }
        self.wave = wave;
    }

    /// Reading every age before anything else puts all the records on their way from memory at once.
    fn take_wave(
        &self,
        rows: &mut &[usize],
        widest: usize,
        series: &[u32],
        closed: &[bool],
        wave: &mut Wave,
    ) {
        let Wave { wide, single, ages } = wave;
        wide.clear();
        single.clear();
        ages.clear();
        while let Some(&row) = rows.first().filter(|_| ages.len() < widest) {
            let record = self.records.start(series[row] as usize);
            let age = self.memory[record];
            let strip = Strip { row, lane: ages.len(), record, age: age as usize, closed: closed[row] };
            let is_wide = self.records.stride == WOVEN
                && record.is_multiple_of(WOVEN)
                && rows.get(WOVEN - 1) == Some(&(row + WOVEN - 1))
                && series[row..][..WOVEN] == std::array::from_fn::<_, WOVEN, _>(|k| series[row] + k as u32)
                && closed[row..][..WOVEN] == [strip.closed; WOVEN]
                && self.memory[record..][..WOVEN] == [age; WOVEN];
            if is_wide {
                wide.push(strip);
                ages.extend([age; WOVEN]);
            } else {
                single.push(strip);
                ages.push(age);
            }
            *rows = &rows[ages.len() - strip.lane..];
        }
    }

    fn gather<const N: usize>(&mut self, strips: &[Strip], width: usize, inputs: &[&[f64]]) {
        let (memory, stride) = (&self.memory[..], self.records.stride);
        for (input, column) in inputs.iter().zip(self.columns.chunks_mut(width)) {
            strips.iter().for_each(|strip| copy::<N>(input, strip.row, column, strip.lane));
        }
        for link in &self.wiring.gathers {
            let column = &mut self.columns[link.column * width..];
            for strip in strips {
                let from = strip.record + link.ring.slot(strip.age, link.bars) * stride;
                copy::<N>(memory, from, column, strip.lane);
            }
        }
        for &(link, count) in &self.wiring.spans {
            let columns = &mut self.columns[link.column * width..];
            for strip in strips {
                for k in 0..count {
                    let from = strip.record + link.ring.slot(strip.age, link.bars - k) * stride;
                    copy::<N>(memory, from, columns, k * width + strip.lane);
                }
            }
        }
    }

    fn run_stages(&mut self, ages: &[f64]) {
        let (graph, len) = (&self.program.graph, ages.len());
        let Wiring { plugs, taps, outputs, .. } = &mut self.wiring;
        for (stage, plug) in graph.stages.iter().zip(&*plugs) {
            for &(column, node) in &plug.copies {
                self.columns.copy_within(node * len..(node + 1) * len, column * len);
            }
            let state_len = match stage.kernel {
                Kernel::Pure(..) => 0,
                Kernel::Step(kernel, _) => {
                    let own_ages = &mut self.columns[(plug.state + 2 * kernel.state_len()) * len..];
                    for (own, &age) in own_ages.iter_mut().zip(ages) {
                        *own = age - stage.start as f64;
                    }
                    kernel.state_len()
                }
            };
            let base = self.columns.as_mut_ptr();
            let column = |column: usize| base.wrapping_add(column * len);
            let (before, after) =
                (plug.state..plug.state + state_len, plug.state + state_len..plug.state + 2 * state_len);
            let ages = column(after.end);
            taps.clear();
            taps.extend(plug.taps.iter().copied().chain(before).map(|tap| column(tap).cast_const()));
            outputs.clear();
            outputs.extend(stage.outputs.clone().chain(after).map(column));
            let ((inputs, state), (outputs, next_state)) =
                (taps.split_at(plug.taps.len()), outputs.split_at(stage.outputs.len()));
            let params = graph.params_of(stage);
            // SAFETY: every column is `len` long and within `self.columns`; those that a stage writes are
            // its own; a span's columns lie one before the other, `len` apart.
            unsafe {
                match stage.kernel {
                    Kernel::Pure(kernel, shape) => {
                        kernel
                            .run(self.isa, &Call { taps: inputs, params, outputs, len, shape, stride: len });
                    }
                    Kernel::Step(kernel, _) => {
                        kernel.across(
                            self.isa,
                            &Across { inputs, params, ages, state, next_state, outputs, len },
                        );
                    }
                }
            }
        }
    }

    fn scatter<const N: usize>(&mut self, strips: &[Strip], width: usize, outputs: &mut [Vec<f64>]) {
        let (memory, stride) = (&mut self.memory[..], self.records.stride);
        for (output, values) in self.program.outputs.iter().zip(outputs) {
            let column = &self.columns[output.node * width..];
            for strip in strips.iter().filter(|strip| strip.age >= output.first) {
                copy::<N>(column, strip.lane, values, strip.row);
            }
        }
        for link in &self.wiring.scatters {
            let column = &self.columns[link.column * width..];
            for strip in strips.iter().filter(|strip| strip.closed && strip.age >= link.bars) {
                copy::<N>(column, strip.lane, memory, strip.record + link.ring.slot(strip.age, 0) * stride);
            }
        }
        for strip in strips.iter().filter(|strip| strip.closed) {
            memory[strip.record..][..N].fill((strip.age + 1) as f64);
        }
    }
}

#[inline(always)]
fn copy<const N: usize>(source: &[f64], from: usize, target: &mut [f64], to: usize) {
    target[to..to + N].copy_from_slice(&source[from..from + N]);
}
