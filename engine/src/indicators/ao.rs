use super::prelude::*;
use crate::stages::arithmetic::Midpoint;
use crate::stages::sums::{compare_means, spread};

pub static INDICATOR: Indicator = Indicator {
    name: "ao",
    title: "Awesome oscillator",
    family: family::MOMENTUM,
    description: "Williams' short `sma` less the long `sma`, both of the middle of the bar.",
    differences: "The same as TA-Lib's `AO` and VectorTA's.",
    inputs: &[Input::HIGH, Input::LOW],
    params: &[Param::integer("short_period", 5, 1), Param::integer("long_period", 34, 2)],
    check: |params| {
        require(
            params.integer("short_period") < params.integer("long_period"),
            "short_period must be below long_period",
        )
    },
    build: |graph, args| {
        vec![ao(graph, args.series(), args.integer("short_period"), args.integer("long_period"))]
    },
    ..Indicator::USUAL
};

pub(super) fn ao(graph: &mut Graph, high_low: [Series; 2], short: usize, long: usize) -> Series {
    let [middle] = graph.map(Midpoint, high_low, []);
    compare_means(graph, middle, short, long, Spread)
}

struct Spread;

impl Map<2, 2, 1> for Spread {
    #[inline(always)]
    fn eval<N: Num>(sums: [N; 2], shares: [N; 2]) -> [N; 1] {
        [spread(sums, shares)[0]]
    }
}
