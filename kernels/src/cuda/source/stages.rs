//! Traces each kind of stage into the functions that its driver calls.

use std::any::type_name;

use super::Source;
use super::trace::{Traced, function, number, read, write};
use crate::stage::{FilterKernel, MapKernel, RankKernel, StepKernel, WindowKernel};
use crate::{Age, Filter, Fold, Map, Recurrence, Sizes};

pub(crate) trait Generate {
    fn cuda_source(&self) -> Source;
}

/// `window_Sum_Mean` for a window over `a::b::Sum` and `c::Mean`.
fn name(kind: &str, types: &[&str]) -> String {
    let paths =
        types.iter().flat_map(|name| name.split(|c: char| !c.is_ascii_alphanumeric() && !"_:".contains(c)));
    let words = paths.filter_map(|path| path.rsplit(':').next()).filter(|word| !word.is_empty());
    std::iter::once(kind).chain(words).collect::<Vec<_>>().join("_")
}

fn eval<M: Map<IN, PARAMS, OUT>, const IN: usize, const PARAMS: usize, const OUT: usize>() -> String {
    function("eval(const double* inputs, const double* params, double* outputs)", || {
        write("outputs", M::eval(read("inputs"), read("params")));
    })
}

impl<M: Map<IN, PARAMS, OUT>, const IN: usize, const PARAMS: usize, const OUT: usize> Generate
    for MapKernel<M, IN, PARAMS, OUT>
{
    fn cuda_source(&self) -> Source {
        let constants = [("IN", IN), ("PARAMS", PARAMS), ("OUT", OUT)];
        let functions = [eval::<M, IN, PARAMS, OUT>()];
        Source::new(name("map", &[type_name::<M>()]), &constants, &functions, include_str!("map.cu"))
    }
}

impl<F, M, const IN: usize, const ACC: usize, const ALL: usize, const PARAMS: usize, const OUT: usize>
    Generate for WindowKernel<F, M, IN, ACC, ALL, PARAMS, OUT>
where
    F: Fold<IN, ACC>,
    M: Map<ALL, PARAMS, OUT>,
{
    fn cuda_source(&self) -> Source {
        let lift =
            function("lift(const double* inputs, double* run)", || write("run", F::lift(read("inputs"))));
        let merge = function("merge(const double* older, const double* sizes, double* fold)", || {
            let [older, newer, older_share, reduced] = read("sizes");
            write(
                "fold",
                F::merge(read("older"), read("fold"), Sizes { older, newer, older_share, reduced }),
            );
        });
        Source::new(
            name("window", &[type_name::<F>(), type_name::<M>()]),
            &[("IN", IN), ("ACC", ACC), ("ALL", ALL), ("PARAMS", PARAMS), ("OUT", OUT)],
            &[lift, merge, eval::<M, ALL, PARAMS, OUT>()],
            include_str!("window.cu"),
        )
    }
}

impl<F, const PAST: usize, const NOW: usize, const PARAMS: usize, const ACC: usize, const OUT: usize> Generate
    for FilterKernel<F, PAST, NOW, PARAMS, ACC, OUT>
where
    F: Filter<PAST, NOW, PARAMS, ACC, OUT>,
{
    fn cuda_source(&self) -> Source {
        let signature =
            "tap(const double* past, double weight, const double* now, const double* params, double* acc)";
        let tap = function(signature, || {
            let weight = number(format_args!("weight"));
            write("acc", F::tap(read("acc"), read("past"), weight, read("now"), read("params")));
        });
        let signature = "finish(const double* acc, const double* now, const double* params, double* outputs)";
        let finish =
            function(signature, || write("outputs", F::finish(read("acc"), read("now"), read("params"))));
        Source::new(
            name("filter", &[type_name::<F>()]),
            &[
                ("PAST", PAST),
                ("NOW", NOW),
                ("STEP", F::STEP),
                ("PARAMS", PARAMS),
                ("ACC", ACC),
                ("OUT", OUT),
            ],
            &[tap, finish],
            include_str!("filter.cu"),
        )
    }
}

impl Generate for RankKernel {
    fn cuda_source(&self) -> Source {
        Source::new("rank".into(), &[], &[], include_str!("rank.cu"))
    }
}

impl<R, const IN: usize, const PARAMS: usize, const STATE: usize, const OUT: usize> Generate
    for StepKernel<R, IN, PARAMS, STATE, OUT>
where
    R: Recurrence<IN, PARAMS, STATE, OUT>,
{
    fn cuda_source(&self) -> Source {
        let trace = |age: Option<Traced>| {
            let mut state = read("state");
            let outputs = R::step(&mut state, read("inputs"), read("params"), Age(age));
            write("state", state);
            write("outputs", outputs);
        };
        let arguments = "double* state, const double* inputs, const double* params";
        let seeding = function(&format!("seeding_step({arguments}, double age, double* outputs)"), || {
            trace(Some(number(format_args!("age"))));
        });
        let step = function(&format!("step({arguments}, double* outputs)"), || trace(None));
        Source::new(
            name("recurrence", &[type_name::<R>()]),
            &[("IN", IN), ("PARAMS", PARAMS), ("STATE", STATE), ("OUT", OUT)],
            &[seeding, step],
            include_str!("recurrence.cu"),
        )
    }
}
