//! Where each node's values live during a run.

use std::cell::Cell;
use std::ops::Range;

use crate::graph::{Kernel, Stage};
use crate::{Batch, Program, buffer};

/// Bars in a tile: a few columns of this length fit the first-level cache.
pub(super) const TILE: usize = 512;
/// For a map on its own, which hands nothing on through the cache.
pub(super) const LONG_TILE: usize = 16 << 10;
const SHORTEST_BLOCK: usize = 32 << 10;
/// A matrix has its lanes side by side, so its blocks can be short enough to stay in cache.
const MATRIX_BLOCK: usize = 4 << 10;
const LONGEST_BLOCK: usize = 256 << 10;
/// Values that block-long buffers may take together, and that a thread keeps between runs.
const SCRATCH_BUDGET: usize = 2 << 20;
/// Values in a cache line.
const LINE: usize = 8;

thread_local! {
    static SCRATCH: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Home {
    Unused,
    /// A column of the caller's.
    Column,
    /// Scratch for a tile, or for a block if the values outlive their phase.
    Tile,
    Block,
}

/// A node's buffer. In scratch it is a sliding window: some history, then the rows in hand.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub home: Home,
    /// Where row 0 is, or would be.
    pub origin: *mut f64,
    pub history: usize,
    /// Of an input: the rows before this one need no more checking.
    pub checked: usize,
    /// The first phase that can read it.
    phase: usize,
    /// Where a row with no more than the history before it goes, and the room from there.
    front: *mut f64,
    room: usize,
}

impl Slot {
    pub fn at(&self, row: usize) -> *mut f64 {
        self.origin.wrapping_add(row)
    }

    /// Makes room for `rows`, which follow the rows written last.
    ///
    /// # Safety
    /// `rows` must be no longer than a tile or a block, as the slot's home says.
    #[inline]
    pub unsafe fn slide_to(&mut self, rows: &Range<usize>) {
        if self.home != Home::Column && self.at(rows.end) > self.front.wrapping_add(self.room) {
            if self.history > 0 {
                // SAFETY: both ranges lie within the slot's part of the scratch.
                unsafe {
                    self.front
                        .sub(self.history)
                        .copy_from(self.at(rows.start).sub(self.history), self.history)
                };
            }
            self.origin = self.front.wrapping_sub(rows.start);
        }
    }
}

/// A stage that is to run.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub stage: &'a Stage,
    pub index: usize,
    pub phase: usize,
    /// Before this row it would read from before the start of a caller's column.
    pub earliest: usize,
}

impl Step<'_> {
    pub fn is_pure(&self) -> bool {
        matches!(self.stage.kernel, Kernel::Pure(..))
    }
}

pub(super) struct Layout<'a> {
    pub slots: Vec<Slot>,
    /// By phase; within one, pure stages in graph order and then recurrences by their code.
    pub steps: Vec<Step<'a>>,
    pub block: usize,
    scratch: Vec<f64>,
}

impl<'a> Layout<'a> {
    /// With `kept`, the history to keep of each node, the run resumes a series: inputs are copied to
    /// scratch, behind their own history.
    pub fn new(
        program: &'a Program,
        batch: &Batch<'_>,
        rows: &Range<usize>,
        outputs: impl Iterator<Item = *mut f64>,
        kept: Option<&[usize]>,
    ) -> Self {
        let graph = &program.graph;
        let null = std::ptr::null_mut();
        let unused =
            Slot { home: Home::Unused, origin: null, history: 0, checked: 0, phase: 0, front: null, room: 0 };
        let mut layout = Self {
            slots: vec![unused; graph.nodes],
            steps: Vec::new(),
            block: rows.len(),
            scratch: SCRATCH.take(),
        };
        for (slot, input) in layout.slots.iter_mut().zip(batch.inputs) {
            slot.home = if kept.is_some() { Home::Block } else { Home::Column };
            slot.origin = input.as_ptr().cast_mut();
        }
        // A stage that starts after the longest series has ended need not run, nor keep history.
        let longest = batch.segments.iter().map(Range::len).max().filter(|_| kept.is_none());
        layout.schedule(program, longest.unwrap_or(usize::MAX));
        for (slot, &history) in layout.slots.iter_mut().zip(kept.unwrap_or_default()) {
            slot.history = history;
        }
        for (output, column) in program.outputs.iter().zip(outputs) {
            layout.slots[output.node] = Slot { home: Home::Column, origin: column, ..unused };
        }
        if graph.stride > 1 {
            layout.block = rows.len().min(MATRIX_BLOCK);
        } else if kept.is_some() || !layout.steps.iter().all(Step::is_pure) {
            layout.block = layout.block_len(rows.len(), batch.segments.len());
        }
        layout.place(rows);
        layout
    }

    fn schedule(&mut self, program: &'a Program, horizon: usize) {
        let graph = &program.graph;
        self.steps.reserve(graph.stages.len());
        for (index, stage) in graph.stages.iter().enumerate().filter(|(_, stage)| stage.start < horizon) {
            let phase = graph.taps_of(stage).iter().map(|tap| self.slots[tap.node].phase).max().unwrap_or(0);
            let mut step = Step { stage, index, phase, earliest: 0 };
            for (node, reach) in graph.reaches(stage) {
                let slot = &mut self.slots[node];
                if slot.home == Home::Column {
                    step.earliest = step.earliest.max(reach);
                    continue;
                }
                slot.history = slot.history.max(reach);
                if slot.phase < phase || !step.is_pure() {
                    slot.home = Home::Block;
                }
            }
            for slot in &mut self.slots[stage.outputs.clone()] {
                (slot.home, slot.phase) =
                    if step.is_pure() { (Home::Tile, phase) } else { (Home::Block, phase + 1) };
            }
            self.steps.push(step);
        }
        self.steps.sort_by_key(|step| (step.phase, (!step.is_pure()).then_some(step.stage.code)));
    }

    /// Long enough to fill the lanes with series, or with stretches that dwarf their warm-up.
    fn block_len(&self, rows: usize, segments: usize) -> usize {
        let settles = self.steps.iter().filter_map(|step| match step.stage.kernel {
            Kernel::Step(_, warmup) => warmup.settles,
            Kernel::Pure(..) => None,
        });
        let wanted =
            if segments >= 8 { rows / segments * 16 } else { settles.max().unwrap_or(0).saturating_mul(192) };
        let buffers = self.slots.iter().filter(|slot| slot.home == Home::Block).count();
        let longest = LONGEST_BLOCK.min(SCRATCH_BUDGET / buffers.max(1)).max(TILE);
        let block = wanted.max(SHORTEST_BLOCK).min(longest);
        rows.div_ceil(rows.div_ceil(block)).next_multiple_of(LINE)
    }

    fn place(&mut self, rows: &Range<usize>) {
        let mut needed = LINE;
        for slot in self.slots.iter_mut().filter(|slot| matches!(slot.home, Home::Tile | Home::Block)) {
            let span = if slot.home == Home::Tile { TILE } else { self.block };
            // A long history is moved only every few spans.
            slot.room = (span * (1 + 4 * slot.history / span)).min(rows.len()).next_multiple_of(LINE);
            needed += slot.history.next_multiple_of(LINE) + slot.room;
        }
        if self.scratch.len() < needed {
            self.scratch = buffer::zeroed(needed);
        }
        let mut next = self.scratch.as_mut_ptr();
        next = next.wrapping_add(next.align_offset(LINE * size_of::<f64>()).min(LINE));
        for slot in self.slots.iter_mut().filter(|slot| matches!(slot.home, Home::Tile | Home::Block)) {
            slot.front = next.wrapping_add(slot.history.next_multiple_of(LINE));
            slot.origin = slot.front.wrapping_sub(rows.start);
            next = slot.front.wrapping_add(slot.room);
        }
    }
}

impl Drop for Layout<'_> {
    fn drop(&mut self) {
        if self.scratch.len() <= 2 * SCRATCH_BUDGET {
            SCRATCH.set(std::mem::take(&mut self.scratch));
        }
    }
}
