use std::marker::PhantomData;

use super::{Call, PureKernel, Shape, for_each_vector, leading};
use crate::simd::{Task, Vector, load_all, splat_all, store_all};
use crate::{Isa, Num};

/// A map with a tap at every lag of a span, for what no [`Fold`](super::Fold) can express.
///
/// It visits `PAST` series at each lag, oldest first, with that lag's weight. Beside them it sees `NOW`
/// values of the current bar and `PARAMS` constants, and it carries `ACC` numbers, which start at zero.
pub trait Filter<const PAST: usize, const NOW: usize, const PARAMS: usize, const ACC: usize, const OUT: usize>:
    'static
{
    fn tap<N: Num>(acc: [N; ACC], past: [N; PAST], weight: N, now: [N; NOW], params: [N; PARAMS])
    -> [N; ACC];
    fn finish<N: Num>(acc: [N; ACC], now: [N; NOW], params: [N; PARAMS]) -> [N; OUT];

    /// The one of `now`, if any, that says how many of the newest lags count at that bar. Older taps must
    /// leave the zeros in `acc` as they are, so a driver is free to skip them.
    const REACH: Option<usize> = None;

    /// With 8, the oldest lag is followed by every eighth, then the second oldest by every eighth, and so on.
    /// Vectors can then keep most of what they loaded for the last tap. Not for a filter with a `REACH`.
    const STEP: usize = 1;
}

pub(crate) struct FilterKernel<
    F,
    const PAST: usize,
    const NOW: usize,
    const PARAMS: usize,
    const ACC: usize,
    const OUT: usize,
>(pub PhantomData<fn(F)>);

impl<F, const PAST: usize, const NOW: usize, const PARAMS: usize, const ACC: usize, const OUT: usize>
    PureKernel for FilterKernel<F, PAST, NOW, PARAMS, ACC, OUT>
where
    F: Filter<PAST, NOW, PARAMS, ACC, OUT>,
{
    unsafe fn run(&self, isa: Isa, call: &Call<'_>) {
        // SAFETY: the caller's, and `for_len` leaves at least four registers to do.
        unsafe { isa.for_len(call.len, 4).run((self, call)) }
    }
}

impl<F, const PAST: usize, const NOW: usize, const PARAMS: usize, const ACC: usize, const OUT: usize> Task
    for (&FilterKernel<F, PAST, NOW, PARAMS, ACC, OUT>, &Call<'_>)
where
    F: Filter<PAST, NOW, PARAMS, ACC, OUT>,
{
    #[inline(always)]
    unsafe fn run<V: Vector, Two: Vector, Four: Vector, Lanes: Vector>(self) {
        let call = self.1;
        let Shape::Filter { span, .. } = call.shape else { unreachable!("a filter has a filter's shape") };
        let (past, now) = (leading::<_, PAST>(call.taps), leading::<_, NOW>(&call.taps[PAST..]));
        let outputs = leading::<_, OUT>(call.outputs);
        let params = splat_all::<Four, PARAMS>(call.params);
        let weights = &call.params[PARAMS..PARAMS + span];
        let stride = call.stride as isize;
        const { assert!(F::STEP == 1 || F::REACH.is_none()) };
        for_each_vector!(at in call.len, Four::LANES => {
            // SAFETY: `at` lies within `call.len`, and `tap` goes back no further than the span.
            unsafe {
                let reach = match F::REACH {
                    Some(k) => furthest(std::slice::from_raw_parts(now[k].add(at), Four::LANES)).min(span),
                    None => span,
                };
                let now = load_all(now.as_ptr(), at as isize);
                let mut acc = [Four::zero(); ACC];
                let oldest = at as isize - (reach as isize - 1) * stride;
                let weights = &weights[span - reach..];
                for first in 0..F::STEP.min(reach) {
                    let mut tap = oldest + first as isize * stride;
                    let mut values: [Four; PAST] = load_all(past.as_ptr(), tap);
                    let mut index = first;
                    loop {
                        acc = F::tap(acc, values, Four::of(weights[index]), now, params);
                        index += F::STEP;
                        tap += F::STEP as isize * stride;
                        if index >= reach {
                            break;
                        }
                        if const { F::STEP == 8 && Four::LANES >= 16 } && stride == 1 {
                            for k in 0..PAST {
                                values[k] = values[k].eight_on(past[k].offset(tap));
                            }
                        } else {
                            values = load_all(past.as_ptr(), tap);
                        }
                    }
                }
                store_all(F::finish(acc, now, params), outputs.as_ptr(), at);
            }
        });
    }
}

#[inline(always)]
fn furthest(reaches: &[f64]) -> usize {
    reaches.iter().fold(0.0, |most, &reach| if reach > most { reach } else { most }) as usize
}
