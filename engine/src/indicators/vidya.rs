use super::er::path;
use super::prelude::*;
use crate::stages::smoothing::{adaptive, approach};

pub static INDICATOR: Indicator = Indicator {
    name: "vidya",
    title: "Variable index dynamic average",
    family: family::AVERAGES,
    description: "Chande's exponential average whose weight, `2 / (period + 1)`, is scaled by the net move \
        of the last `cmo_period` changes as a share of their total size. It runs from the first value, on \
        as many changes as there are. Period 1 is the source itself. As a `ma_type`, `cmo_period` is three \
        quarters of the period.",
    differences: "The same as TA-Lib's `VIDYA`. VectorTA's is the form that a ratio of deviations drives, \
        with other parameters.",
    overlay: true,
    params: &[Param::period(12), Param::integer("cmo_period", 9, 2)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    vec![vidya(graph, args.source(), args.period(), args.integer("cmo_period"))]
}

pub(crate) fn vidya(graph: &mut Graph, source: Series, period: usize, changes: usize) -> Series {
    if period == 1 {
        return source;
    }
    let weight = 2.0 / (period + 1) as f64;
    let warmup = Warmup { first: 0, seeding: changes, settles: Some(changes + 1) };
    let [start] = graph.recurrence(Start, [source], [weight, changes as f64], warmup);
    let path = path(graph, source, changes);
    let [kept] = graph.map(Kept, [source, source.lag(changes), path], [weight]);
    // The net move of a random walk is about its path over the root of its steps.
    adaptive(graph, source, start.lag(1), kept, 1.0 - weight / (changes as f64).sqrt())
}

#[inline(always)]
fn keep<N: Num>(net: N, path: N, weight: N) -> N {
    (-weight).mul_add(net.abs().div_or(path, N::zero()).min(N::one()), N::one())
}

struct Kept;

impl Map<3, 1, 1> for Kept {
    #[inline(always)]
    fn eval<N: Num>([newest, oldest, path]: [N; 3], [weight]: [N; 1]) -> [N; 1] {
        [keep(newest - oldest, path, weight)]
    }
}

/// The average until the window of changes is full. After that it passes the price on, and holds nothing.
struct Start;

impl Recurrence<1, 2, 4, 1> for Start {
    const NAME: &'static str = "vidya_start";

    #[inline(always)]
    fn step<N: Num>(state: &mut [N; 4], [price]: [N; 1], [weight, changes]: [N; 2], age: Age<N>) -> [N; 1] {
        let [first, last, path, average] = *state;
        let (first, last) = (age.at_first(price, first), age.at_first(price, last));
        let path = path + (price - last).abs();
        let average = age.at_first(price, approach(average, price, keep(price - first, path, weight)));
        for (held, value) in state.iter_mut().zip([first, price, path, average]) {
            *held = age.during(changes, value, N::zero());
        }
        [age.during(changes, average, price)]
    }
}
