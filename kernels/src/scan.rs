//! Passes that reduce a whole column.

use crate::Isa;
use crate::simd::{Task, Vector};
use crate::stage::for_each_vector;

/// Whether no value is NaN or infinite.
pub fn all_finite(isa: Isa, values: &[f64]) -> bool {
    let mut finite = true;
    if !values.is_empty() {
        // SAFETY: `for_len` leaves at least four registers to do.
        unsafe { isa.for_len(values.len(), 4).run(AllFinite(values, &mut finite)) };
    }
    finite
}

struct AllFinite<'a>(&'a [f64], &'a mut bool);

impl Task for AllFinite<'_> {
    #[inline(always)]
    unsafe fn run<V: Vector, Two: Vector, Four: Vector, Lanes: Vector>(self) {
        let Self(values, finite) = self;
        let mut poison = Poison::new();
        for_each_vector!(at in values.len(), Four::LANES => {
            // SAFETY: the vector at `at` lies within the slice.
            poison.taste(unsafe { Four::load(values.as_ptr().add(at)) });
        });
        *finite = poison.all_finite();
    }
}

/// Zero times a finite number is zero, and times anything else NaN, which stays.
pub(crate) struct Poison<V>(V);

impl<V: Vector> Poison<V> {
    #[inline(always)]
    pub fn new() -> Self {
        Self(V::zero())
    }

    #[inline(always)]
    pub fn taste(&mut self, value: V) {
        self.0 = value.mul_add(V::zero(), self.0);
    }

    /// Needs fewer registers, but a sum that overflows counts as not finite too.
    #[inline(always)]
    pub fn add<const K: usize>(&mut self, values: [V; K]) {
        let Some((&first, rest)) = values.split_first() else { return };
        let mut together = first;
        for &value in rest {
            together = together + value;
        }
        self.0 = self.0 + together;
    }

    #[inline(always)]
    pub fn all_finite(self) -> bool {
        let mut lanes = [0.0; 32];
        // SAFETY: four registers hold at most 32 values.
        unsafe { self.0.store(lanes.as_mut_ptr()) };
        !lanes.iter().fold(false, |found, lane| found | !lane.is_finite())
    }
}

/// Statistics of a column's finite values. With none, the count and sum are zero and the rest NaN.
///
/// Value `i` is added to partial sum `i % STRIPES`, and those are then added in order. The order is
/// part of the result: every backend keeps to it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    pub count: f64,
    pub sum: f64,
    pub mean: f64,
    /// The population standard deviation, if it was asked for.
    pub std: f64,
    pub min: f64,
    pub max: f64,
    pub last: f64,
}

impl Summary {
    pub const STRIPES: usize = 32;

    pub fn of(isa: Isa, values: &[f64], with_std: bool) -> Self {
        let mut summary = Self::default();
        // SAFETY: the task is safe code.
        unsafe { isa.run(Summarize { values, with_std, summary: &mut summary }) };
        summary
    }
}

type Stripes = [f64; Summary::STRIPES];

struct Summarize<'a> {
    values: &'a [f64],
    with_std: bool,
    summary: &'a mut Summary,
}

impl Task for Summarize<'_> {
    #[inline(always)]
    unsafe fn run<V: Vector, Two: Vector, Four: Vector, Lanes: Vector>(self) {
        let Some(&last) = self.values.iter().rfind(|value| value.is_finite()) else {
            let nan = f64::NAN;
            *self.summary =
                Summary { count: 0.0, sum: 0.0, mean: nan, std: nan, min: nan, max: nan, last: nan };
            return;
        };
        let (whole, rest) = self.values.as_chunks::<{ Summary::STRIPES }>();
        let mut padded: Stripes = [f64::NAN; _];
        padded[..rest.len()].copy_from_slice(rest);

        let (mut counts, mut sums): (Stripes, Stripes) = ([0.0; _], [0.0; _]);
        let (mut lows, mut highs): (Stripes, Stripes) = ([last; _], [last; _]);
        for rows in [whole, &[padded]] {
            for row in rows {
                for (i, &value) in row.iter().enumerate() {
                    let finite = value.is_finite();
                    counts[i] += if finite { 1.0 } else { 0.0 };
                    sums[i] += if finite { value } else { 0.0 };
                    let value = if finite { value } else { last };
                    lows[i] = if value < lows[i] { value } else { lows[i] };
                    highs[i] = if value > highs[i] { value } else { highs[i] };
                }
            }
        }
        let (count, sum) = (total(&counts), total(&sums));
        let min = lows.into_iter().fold(last, |low, value| if value < low { value } else { low });
        let max = highs.into_iter().fold(last, |high, value| if value > high { value } else { high });
        // Equal values have exactly their own mean, and so no deviation.
        let mean = if min == max { last } else { sum / count };

        let mut std = f64::NAN;
        if self.with_std {
            let mut squares: Stripes = [0.0; _];
            for rows in [whole, &[padded]] {
                for row in rows {
                    for (square, &value) in squares.iter_mut().zip(row) {
                        let deviation = if value.is_finite() { value - mean } else { 0.0 };
                        *square += deviation * deviation;
                    }
                }
            }
            std = (total(&squares) / count).sqrt();
        }
        *self.summary = Summary { count, sum, mean, std, min, max, last };
    }
}

fn total(stripes: &Stripes) -> f64 {
    stripes.iter().fold(0.0, |sum, stripe| sum + stripe)
}
