//! Exponential smoothing, as a part of a recurrence's step and as a stage.

use barometer_kernels::{Age, Graph, Num, Recurrence, Series, Warmup};

/// Stands for zero in the input of a positive average, which then never decays to a slow subnormal or to a
/// zero divisor. Any move of a price, or its square, swallows it whole.
pub const NOTHING: f64 = 1e-300;

/// An average that starts as the mean of its first `period` values, and then keeps the share `keep`
/// of its distance from each new one.
#[derive(Clone, Copy)]
pub struct Smoothing<N> {
    pub period: N,
    pub keep: N,
}

impl Smoothing<f64> {
    /// Gives the newest value the weight `2 / (period + 1)`.
    pub fn exponential(period: usize) -> Self {
        let period = period as f64;
        Self { period, keep: (period - 1.0) / (period + 1.0) }
    }

    /// Gives the newest value the weight `1 / period`.
    pub fn wilder(period: usize) -> Self {
        let period = period as f64;
        Self { period, keep: (period - 1.0) / period }
    }

    pub fn params(self) -> [f64; 2] {
        [self.period, self.keep]
    }

    /// Of `depth` averages in a row, the first of which starts `delay` bars into the recurrence.
    pub fn warmup(self, delay: usize, depth: usize) -> Warmup {
        let first = delay + depth * (self.period as usize - 1);
        Warmup { first, seeding: first + 1, settles: Some(first + settles(self.keep, depth)) }
    }
}

/// The bars after which `depth` averages in a row have most often forgotten their start to the last bit.
pub fn settles(keep: f64, depth: usize) -> usize {
    ((32 + 6 * depth) as f64 / (1.0 - keep)).min(1e15) as usize
}

/// One step of an average. This form stays exactly on a flat price, and at `keep = 0` is exactly `value`.
#[inline(always)]
pub fn approach<N: Num>(average: N, value: N, keep: N) -> N {
    keep.mul_add(average - value, value)
}

impl<N: Num> Smoothing<N> {
    /// Before its age is 0 the average just follows `value`.
    #[inline(always)]
    pub fn step(self, average: N, value: N, age: Age<N>) -> N {
        let Some(seen) = age.bars() else { return approach(average, value, self.keep) };
        let seen = seen.max(N::zero());
        approach(average, value, age.during(self.period, seen / (seen + N::one()), self.keep))
    }

    /// [`Self::step`] for a series that may rest at zero, where the average would stick at a subnormal and
    /// be slow. Unlike [`Num::flushed`], the test does not wait for the step.
    #[inline(always)]
    pub fn fading_step(self, average: N, value: N, age: Age<N>) -> N {
        let faded = average.abs().below(N::of(f64::MIN_POSITIVE).or_zero_unless(value.is_zero()));
        self.step(average, value, age).or_zero_unless(!faded)
    }

    /// Steps averages that each smooth the one before, and start when that one has its first value.
    #[inline(always)]
    pub fn cascade<const DEPTH: usize>(self, averages: &mut [N; DEPTH], mut value: N, mut age: Age<N>) {
        for average in averages {
            *average = self.step(*average, value, age);
            value = *average;
            age = age.after(self.period - N::one());
        }
    }
}

pub fn smoothed(graph: &mut Graph, source: Series, smoothing: Smoothing<f64>) -> Series {
    let [average] = graph.recurrence(Smoothed, [source], smoothing.params(), smoothing.warmup(0, 1));
    average
}

struct Smoothed;

impl Recurrence<1, 2, 1, 1> for Smoothed {
    const NAME: &'static str = "smoothed";

    #[inline(always)]
    fn step<N: Num>([average]: &mut [N; 1], [value]: [N; 1], [period, keep]: [N; 2], age: Age<N>) -> [N; 1] {
        *average = Smoothing { period, keep }.fading_step(*average, value, age);
        [*average]
    }
}

/// An average that goes on from `start`, and keeps a share of its distance that varies around `usual_keep`.
pub fn adaptive(graph: &mut Graph, source: Series, start: Series, keep: Series, usual_keep: f64) -> Series {
    let warmup = Warmup { first: 0, seeding: 1, settles: Some(settles(usual_keep, 1)) };
    let [average] = graph.recurrence(Adaptive, [source, start, keep], [], warmup);
    average
}

struct Adaptive;

impl Recurrence<3, 0, 1, 1> for Adaptive {
    const NAME: &'static str = "adaptive";

    #[inline(always)]
    fn step<N: Num>([average]: &mut [N; 1], [value, start, keep]: [N; 3], []: [N; 0], age: Age<N>) -> [N; 1] {
        *average = approach(age.at_first(start, *average), value, keep);
        [*average]
    }
}

/// The third of three averages in a row, plus `lead` times the gap between the first two.
pub fn triple(graph: &mut Graph, source: Series, period: usize, lead: f64) -> Series {
    let smoothing = Smoothing::exponential(period);
    let [value] =
        graph.recurrence(Triple, [source], [smoothing.period, smoothing.keep, lead], smoothing.warmup(0, 3));
    value
}

struct Triple;

impl Recurrence<1, 3, 3, 1> for Triple {
    const NAME: &'static str = "triple";

    #[inline(always)]
    fn step<N: Num>(
        averages: &mut [N; 3],
        [value]: [N; 1],
        [period, keep, lead]: [N; 3],
        age: Age<N>,
    ) -> [N; 1] {
        Smoothing { period, keep }.cascade(averages, value, age);
        let [first, second, third] = *averages;
        [lead.mul_add(first - second, third)]
    }
}
