//! What a bar's prices say about it: its typical price, true range and money flow.

use barometer_kernels::{Graph, Map, Num, Series};

use super::smoothing::{Smoothing, smoothed};

pub fn typical_price(graph: &mut Graph, high_low_close: [Series; 3]) -> Series {
    let [price] = graph.map(MeanOfThree, high_low_close, []);
    price
}

/// Whether a `gap` between typical prices near `price` is only rounding: sums that tie in decimal often
/// differ in binary.
#[inline(always)]
pub fn tied<N: Num>(gap: N, price: N) -> N::Mask {
    gap.abs().at_most(N::of(1e-14) * price.abs())
}

struct MeanOfThree;

impl Map<3, 0, 1> for MeanOfThree {
    #[inline(always)]
    fn eval<N: Num>([a, b, c]: [N; 3], []: [N; 0]) -> [N; 1] {
        [(a + b + c).div_by(N::of(3.0), N::of(1.0 / 3.0))]
    }
}

pub struct MeanOfFour;

impl Map<4, 0, 1> for MeanOfFour {
    #[inline(always)]
    fn eval<N: Num>([a, b, c, d]: [N; 4], []: [N; 0]) -> [N; 1] {
        [(a + b + c + d) * N::of(0.25)]
    }
}

#[inline(always)]
pub fn true_range<N: Num>(high: N, low: N, last_close: N) -> N {
    (high - low).max((high - last_close).abs().max((low - last_close).abs()))
}

pub fn true_ranges(graph: &mut Graph, [high, low, close]: [Series; 3]) -> Series {
    let [range] = graph.map(TrueRange, [high, low, close.lag(1)], []);
    range
}

pub fn average_true_range(graph: &mut Graph, high_low_close: [Series; 3], period: usize) -> Series {
    let ranges = true_ranges(graph, high_low_close);
    smoothed(graph, ranges, Smoothing::wilder(period))
}

struct TrueRange;

impl Map<3, 0, 1> for TrueRange {
    #[inline(always)]
    fn eval<N: Num>([high, low, last_close]: [N; 3], []: [N; 0]) -> [N; 1] {
        [true_range(high, low, last_close)]
    }
}

/// The volume, weighted from -1 for a close at the low to 1 for a close at the high.
pub fn money_flow(graph: &mut Graph, high_low_close_volume: [Series; 4]) -> Series {
    let [flow] = graph.map(MoneyFlow, high_low_close_volume, []);
    flow
}

struct MoneyFlow;

impl Map<4, 0, 1> for MoneyFlow {
    #[inline(always)]
    fn eval<N: Num>([high, low, close, volume]: [N; 4], []: [N; 0]) -> [N; 1] {
        [(((close - low) - (high - close)) / (high - low) * volume).or_zero_unless(high.above(low))]
    }
}
