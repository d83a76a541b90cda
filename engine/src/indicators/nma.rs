use super::prelude::*;
use crate::stages::sums::sum;

pub static INDICATOR: Indicator = Indicator {
    name: "nma",
    title: "Normalized moving average",
    family: family::AVERAGES,
    description: "Lies between the two oldest of the last `period + 1` values, and so trails by about \
        `period` bars. How far towards the newer it lies is the mean of `sqrt(k + 1) - sqrt(k)`, \
        weighted by the size of the log return `k` bars ago.",
    differences: "Not in TA-Lib. The same as VectorTA's batch form; its stream approximates the weights.",
    overlay: true,
    params: &[Param::period(40)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let (source, period) = (args.source(), args.period());
    let [log] = graph.map(Logarithm, [source], []);
    let [size] = graph.map(Distance, [log, log.lag(1)], []);
    let total = sum(graph, size, period);
    // sqrt(k + 1) - sqrt(k), without the cancellation.
    let weights = (0..period).rev().map(|lag| ((lag as f64 + 1.0).sqrt() + (lag as f64).sqrt()).recip());
    graph.filter(Interpolate, [size], weights, [total, source.lag(period), source.lag(period - 1)], []).into()
}

struct Logarithm;

impl Map<1, 0, 1> for Logarithm {
    #[inline(always)]
    fn eval<N: Num>([price]: [N; 1], []: [N; 0]) -> [N; 1] {
        // The definition's stand-in for a price that has no logarithm.
        [N::select(price.above(N::zero()), price, N::of(1e-10)).ln()]
    }
}

struct Distance;

impl Map<2, 0, 1> for Distance {
    #[inline(always)]
    fn eval<N: Num>([a, b]: [N; 2], []: [N; 0]) -> [N; 1] {
        [(a - b).abs()]
    }
}

struct Interpolate;

impl Filter<1, 3, 0, 1, 1> for Interpolate {
    const STEP: usize = 8;

    #[inline(always)]
    fn tap<N: Num>([weighted]: [N; 1], [size]: [N; 1], weight: N, _: [N; 3], []: [N; 0]) -> [N; 1] {
        [weight.mul_add(size, weighted)]
    }

    #[inline(always)]
    fn finish<N: Num>([weighted]: [N; 1], [total, oldest, next]: [N; 3], []: [N; 0]) -> [N; 1] {
        [weighted.div_or(total, N::zero()).mul_add(next - oldest, oldest)]
    }
}
