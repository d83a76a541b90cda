use std::marker::PhantomData;

use super::{Call, MAX_VALUES, Map, PureKernel, Shape, for_each_vector, leading};
use crate::simd::{Task, Vector, load_all, splat_all, store_all};
use crate::{Isa, Num};

/// How many blocks of one size make one of the next.
pub(crate) const RADIX: usize = 4;

/// Sums up a run of bars in `ACC` numbers, by a merge that is associative but for rounding.
///
/// A window is always merged in the same order, whatever came before it, so it forgets.
pub trait Fold<const IN: usize, const ACC: usize>: 'static {
    /// A run of one bar.
    fn lift<N: Num>(inputs: [N; IN]) -> [N; ACC];
    /// Joins two adjacent runs.
    fn merge<N: Num>(older: [N; ACC], newer: [N; ACC], sizes: Sizes<N>) -> [N; ACC];
}

/// The lengths of the two runs in a merge.
#[derive(Clone, Copy)]
pub struct Sizes<N> {
    pub older: N,
    pub newer: N,
    /// `older / (older + newer)`
    pub older_share: N,
    /// `older * newer / (older + newer)`
    pub reduced: N,
}

/// The fields of [`Sizes`], in order, as they are stored among a stage's parameters.
pub(crate) fn sizes(older: usize, newer: usize) -> [f64; 4] {
    let (older, newer) = (older as f64, newer as f64);
    let older_share = older / (older + newer);
    [older, newer, older_share, older_share * newer]
}

/// Merges a short list of bars and blocks by `F`. Then `M` takes `ALL` values: the result, and any more taps.
pub(crate) struct WindowKernel<
    F,
    M,
    const IN: usize,
    const ACC: usize,
    const ALL: usize,
    const PARAMS: usize,
    const OUT: usize,
>(pub PhantomData<fn(F, M)>);

impl<F, M, const IN: usize, const ACC: usize, const ALL: usize, const PARAMS: usize, const OUT: usize>
    WindowKernel<F, M, IN, ACC, ALL, PARAMS, OUT>
where
    F: Fold<IN, ACC>,
    M: Map<ALL, PARAMS, OUT>,
{
    /// Enough to spread the cost of walking the list of parts, few enough to stay in registers.
    const REGISTERS: usize = if ACC <= 2 { 4 } else { 2 };

    /// Whether this may be the stage that makes a size of block.
    const MAKES_BLOCKS: bool = ALL == ACC && OUT == ACC && PARAMS == 0;

    /// Making blocks is most of a window's work. With the shape a constant, the walk over the parts
    /// compiles away, which pays where registers are narrow.
    #[inline(always)]
    unsafe fn merge_any<V: Vector>(call: &Call<'_>) {
        let Shape::Window { bars, blocks } = call.shape else {
            unreachable!("a window has a window's shape")
        };
        let is_narrow = const { Self::MAKES_BLOCKS && V::LANES > 1 && V::LANES <= 4 * Self::REGISTERS };
        // SAFETY: the caller's.
        unsafe {
            match (bars, blocks) {
                (RADIX, 0) if is_narrow => Self::merge_copied::<V>(call, RADIX, 0),
                (0, RADIX) if is_narrow => Self::merge_copied::<V>(call, 0, RADIX),
                _ => Self::merge_parts::<V>(call, bars, blocks),
            }
        }
    }

    /// No store can reach a local copy of the taps and sizes, so they stay in registers.
    #[inline(always)]
    unsafe fn merge_copied<V: Vector>(call: &Call<'_>, bars: usize, blocks: usize) {
        let (mut taps, count) = ([std::ptr::null(); RADIX * MAX_VALUES], bars * IN + blocks * ACC);
        taps[..count].copy_from_slice(call.taps);
        let params = leading::<_, { 4 * (RADIX - 1) }>(call.params);
        // SAFETY: the caller's.
        unsafe {
            Self::merge_parts::<V>(&Call { taps: &taps[..count], params: &params, ..*call }, bars, blocks)
        }
    }

    #[inline(always)]
    unsafe fn merge_parts<V: Vector>(call: &Call<'_>, bars: usize, blocks: usize) {
        let outputs = leading::<_, OUT>(call.outputs);
        let params = splat_all::<V, PARAMS>(call.params);
        let (taps, all_sizes) = (call.taps.as_ptr(), call.params[PARAMS..].as_ptr().cast::<[f64; 4]>());
        let mut beside = [std::ptr::null(); ALL];
        beside[ACC..].copy_from_slice(&call.taps[bars * IN + blocks * ACC..]);
        // Only wide registers gain by shuffling, and only folds that are light enough to wait for their loads.
        let adjacent =
            if const { V::LANES == 32 && ACC <= IN } { adjacent_bars(call.taps, IN, bars) } else { 0 };
        for_each_vector!(at in call.len, V::LANES => {
            // SAFETY: the shape gives the number of taps and of sizes, and `at` lies within `call.len`.
            unsafe {
                let mut part = 1;
                let mut fold: [V; ACC];
                if bars == 0 {
                    fold = load_all(taps, at as isize);
                } else {
                    let newest: [V; IN] = load_all(taps, at as isize);
                    fold = F::lift(newest);
                    while part < adjacent {
                        let mut older = newest;
                        for k in 0..IN {
                            older[k] = newest[k].earlier(None, (*taps.add(k)).add(at), part);
                        }
                        fold = F::merge(F::lift(older), fold, Sizes::splat(&*all_sizes.add(part - 1)));
                        part += 1;
                    }
                }
                while part < bars {
                    let older = F::lift(load_all(taps.add(part * IN), at as isize));
                    fold = F::merge(older, fold, Sizes::splat(&*all_sizes.add(part - 1)));
                    part += 1;
                }
                while part < bars + blocks {
                    let older = load_all(taps.add(bars * IN + (part - bars) * ACC), at as isize);
                    fold = F::merge(older, fold, Sizes::splat(&*all_sizes.add(part - 1)));
                    part += 1;
                }
                let mut all = [V::zero(); ALL];
                all[..ACC].copy_from_slice(&fold);
                for k in ACC..ALL {
                    all[k] = V::load(beside[k].add(at));
                }
                store_all(M::eval(all, params), outputs.as_ptr(), at);
            }
        });
    }
}

/// How many of a window's single bars lie side by side in memory, as they do unless a stream steps.
fn adjacent_bars(taps: &[*const f64], inputs: usize, bars: usize) -> usize {
    let follows = |bar: &usize| (0..inputs).all(|k| taps[bar * inputs + k] == taps[k].wrapping_sub(*bar));
    (0..bars.min(8)).take_while(follows).count()
}

impl<N: Num> Sizes<N> {
    #[inline(always)]
    fn splat(sizes: &[f64; 4]) -> Self {
        Self {
            older: N::of(sizes[0]),
            newer: N::of(sizes[1]),
            older_share: N::of(sizes[2]),
            reduced: N::of(sizes[3]),
        }
    }
}

impl<F, M, const IN: usize, const ACC: usize, const ALL: usize, const PARAMS: usize, const OUT: usize>
    PureKernel for WindowKernel<F, M, IN, ACC, ALL, PARAMS, OUT>
where
    F: Fold<IN, ACC>,
    M: Map<ALL, PARAMS, OUT>,
{
    unsafe fn run(&self, isa: Isa, call: &Call<'_>) {
        // SAFETY: the caller's, and `for_len` leaves at least one group of registers to do.
        unsafe { isa.for_len(call.len, Self::REGISTERS).run((self, call)) }
    }
}

impl<F, M, const IN: usize, const ACC: usize, const ALL: usize, const PARAMS: usize, const OUT: usize> Task
    for (&WindowKernel<F, M, IN, ACC, ALL, PARAMS, OUT>, &Call<'_>)
where
    F: Fold<IN, ACC>,
    M: Map<ALL, PARAMS, OUT>,
{
    #[inline(always)]
    unsafe fn run<V: Vector, Two: Vector, Four: Vector, Lanes: Vector>(self) {
        // SAFETY: the caller's.
        unsafe {
            if const { WindowKernel::<F, M, IN, ACC, ALL, PARAMS, OUT>::REGISTERS == 4 } {
                WindowKernel::<F, M, IN, ACC, ALL, PARAMS, OUT>::merge_any::<Four>(self.1)
            } else {
                WindowKernel::<F, M, IN, ACC, ALL, PARAMS, OUT>::merge_any::<Two>(self.1)
            }
        }
    }
}
