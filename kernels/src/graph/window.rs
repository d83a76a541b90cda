//! Cuts a window into blocks of 1, 4, 16, ... bars.
//!
//! Each size of block is a stage that merges four of the size below, and is shared by the windows over one
//! series whose periods are equal modulo 4. A last stage merges the blocks that the period's base-4 digits call for, with the
//! smallest at the newest end, so that no size but the largest is needed further back than the next.

use std::marker::PhantomData;

use super::{Graph, Series, latest_first};
use crate::stage::{RADIX, Shape, WindowKernel, sizes};
use crate::{Fold, Identity, Map};

/// Merging up to this many of the largest blocks is cheaper than a pass for the next size.
const MOST_OF_LARGEST: usize = 7;

impl Graph {
    /// Folds each window of `period` bars by `F`, and passes the result through `M`.
    pub fn window<F, M, const IN: usize, const ACC: usize, const PARAMS: usize, const OUT: usize>(
        &mut self,
        fold: F,
        inputs: [Series; IN],
        period: usize,
        map: M,
        params: [f64; PARAMS],
    ) -> [Series; OUT]
    where
        F: Fold<IN, ACC>,
        M: Map<ACC, PARAMS, OUT>,
    {
        self.window_beside(fold, inputs, period, map, [], params)
    }

    /// As [`Graph::window`], but `M` takes the values of `beside` after the fold's. That saves a pass.
    pub fn window_beside<
        F,
        M,
        const IN: usize,
        const ACC: usize,
        const MORE: usize,
        const ALL: usize,
        const PARAMS: usize,
        const OUT: usize,
    >(
        &mut self,
        _: F,
        inputs: [Series; IN],
        period: usize,
        _: M,
        beside: [Series; MORE],
        params: [f64; PARAMS],
    ) -> [Series; OUT]
    where
        F: Fold<IN, ACC>,
        M: Map<ALL, PARAMS, OUT>,
    {
        const { assert!(ACC + MORE == ALL) };
        assert!(period > 0);
        let first = latest_first(&inputs);
        // The series of each size, end to end: `IN` of single bars, then `ACC` for each size of block.
        let mut levels = Vec::with_capacity(IN + 4 * ACC);
        levels.extend(inputs);
        // Blocks end where the single bars do, so they are read at lags that suit vector loads.
        let odd = period % RADIX;
        let mut size = 1;
        while period / size > MOST_OF_LARGEST {
            let below = &levels[levels.len() - if size == 1 { IN } else { ACC }..];
            let mut parts = Parts::default();
            parts.push(self, below, size, RADIX, if size == 1 { odd } else { 0 });
            let kernel = &WindowKernel::<F, Identity, IN, ACC, ACC, 0, ACC>(PhantomData);
            size *= RADIX;
            levels.extend::<[Series; ACC]>(self.add_pure(kernel, parts.shape(), first + odd + size - 1));
        }

        self.params.extend(params);
        let shape = self.push_digits(&levels, IN, ACC, period, size);
        self.taps.extend(beside);
        let start = (first + period - 1).max(latest_first(&beside));
        self.add_pure(&WindowKernel::<F, M, IN, ACC, ALL, PARAMS, OUT>(PhantomData), shape, start)
    }

    fn push_digits(
        &mut self,
        levels: &[Series],
        bar: usize,
        block: usize,
        period: usize,
        largest: usize,
    ) -> Shape {
        let mut parts = Parts::default();
        let (bars, blocks) = levels.split_at(bar);
        let mut size = 1;
        for level in std::iter::once(bars).chain(blocks.chunks(block)) {
            let count = if size == largest { period / size } else { period / size % RADIX };
            parts.push(self, level, size, count, if size == 1 { 0 } else { parts.covered - parts.bars });
            size *= RADIX;
        }
        parts.shape()
    }
}

/// The parts of a stage so far, from the newest back.
#[derive(Default)]
struct Parts {
    bars: usize,
    blocks: usize,
    covered: usize,
}

impl Parts {
    /// Adds `count` runs of `size` bars, the newest of them at `lag` in its level.
    fn push(&mut self, graph: &mut Graph, level: &[Series], size: usize, count: usize, lag: usize) {
        for run in 0..count {
            graph.taps.extend(level.iter().map(|series| series.lag(lag + run * size)));
            if self.covered > 0 {
                graph.params.extend(sizes(size, self.covered));
            }
            self.covered += size;
        }
        *(if size == 1 { &mut self.bars } else { &mut self.blocks }) += count;
    }

    fn shape(&self) -> Shape {
        Shape::Window { bars: self.bars, blocks: self.blocks }
    }
}
