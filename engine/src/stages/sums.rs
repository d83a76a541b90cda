//! Sums over a window, plain and weighted.

use barometer_kernels::{Filter, Fold, Graph, Identity, Num, Series, Sizes};

use super::arithmetic::{Divided, divisor};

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
    let [mean] = graph.window(Sum, [source], period, Divided, divisor(period as f64));
    mean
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
