use super::prelude::*;
use crate::stages::bar::money_flow;
use crate::stages::smoothing::{Smoothing, settles};

pub static INDICATOR: Indicator = Indicator {
    name: "adosc",
    title: "Chaikin oscillator",
    family: family::VOLUME,
    description: "A fast exponential average of `ad` less a slow one. Both start at its first value.",
    differences: "The same as TA-Lib's `ADOSC`. VectorTA's also reports the warm-up.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE, Input::VOLUME],
    params: &[Param::integer("fast_period", 3, 1), Param::integer("slow_period", 10, 1)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let flow = money_flow(graph, args.series());
    let periods = ["fast_period", "slow_period"].map(|name| args.integer(name));
    let keeps = periods.map(|period| Smoothing::exponential(period).keep);
    let warmup = Warmup {
        first: periods[0].max(periods[1]) - 1,
        seeding: 1,
        settles: Some(settles(keeps[0].max(keeps[1]), 2)),
    };
    graph.recurrence(Oscillator, [flow], keeps, warmup).into()
}

/// Keeps how far each average trails the total. Unlike the total those forget, and do not grow until they
/// swamp their difference.
struct Oscillator;

impl Recurrence<1, 2, 2, 1> for Oscillator {
    const NAME: &'static str = "adosc";

    #[inline(always)]
    fn step<N: Num>(
        [fast, slow]: &mut [N; 2],
        [flow]: [N; 1],
        [fast_keep, slow_keep]: [N; 2],
        age: Age<N>,
    ) -> [N; 1] {
        let flow = age.at_first(N::zero(), flow);
        *fast = (fast_keep * (*fast + flow)).flushed();
        *slow = (slow_keep * (*slow + flow)).flushed();
        [*slow - *fast]
    }
}
