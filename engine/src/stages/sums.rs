//! Sums over a window, plain and weighted, and running totals.

use barometer_kernels::{Age, Filter, Fold, Graph, Identity, Map, Num, Recurrence, Series, Sizes, Warmup};

use super::arithmetic::{Difference, divisor};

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

/// How far the mean of one period is above that of `base`, finished by `M`, which starts with [`spread`].
pub fn compare_means<M: Map<2, 2, 1>>(
    graph: &mut Graph,
    source: Series,
    period: usize,
    base: usize,
    map: M,
) -> Series {
    let sum = sum(graph, source, period);
    let shares = [base, period].map(|period| (period as f64).recip());
    let [result] = graph.window_beside(Sum, [source], base, map, [sum], shares);
    result
}

/// The difference of the means, and the base mean. Means that only the rounding of their sums tells apart
/// are equal, so a flat window gives exactly zero.
#[inline(always)]
pub fn spread<N: Num>([base_sum, sum]: [N; 2], [base_share, share]: [N; 2]) -> [N; 2] {
    let base = base_sum * base_share;
    let spread = sum.mul_add(share, -base);
    [N::select(spread.abs().below(N::of(16.0 * f64::EPSILON) * base.abs()), N::zero(), spread), base]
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
///
/// It starts from the newest value and takes back each change, by the weight of all that came before it. So
/// large weights of both signs do not cancel at the level of the price, and a flat window gives its value.
pub fn weighted_mean(graph: &mut Graph, source: Series, weights: impl IntoIterator<Item = f64>) -> Series {
    let mut weights: Vec<f64> = weights.into_iter().collect();
    weights.pop();
    if weights.is_empty() {
        return source;
    }
    let before = weights.into_iter().scan(0.0, |total, weight| {
        *total += weight;
        Some(*total)
    });
    let [fall] = graph.map(Difference, [source.lag(1), source], []);
    let [mean] = graph.filter(WeightedMean, [fall], before, [source], []);
    mean
}

struct WeightedMean;

impl Filter<1, 1, 0, 1, 1> for WeightedMean {
    const STEP: usize = 8;

    #[inline(always)]
    fn tap<N: Num>([sum]: [N; 1], [fall]: [N; 1], weight: N, _: [N; 1], []: [N; 0]) -> [N; 1] {
        [weight.mul_add(fall, sum)]
    }

    #[inline(always)]
    fn finish<N: Num>([sum]: [N; 1], [now]: [N; 1], []: [N; 0]) -> [N; 1] {
        [now + sum]
    }
}
