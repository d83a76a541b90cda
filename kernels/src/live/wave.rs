//! One bar each of many series: their memory is gathered into columns, the stages run across those in
//! vectors, and what must be remembered is scattered back.

use std::collections::HashMap;

use super::record::{Ring, age_of};
use super::{Records, Stepper};
use crate::Program;
use crate::graph::Kernel;
use crate::stage::{Across, Call};

/// Series in a wave, at most. Not a power of two, so that its columns spread over the cache sets.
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
                let (ring, reach) = (records.ring(tap.node), stage.reach(position, tap));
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
}

impl Stepper {
    /// Takes each of `rows` as the next bar of `series[row]`, writing its values to that row of
    /// `outputs`. No series may have a row after a closed one. A row that is not closed leaves no trace.
    pub fn step(
        &mut self,
        rows: &[usize],
        series: &[u32],
        closed: &[bool],
        inputs: &[&[f64]],
        outputs: &mut [Vec<f64>],
    ) {
        let width = (ROOM / self.wiring.columns.max(1)).clamp(1, WIDEST);
        for wave in rows.chunks(width) {
            let mut ages = [0; WIDEST];
            self.gather(wave, series, inputs, &mut ages);
            self.run_stages(&ages[..wave.len()]);
            let column = |node: usize| &self.columns[node * wave.len()..][..wave.len()];
            for (output, values) in self.program.outputs.iter().zip(&mut *outputs) {
                for ((&row, &value), &age) in wave.iter().zip(column(output.node)).zip(&ages) {
                    values[row] = if age >= output.first { value } else { f64::NAN };
                }
            }
            self.scatter(wave, series, closed, &ages);
        }
    }

    fn gather(&mut self, wave: &[usize], series: &[u32], inputs: &[&[f64]], ages: &mut [usize]) {
        let (width, len) = (wave.len(), self.records.len);
        if self.columns.len() < self.wiring.columns * width {
            self.columns.resize(self.wiring.columns * width, 0.0);
        }
        // The ages first, so that all the records are on their way from memory at once.
        for (age, &row) in ages.iter_mut().zip(wave) {
            *age = age_of(&self.memory[series[row] as usize * len..]);
        }
        for (input, column) in inputs.iter().zip(self.columns.chunks_mut(width)) {
            for (value, &row) in column.iter_mut().zip(wave) {
                *value = input[row];
            }
        }
        for (lane, (&row, &age)) in wave.iter().zip(&*ages).enumerate() {
            let record = &self.memory[series[row] as usize * len..][..len];
            let columns = &mut self.columns[lane..];
            let read = |ring: Ring, lag: usize| record[ring.start + (age.wrapping_sub(lag) & ring.mask)];
            for link in &self.wiring.gathers {
                columns[link.column * width] = read(link.ring, link.bars);
            }
            for &(link, count) in &self.wiring.spans {
                for k in 0..count {
                    columns[(link.column + k) * width] = read(link.ring, link.bars - k);
                }
            }
        }
    }

    fn run_stages(&mut self, ages: &[usize]) {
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
                        *own = (age as i64 - stage.start as i64) as f64;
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

    fn scatter(&mut self, wave: &[usize], series: &[u32], closed: &[bool], ages: &[usize]) {
        let (width, len) = (wave.len(), self.records.len);
        for (lane, (&row, &age)) in wave.iter().zip(ages).enumerate().filter(|&(_, (&row, _))| closed[row]) {
            let record = &mut self.memory[series[row] as usize * len..][..len];
            let columns = &self.columns[lane..];
            for link in self.wiring.scatters.iter().filter(|link| age >= link.bars) {
                record[link.ring.start + (age & link.ring.mask)] = columns[link.column * width];
            }
            record[0] = (age + 1) as f64;
        }
    }
}
