use super::prelude::*;
use crate::stages::smoothing::{Smoothing, approach, settles};

pub static INDICATOR: Indicator = Indicator {
    name: "apo",
    title: "Absolute price oscillator",
    family: family::MOMENTUM,
    description: "A short exponential average less a long one. Both start at the first value, so there is \
        no warm-up.",
    differences: "TA-Lib's `APO` has the defaults 12 and 26 and starts each average from a mean; the two \
        converge. The same as VectorTA's.",
    params: &[Param::integer("short_period", 10, 1), Param::integer("long_period", 20, 2)],
    check: |params| {
        require(
            params.integer("short_period") < params.integer("long_period"),
            "short_period must be below long_period",
        )
    },
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let keeps = ["short_period", "long_period"].map(|name| Smoothing::exponential(args.integer(name)).keep);
    let warmup = Warmup { first: 0, seeding: 1, settles: Some(settles(keeps[1], 1)) };
    graph.recurrence(Apo, [args.source()], keeps, warmup).into()
}

struct Apo;

impl Recurrence<1, 2, 2, 1> for Apo {
    const NAME: &'static str = "apo";

    #[inline(always)]
    fn step<N: Num>(
        [short, long]: &mut [N; 2],
        [value]: [N; 1],
        [short_keep, long_keep]: [N; 2],
        age: Age<N>,
    ) -> [N; 1] {
        *short = age.at_first(value, approach(*short, value, short_keep));
        *long = age.at_first(value, approach(*long, value, long_keep));
        [*short - *long]
    }
}
