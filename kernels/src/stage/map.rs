use std::marker::PhantomData;

use super::{Call, PureKernel, for_each_vector, leading};
use crate::simd::{Task, Vector, load_all, splat_all, store_all};
use crate::{Isa, Num};

/// A formula of `IN` current or lagged values and `PARAMS` constants, with `OUT` results.
pub trait Map<const IN: usize, const PARAMS: usize, const OUT: usize>: 'static {
    fn eval<N: Num>(inputs: [N; IN], params: [N; PARAMS]) -> [N; OUT];
}

/// The map that changes nothing.
pub struct Identity;

impl<const K: usize> Map<K, 0, K> for Identity {
    #[inline(always)]
    fn eval<N: Num>(inputs: [N; K], []: [N; 0]) -> [N; K] {
        inputs
    }
}

pub(crate) struct MapKernel<M, const IN: usize, const PARAMS: usize, const OUT: usize>(
    pub PhantomData<fn(M)>,
);

impl<M: Map<IN, PARAMS, OUT>, const IN: usize, const PARAMS: usize, const OUT: usize> PureKernel
    for MapKernel<M, IN, PARAMS, OUT>
{
    unsafe fn run(&self, isa: Isa, call: &Call<'_>) {
        // SAFETY: the caller's, and `for_len` leaves at least one vector to do.
        unsafe { isa.for_len(call.len, 1).run((self, call)) }
    }
}

impl<M: Map<IN, PARAMS, OUT>, const IN: usize, const PARAMS: usize, const OUT: usize> Task
    for (&MapKernel<M, IN, PARAMS, OUT>, &Call<'_>)
{
    #[inline(always)]
    unsafe fn run<V: Vector, Two: Vector, Four: Vector, Lanes: Vector>(self) {
        let call = self.1;
        let (taps, outputs) = (leading::<_, IN>(call.taps), leading::<_, OUT>(call.outputs));
        let params = splat_all::<V, PARAMS>(call.params);
        for_each_vector!(at in call.len, V::LANES => {
            // SAFETY: the vector at `at` lies within `call.len`.
            unsafe { store_all(M::eval(load_all(taps.as_ptr(), at as isize), params), outputs.as_ptr(), at) }
        });
    }
}
