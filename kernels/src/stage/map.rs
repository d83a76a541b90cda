use std::marker::PhantomData;

use super::{Call, PureKernel, for_each_vector, leading};
use crate::scan::Poison;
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

impl<M: Map<IN, PARAMS, OUT>, const IN: usize, const PARAMS: usize, const OUT: usize>
    MapKernel<M, IN, PARAMS, OUT>
{
    /// Light maps wait for memory, and take several registers at a time.
    const REGISTERS: usize = if IN == 2 && OUT == 1 { 4 } else { 1 };

    /// Each result is stored a round late. Long columns often lie a power of two apart, and the processor
    /// would then make a lagged load wait for the store just before it, at a third of the speed.
    #[inline(always)]
    unsafe fn each<V: Vector>(call: &Call<'_>) -> bool {
        let (taps, outputs) = (leading::<_, IN>(call.taps), leading::<_, OUT>(call.outputs));
        let params = splat_all::<V, PARAMS>(call.params);
        let (mut held, mut held_at) = ([V::zero(); OUT], 0);
        let mut poison = Poison::new();
        // SAFETY: the vectors at `at` and `held_at` lie within `call.len`.
        unsafe {
            for_each_vector!(at in call.len, V::LANES => {
                let inputs = load_all(taps.as_ptr(), at as isize);
                poison.add(inputs);
                let results = M::eval(inputs, params);
                store_all(held, outputs.as_ptr(), held_at);
                (held, held_at) = (results, at);
            });
            store_all(held, outputs.as_ptr(), held_at);
        }
        // A vector loop waits for memory and has time to look. A scalar one does not, and the work compiles away.
        V::LANES > 1 && poison.all_finite()
    }
}

impl<M: Map<IN, PARAMS, OUT>, const IN: usize, const PARAMS: usize, const OUT: usize> PureKernel
    for MapKernel<M, IN, PARAMS, OUT>
{
    unsafe fn run(&self, isa: Isa, call: &Call<'_>) {
        // SAFETY: the caller's.
        unsafe { self.run_and_vouch(isa, call) };
    }

    unsafe fn run_and_vouch(&self, isa: Isa, call: &Call<'_>) -> bool {
        let mut finite = false;
        // SAFETY: the caller's, and `for_len` leaves at least one group of registers to do.
        unsafe { isa.for_len(call.len, Self::REGISTERS).run((self, call, &mut finite)) };
        finite
    }
}

impl<M: Map<IN, PARAMS, OUT>, const IN: usize, const PARAMS: usize, const OUT: usize> Task
    for (&MapKernel<M, IN, PARAMS, OUT>, &Call<'_>, &mut bool)
{
    #[inline(always)]
    unsafe fn run<V: Vector, Two: Vector, Four: Vector, Lanes: Vector>(self) {
        // SAFETY: the caller's.
        *self.2 = unsafe {
            // Four of AVX2's sixteen registers for each input, result and sum would spill.
            if const { MapKernel::<M, IN, PARAMS, OUT>::REGISTERS == 4 && V::LANES == 4 } {
                MapKernel::<M, IN, PARAMS, OUT>::each::<Two>(self.1)
            } else if const { MapKernel::<M, IN, PARAMS, OUT>::REGISTERS == 4 } {
                MapKernel::<M, IN, PARAMS, OUT>::each::<Four>(self.1)
            } else {
                MapKernel::<M, IN, PARAMS, OUT>::each::<V>(self.1)
            }
        };
    }
}
