//! Sums over a window, plain and weighted, and running totals.

use barometer_kernels::{Age, Filter, Fold, Graph, Identity, Map, Num, Recurrence, Series, Sizes, Warmup};

use super::arithmetic::divisor;

/// The sum of each of `K` series.
pub struct Sum;

impl<const K: usize> Fold<K, K> for Sum {
    #[inline(always)]
    fn lift<N: Num>(values: [N; K]) -> [N; K] {
        values
    }

    #[inline(always)]
    fn merge<N: Num>(older: [N; K], mut newer: [N; K], _: Sizes<N>) -> [N; K] {
        for k in 0..K {
            newer[k] = older[k] + newer[k];
        }
        newer
    }
}

pub fn sum(graph: &mut Graph, source: Series, period: usize) -> Series {
    let [sum] = graph.window(Sum, [source], period, Identity, []);
    sum
}

pub fn mean(graph: &mut Graph, source: Series, period: usize) -> Series {
    let [mean] = graph.window_beside(Sum, [source], period, Mean, [source], divisor(period as f64));
    mean
}

/// A mean that only the rounding of its sum tells from the newest value is that value, so that a flat
/// window gives its price exactly and `close > sma()` does not flicker there.
struct Mean;

impl Map<2, 2, 1> for Mean {
    #[inline(always)]
    fn eval<N: Num>([sum, newest]: [N; 2], [period, reciprocal]: [N; 2]) -> [N; 1] {
        let mean = sum.div_by(period, reciprocal);
        [N::select((mean - newest).abs().below(N::of(8.0 * f64::EPSILON) * newest.abs()), newest, mean)]
    }
}

/// The warm-up of a total since the first bar.
pub const RUNNING: Warmup = Warmup { first: 0, seeding: 1, settles: None };

pub fn running_total(graph: &mut Graph, source: Series) -> Series {
    let [total] = graph.recurrence(Total, [source], [], RUNNING);
    total
}

struct Total;

impl Recurrence<1, 0, 1, 1> for Total {
    const NAME: &'static str = "total";

    #[inline(always)]
    fn step<N: Num>([total]: &mut [N; 1], [value]: [N; 1], []: [N; 0], _: Age<N>) -> [N; 1] {
        *total = *total + value;
        [*total]
    }
}

/// The mean by `weights`, which come oldest first and add up to 1.
pub fn weighted_mean(graph: &mut Graph, source: Series, weights: impl IntoIterator<Item = f64>) -> Series {
    let [mean] = graph.filter(WeightedMean, [source], weights, [source], []);
    mean
}

/// Weighs the distances from the newest value, so that large weights of both signs do not cancel at
/// the level of the price, and a flat window gives its value exactly.
struct WeightedMean;

impl Filter<1, 1, 0, 1, 1> for WeightedMean {
    #[inline(always)]
    fn tap<N: Num>([sum]: [N; 1], [past]: [N; 1], weight: N, [now]: [N; 1], []: [N; 0]) -> [N; 1] {
        [weight.mul_add(past - now, sum)]
    }

    #[inline(always)]
    fn finish<N: Num>([sum]: [N; 1], [now]: [N; 1], []: [N; 0]) -> [N; 1] {
        [now + sum]
    }
}
