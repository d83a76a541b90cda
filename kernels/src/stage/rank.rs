//! Order statistics: a quantile of each window. The result is one of the window's values, or lies
//! between two, so it does not depend on how they are found.

use std::slice;

use super::{Call, PureKernel, Shape};
use crate::Isa;
use crate::simd::{Task, Vector};

pub(crate) struct RankKernel;

/// Up to this span, rewriting the whole sorted window without a branch beats searching it.
const SHORT_SPAN: usize = 256;

/// An integer that sorts as the double does, with a place for signed zeros and NaN. Its own inverse.
fn sortable(bits: i64) -> i64 {
    bits ^ (((bits >> 63) as u64) >> 1) as i64
}

fn key(value: f64) -> i64 {
    sortable(value.to_bits() as i64)
}

/// Where a quantile lies in a sorted window.
#[derive(Clone, Copy)]
struct Place {
    lower: usize,
    upper: usize,
    share: f64,
}

impl Place {
    fn new(quantile: f64, span: usize) -> Self {
        let place = quantile.clamp(0.0, 1.0) * (span - 1) as f64;
        Self { lower: place as usize, upper: place.ceil() as usize, share: place.fract() }
    }

    #[inline(always)]
    fn read(self, sorted: &[i64]) -> f64 {
        let lower = f64::from_bits(sortable(sorted[self.lower]) as u64);
        let upper = f64::from_bits(sortable(sorted[self.upper]) as u64);
        lower * (1.0 - self.share) + upper * self.share
    }
}

impl PureKernel for RankKernel {
    unsafe fn run(&self, isa: Isa, call: &Call<'_>) {
        let Shape::Rank { span } = call.shape else { unreachable!("a rank has a rank's shape") };
        let (tap, output, place) = (call.taps[0], call.outputs[0], Place::new(call.params[0], span));
        if call.stride == 1 {
            // SAFETY: the caller vouches for the span before the first bar, and for the output.
            unsafe {
                let values = slice::from_raw_parts(tap.sub(span - 1), call.len + span - 1);
                isa.run(Slide { values, span, place, output });
            }
            return;
        }
        let mut window = Vec::with_capacity(span);
        for at in 0..call.len {
            window.clear();
            // SAFETY: the caller vouches for each lag of the span.
            window.extend((0..span).map(|lag| key(unsafe { *tap.add(at).sub(lag * call.stride) })));
            // Only two places need their values.
            let (below, ..) = window.select_nth_unstable(place.upper);
            if place.lower < place.upper {
                below.select_nth_unstable(place.lower);
            }
            // SAFETY: `at` lies within `call.len`.
            unsafe { output.add(at).write(place.read(&window)) };
        }
    }
}

/// Keeps one sorted window as it slides along a series.
struct Slide<'a> {
    values: &'a [f64],
    span: usize,
    place: Place,
    output: *mut f64,
}

impl Task for Slide<'_> {
    /// `output` must be writable for a value per window.
    #[inline(always)]
    unsafe fn run<V: Vector, Two: Vector, Four: Vector, Lanes: Vector>(self) {
        let Self { values, span, place, output } = self;
        // Between sentinels, and padded to whole vectors, so that every entry has both neighbours.
        let padded = span.next_multiple_of(8);
        let mut sorted = vec![i64::MAX; padded + 2];
        sorted[0] = i64::MIN;
        for (slot, &value) in sorted[1..=span].iter_mut().zip(values) {
            *slot = key(value);
        }
        sorted[1..=span].sort_unstable();
        let mut next = sorted.clone();
        for at in 0..=values.len() - span {
            // SAFETY: one value per window.
            unsafe { output.add(at).write(place.read(&sorted[1..])) };
            let Some(&entering) = values.get(at + span) else { break };
            let (leaving, entering) = (key(values[at]), key(entering));
            if span <= SHORT_SPAN {
                replace_everywhere(&sorted, &mut next[1..=padded], leaving, entering);
                std::mem::swap(&mut sorted, &mut next);
            } else {
                replace_by_search(&mut sorted[1..=span], leaving, entering);
            }
        }
    }
}

#[inline(always)]
fn replace_everywhere(sorted: &[i64], next: &mut [i64], leaving: i64, entering: i64) {
    let len = next.len();
    let (before, here, after) = (&sorted[..len], &sorted[1..=len], &sorted[2..len + 2]);
    for i in 0..len {
        // The neighbours of this place once the leaving value is gone.
        let left = if before[i] < leaving { before[i] } else { here[i] };
        let right = if here[i] < leaving { here[i] } else { after[i] };
        next[i] = left.max(right.min(entering));
    }
}

fn replace_by_search(sorted: &mut [i64], leaving: i64, entering: i64) {
    let from = sorted.partition_point(|&key| key < leaving);
    let to = sorted.partition_point(|&key| key < entering);
    if to > from {
        sorted.copy_within(from + 1..to, from);
        sorted[to - 1] = entering;
    } else {
        sorted.copy_within(to..from, to + 1);
        sorted[to] = entering;
    }
}
