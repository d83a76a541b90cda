use std::marker::PhantomData;

use super::{for_each_vector, leading};
use crate::cuda::Generate;
use crate::simd::{MAX_LANES, STEPS, Task, Vector, load_all, splat_all, store_all};
use crate::{Isa, Num};

/// The most inputs, or outputs, of a recurrence.
pub(crate) const MAX_COLUMNS: usize = 6;
/// The most parameters, or numbers of state, of a recurrence.
pub(crate) const MAX_VALUES: usize = 12;

/// `STATE` numbers, which start at zero, and the step that takes them over one bar.
pub trait Recurrence<const IN: usize, const PARAMS: usize, const STATE: usize, const OUT: usize>:
    'static
{
    /// Names the state in snapshots. A change to what the state means needs a migration.
    const NAME: &'static str;

    fn step<N: Num>(state: &mut [N; STATE], inputs: [N; IN], params: [N; PARAMS], age: Age<N>) -> [N; OUT];
}

/// How a recurrence starts, in bars from its first input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Warmup {
    /// The first bar with an output.
    pub first: usize,
    /// From this bar on the step is the same whether or not it is told its [`Age`].
    pub seeding: usize,
    /// After about this many bars no bit of the state depends on where it started. `None` if it never
    /// forgets. Only speed and the documentation rest on the estimate.
    pub settles: Option<usize>,
}

/// How many bars a recurrence has seen before this one. Once seeding is over the drivers stop
/// counting, and all that depends on the count compiles away.
#[derive(Clone, Copy)]
pub struct Age<N>(pub(crate) Option<N>);

impl<N: Num> Age<N> {
    /// The count, unless seeding is known to be over.
    #[inline(always)]
    pub fn bars(self) -> Option<N> {
        self.0
    }

    /// The age of a part that starts `bars` later. It is negative until then.
    #[inline(always)]
    pub fn after(self, bars: N) -> Self {
        let Some(age) = self.0 else { return self };
        Self(Some(age - bars))
    }

    /// `early` during the first `bars` bars and any before them, then `late`.
    #[inline(always)]
    pub fn during(self, bars: N, early: N, late: N) -> N {
        let Some(age) = self.0 else { return late };
        N::select(age.below(bars), early, late)
    }

    /// `first` on the first bar and any before it, then `later`.
    #[inline(always)]
    pub fn at_first(self, first: N, later: N) -> N {
        self.during(N::one(), first, later)
    }
}

/// Independent runs of one recurrence, each with its own series, parameters and state.
pub(crate) struct Lanes {
    pub inputs: [[*const f64; MAX_LANES]; MAX_COLUMNS],
    pub outputs: [[*mut f64; MAX_LANES]; MAX_COLUMNS],
    pub params: [[f64; MAX_LANES]; MAX_VALUES],
    pub state: [[f64; MAX_LANES]; MAX_VALUES],
    pub age: [f64; MAX_LANES],
    /// Whether all lanes read the same bars, as in a sweep, so that nothing need be transposed on the way in.
    pub same_inputs: bool,
}

/// One bar of many series, as columns with a row per series.
pub(crate) struct Across<'a> {
    pub inputs: &'a [*const f64],
    pub params: &'a [f64],
    pub ages: *const f64,
    pub state: &'a [*const f64],
    pub next_state: &'a [*mut f64],
    pub outputs: &'a [*mut f64],
    pub len: usize,
}

pub(crate) trait RecurrenceKernel: Sync + Generate {
    fn name(&self) -> &'static str;

    fn state_len(&self) -> usize;

    /// Steps the first `isa.lanes()` lanes over `len` bars, minding their ages for the first `seeding`.
    /// Only their state is updated.
    ///
    /// # Safety
    /// Each lane's inputs must be readable and its outputs writable for `len` values, and no output may
    /// overlap an input. Unless `isa` is scalar, `len` must be a multiple of [`STEPS`].
    unsafe fn along(&self, isa: Isa, lanes: &mut Lanes, len: usize, seeding: usize);

    /// # Safety
    /// The call must have the stage's shape and at least one row, and its columns must be distinct and
    /// `len` long.
    unsafe fn across(&self, isa: Isa, call: &Across<'_>);
}

pub(crate) struct StepKernel<R, const IN: usize, const PARAMS: usize, const STATE: usize, const OUT: usize>(
    pub PhantomData<fn(R)>,
);

impl<R, const IN: usize, const PARAMS: usize, const STATE: usize, const OUT: usize> RecurrenceKernel
    for StepKernel<R, IN, PARAMS, STATE, OUT>
where
    R: Recurrence<IN, PARAMS, STATE, OUT>,
{
    fn name(&self) -> &'static str {
        R::NAME
    }

    fn state_len(&self) -> usize {
        const { assert!(IN <= MAX_COLUMNS && OUT <= MAX_COLUMNS && PARAMS <= MAX_VALUES && STATE <= MAX_VALUES) };
        STATE
    }

    unsafe fn along(&self, isa: Isa, lanes: &mut Lanes, len: usize, seeding: usize) {
        // SAFETY: the caller's.
        unsafe { isa.run((self, lanes, len, seeding)) }
    }

    unsafe fn across(&self, isa: Isa, call: &Across<'_>) {
        // SAFETY: the caller's, and `for_len` leaves at least one vector to do.
        unsafe { isa.for_len(call.len, 1).run((self, call)) }
    }
}

/// The first lanes of the first `K` rows.
#[inline(always)]
fn load_rows<V: Vector, const K: usize>(rows: &[[f64; MAX_LANES]]) -> [V; K] {
    assert!(V::LANES <= MAX_LANES);
    let mut values = [V::zero(); K];
    for k in 0..K {
        // SAFETY: a row holds a vector, as asserted.
        values[k] = unsafe { V::load(rows[k].as_ptr()) };
    }
    values
}

impl<R, const IN: usize, const PARAMS: usize, const STATE: usize, const OUT: usize>
    StepKernel<R, IN, PARAMS, STATE, OUT>
where
    R: Recurrence<IN, PARAMS, STATE, OUT>,
{
    /// Takes the lanes from bar `at` to bar `end`, a transposed block of bars at a time.
    #[inline(always)]
    unsafe fn steps<V: Vector>(
        lanes: &Lanes,
        state: &mut [V; STATE],
        mut age: Age<V>,
        mut at: usize,
        end: usize,
    ) {
        let params = load_rows::<V, PARAMS>(&lanes.params);
        let block = if V::LANES == 1 { 1 } else { STEPS };
        let (mut inputs, mut outputs) = ([[V::zero(); STEPS]; IN], [[V::zero(); STEPS]; OUT]);
        // By value, or the loop would fetch each pointer again after every store.
        let (sources, targets) = (leading::<_, IN>(&lanes.inputs), leading::<_, OUT>(&lanes.outputs));
        while at < end {
            for (steps, series) in inputs.iter_mut().zip(&sources) {
                // SAFETY: the block at `at` ends no later than `end`.
                unsafe {
                    if const { V::LANES == 1 } {
                        steps[0] = V::load(series[0].add(at));
                    } else if lanes.same_inputs {
                        for (step, value) in steps.iter_mut().enumerate() {
                            *value = V::of(*series[0].add(at + step));
                        }
                    } else {
                        *steps = V::load_steps(series.as_ptr(), at);
                    }
                }
            }
            for step in 0..block {
                let mut bar = [V::zero(); IN];
                for k in 0..IN {
                    bar[k] = inputs[k][step];
                }
                let results = R::step(state, bar, params, age);
                for k in 0..OUT {
                    outputs[k][step] = results[k];
                }
                age = age.after(-V::one());
            }
            for (steps, series) in outputs.iter().zip(&targets) {
                // SAFETY: as for the inputs.
                unsafe {
                    if const { V::LANES == 1 } {
                        steps[0].store(series[0].add(at));
                    } else {
                        V::store_steps(steps, series.as_ptr(), at);
                    }
                }
            }
            at += block;
        }
    }
}

impl<R, const IN: usize, const PARAMS: usize, const STATE: usize, const OUT: usize> Task
    for (&StepKernel<R, IN, PARAMS, STATE, OUT>, &mut Lanes, usize, usize)
where
    R: Recurrence<IN, PARAMS, STATE, OUT>,
{
    #[inline(always)]
    unsafe fn run<V: Vector, Two: Vector, Four: Vector, L: Vector>(self) {
        let (_, lanes, len, seeding) = self;
        let seeded = seeding.next_multiple_of(STEPS).min(len);
        let mut state = load_rows::<L, STATE>(&lanes.state);
        let [age] = load_rows::<L, 1>(std::slice::from_ref(&lanes.age));
        // SAFETY: the caller's; a row of state holds a vector, as `load_rows` asserted.
        unsafe {
            StepKernel::<R, IN, PARAMS, STATE, OUT>::steps(lanes, &mut state, Age(Some(age)), 0, seeded);
            StepKernel::<R, IN, PARAMS, STATE, OUT>::steps(lanes, &mut state, Age(None), seeded, len);
            for (value, row) in state.iter().zip(&mut lanes.state) {
                value.store(row.as_mut_ptr());
            }
        }
    }
}

impl<R, const IN: usize, const PARAMS: usize, const STATE: usize, const OUT: usize> Task
    for (&StepKernel<R, IN, PARAMS, STATE, OUT>, &Across<'_>)
where
    R: Recurrence<IN, PARAMS, STATE, OUT>,
{
    #[inline(always)]
    unsafe fn run<V: Vector, Two: Vector, Four: Vector, L: Vector>(self) {
        let call = self.1;
        let (inputs, outputs) = (leading::<_, IN>(call.inputs), leading::<_, OUT>(call.outputs));
        let (before, after) = (leading::<_, STATE>(call.state), leading::<_, STATE>(call.next_state));
        let params = splat_all::<V, PARAMS>(call.params);
        for_each_vector!(at in call.len, V::LANES => {
            // SAFETY: the vector at `at` lies within `call.len`.
            unsafe {
                let mut state = load_all(before.as_ptr(), at as isize);
                let age = Age(Some(V::load(call.ages.add(at))));
                let results = R::step(&mut state, load_all(inputs.as_ptr(), at as isize), params, age);
                store_all(state, after.as_ptr(), at);
                store_all(results, outputs.as_ptr(), at);
            }
        });
    }
}
