//! Joins stages into a graph, in which equal stages are one.

mod program;
mod window;

use std::any::TypeId;
use std::marker::PhantomData;
use std::ops::Range;

pub use program::{Memory, Program};

use crate::stage::{FilterKernel, MapKernel, PureKernel, RankKernel, RecurrenceKernel, Shape, StepKernel};
use crate::{Filter, Map, Recurrence, Warmup};

/// An input or a stage's result, some bars ago.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Series {
    pub(crate) node: usize,
    pub(crate) lag: usize,
    pub(crate) first: usize,
}

impl Series {
    /// The value `bars` ago.
    pub fn lag(self, bars: usize) -> Self {
        Self { lag: self.lag + bars, first: self.first + bars, ..self }
    }

    /// The first bar with a value.
    pub fn first(self) -> usize {
        self.first
    }

    /// The same values, but none before bar `first`.
    pub fn starting_at(self, first: usize) -> Self {
        Self { first: self.first.max(first), ..self }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Kernel {
    Pure(&'static dyn PureKernel, Shape),
    Step(&'static dyn RecurrenceKernel, Warmup),
}

#[derive(Clone)]
pub(crate) struct Stage {
    pub kernel: Kernel,
    /// The same for stages that run the same code.
    pub code: TypeId,
    /// The first bar at which all its taps have values.
    pub start: usize,
    pub taps: Range<usize>,
    pub params: Range<usize>,
    /// The nodes that it writes.
    pub outputs: Range<usize>,
}

impl Stage {
    /// The greatest lag that is read of the tap at `position`.
    pub fn reach(&self, position: usize, tap: Series, stride: usize) -> usize {
        match self.kernel {
            Kernel::Pure(_, shape) => tap.lag + (shape.span(position) - 1) * stride,
            Kernel::Step(..) => tap.lag,
        }
    }

    /// The first bar at which its outputs have values.
    pub fn first(&self) -> usize {
        match self.kernel {
            Kernel::Pure(..) => self.start,
            Kernel::Step(_, warmup) => self.start + warmup.first,
        }
    }

    fn results<const OUT: usize>(&self) -> [Series; OUT] {
        std::array::from_fn(|k| Series { node: self.outputs.start + k, lag: 0, first: self.first() })
    }
}

/// Stages over inputs without gaps, in an order in which they can run. The first nodes are the inputs.
#[derive(Clone)]
pub struct Graph {
    pub(crate) inputs: usize,
    pub(crate) nodes: usize,
    pub(crate) stages: Vec<Stage>,
    pub(crate) taps: Vec<Series>,
    pub(crate) params: Vec<f64>,
    /// Places from one bar of a series to its next. Lags and first bars are counted in places.
    pub(crate) stride: usize,
    hashes: Vec<u64>,
}

impl Default for Graph {
    fn default() -> Self {
        let (stages, taps, params, hashes) = Default::default();
        Self { inputs: 0, nodes: 0, stages, taps, params, stride: 1, hashes }
    }
}

impl Graph {
    pub fn new(inputs: usize) -> Self {
        let (stages, hashes) = (Vec::with_capacity(6), Vec::with_capacity(6));
        Self {
            inputs,
            nodes: inputs,
            stride: 1,
            stages,
            hashes,
            taps: Vec::with_capacity(32),
            params: Vec::with_capacity(64),
        }
    }

    pub fn input(&self, index: usize) -> Series {
        assert!(index < self.inputs);
        Series { node: index, lag: 0, first: 0 }
    }

    /// How many stages it has, and how many parameters and weights.
    pub fn size(&self) -> (usize, usize) {
        (self.stages.len(), self.params.len())
    }

    pub fn map<M, const IN: usize, const PARAMS: usize, const OUT: usize>(
        &mut self,
        _: M,
        inputs: [Series; IN],
        params: [f64; PARAMS],
    ) -> [Series; OUT]
    where
        M: Map<IN, PARAMS, OUT>,
    {
        self.taps.extend(inputs);
        self.params.extend(params);
        self.add_pure(&MapKernel::<M, IN, PARAMS, OUT>(PhantomData), Shape::Map, latest_first(&inputs))
    }

    /// Filters as many bars of `past` as there are `weights`, which come oldest first.
    pub fn filter<
        F,
        const PAST: usize,
        const NOW: usize,
        const PARAMS: usize,
        const ACC: usize,
        const OUT: usize,
    >(
        &mut self,
        _: F,
        past: [Series; PAST],
        weights: impl IntoIterator<Item = f64>,
        now: [Series; NOW],
        params: [f64; PARAMS],
    ) -> [Series; OUT]
    where
        F: Filter<PAST, NOW, PARAMS, ACC, OUT>,
    {
        let span = self.push_filter(&past, weights, &now, &params);
        let start = (latest_first(&past) + span - 1).max(latest_first(&now));
        let kernel = &FilterKernel::<F, PAST, NOW, PARAMS, ACC, OUT>(PhantomData);
        self.add_pure(kernel, Shape::Filter { spanning: PAST, span }, start)
    }

    /// A filter that does not wait for its span to fill. Taps from before the start of `past` hold
    /// arbitrary bits, which it must leave out by a select. `past` must be the results of stages.
    pub fn early_filter<
        F,
        const PAST: usize,
        const NOW: usize,
        const PARAMS: usize,
        const ACC: usize,
        const OUT: usize,
    >(
        &mut self,
        _: F,
        past: [Series; PAST],
        weights: impl IntoIterator<Item = f64>,
        now: [Series; NOW],
        params: [f64; PARAMS],
    ) -> [Series; OUT]
    where
        F: Filter<PAST, NOW, PARAMS, ACC, OUT>,
    {
        assert!(
            past.iter().all(|series| series.node >= self.inputs),
            "an input has no bars before its first"
        );
        let span = self.push_filter(&past, weights, &now, &params);
        let start = latest_first(&past).max(latest_first(&now));
        let kernel = &FilterKernel::<F, PAST, NOW, PARAMS, ACC, OUT>(PhantomData);
        self.add_pure(kernel, Shape::Filter { spanning: PAST, span }, start)
    }

    /// The quantile (0 to 1) of each window of `period` bars, interpolated between neighbours.
    pub fn quantile(&mut self, series: Series, period: usize, quantile: f64) -> Series {
        assert!(period > 0);
        self.taps.push(series);
        self.params.push(quantile);
        let [result] = self.add_pure(&RankKernel, Shape::Rank { span: period }, series.first + period - 1);
        result
    }

    /// A recurrence that starts once all its inputs have values.
    pub fn recurrence<R, const IN: usize, const PARAMS: usize, const STATE: usize, const OUT: usize>(
        &mut self,
        _: R,
        inputs: [Series; IN],
        params: [f64; PARAMS],
        warmup: Warmup,
    ) -> [Series; OUT]
    where
        R: Recurrence<IN, PARAMS, STATE, OUT>,
    {
        self.taps.extend(inputs);
        self.params.extend(params);
        let kernel = Kernel::Step(&StepKernel::<R, IN, PARAMS, STATE, OUT>(PhantomData), warmup);
        let code = TypeId::of::<StepKernel<R, IN, PARAMS, STATE, OUT>>();
        self.add(kernel, code, latest_first(&inputs), OUT).results()
    }

    /// Returns the span.
    fn push_filter(
        &mut self,
        past: &[Series],
        weights: impl IntoIterator<Item = f64>,
        now: &[Series],
        params: &[f64],
    ) -> usize {
        self.taps.extend(past.iter().chain(now));
        self.params.extend(params);
        let before = self.params.len();
        self.params.extend(weights);
        assert!(self.params.len() > before, "a filter has at least one weight");
        self.params.len() - before
    }

    fn add_pure<K: PureKernel, const OUT: usize>(
        &mut self,
        kernel: &'static K,
        shape: Shape,
        start: usize,
    ) -> [Series; OUT] {
        self.add(Kernel::Pure(kernel, shape), TypeId::of::<K>(), start, OUT).results()
    }

    /// Makes a stage of the taps and parameters pushed since the last one, or finds its equal.
    fn add(&mut self, kernel: Kernel, code: TypeId, start: usize, outputs: usize) -> &Stage {
        let stage = self.pending(kernel, code, start, outputs);
        let taps = self.taps[stage.taps.clone()].iter().map(|tap| (tap.node << 24 ^ tap.lag) as u64);
        let params = self.params[stage.params.clone()].iter().take(4).map(|param| param.to_bits());
        let hash = taps.chain(params).fold(start as u64, |hash, word| hash.rotate_left(7).wrapping_add(word));
        let mut candidates = self.hashes.iter().enumerate().filter(|&(_, &other)| other == hash);
        if let Some((equal, _)) = candidates.find(|&(index, _)| self.same(&self.stages[index], &stage)) {
            self.taps.truncate(stage.taps.start);
            self.params.truncate(stage.params.start);
            return &self.stages[equal];
        }
        self.push(stage, hash)
    }

    fn pending(&self, kernel: Kernel, code: TypeId, start: usize, outputs: usize) -> Stage {
        let (taps, params) = self.stages.last().map_or((0, 0), |last| (last.taps.end, last.params.end));
        let (taps, params) = (taps..self.taps.len(), params..self.params.len());
        // The drivers index by these, so a series from another graph must not get in.
        assert!(self.taps[taps.clone()].iter().all(|tap| tap.node < self.nodes));
        Stage { kernel, code, start, taps, params, outputs: self.nodes..self.nodes + outputs }
    }

    fn push(&mut self, stage: Stage, hash: u64) -> &Stage {
        self.nodes = stage.outputs.end;
        self.hashes.push(hash);
        self.stages.push(stage);
        &self.stages[self.stages.len() - 1]
    }

    fn same(&self, a: &Stage, b: &Stage) -> bool {
        let same_kind = match (a.kernel, b.kernel) {
            (Kernel::Pure(_, a), Kernel::Pure(_, b)) => a == b,
            (Kernel::Step(_, a), Kernel::Step(_, b)) => a == b,
            _ => false,
        };
        let taps = |stage: &Stage| self.taps_of(stage).iter().map(|tap| (tap.node, tap.lag));
        let params = |stage: &Stage| self.params_of(stage).iter().map(|param| param.to_bits());
        same_kind && a.code == b.code && a.start == b.start && taps(a).eq(taps(b)) && params(a).eq(params(b))
    }

    pub(crate) fn taps_of(&self, stage: &Stage) -> &[Series] {
        &self.taps[stage.taps.clone()]
    }

    pub(crate) fn params_of(&self, stage: &Stage) -> &[f64] {
        &self.params[stage.params.clone()]
    }

    /// Each node that a stage reads, with the greatest lag at which that tap is read.
    pub(crate) fn reaches<'a>(&'a self, stage: &'a Stage) -> impl Iterator<Item = (usize, usize)> + 'a {
        self.taps_of(stage)
            .iter()
            .enumerate()
            .map(|(position, &tap)| (tap.node, stage.reach(position, tap, self.stride)))
    }
}

fn latest_first(series: &[Series]) -> usize {
    series.iter().map(|series| series.first).max().unwrap_or(0)
}
