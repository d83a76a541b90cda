use super::prelude::*;
use crate::stages::arithmetic::Midpoint;
use crate::stages::sums::{Sum, sum};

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
    let short_sum = sum(graph, middle, short);
    let shares = [long, short].map(|period| (period as f64).recip());
    let [ao] = graph.window_beside(Sum, [middle], long, Spread, [short_sum], shares);
    ao
}

/// Means that only the rounding of their sums tells apart are equal, so a flat window gives exactly zero.
struct Spread;

impl Map<2, 2, 1> for Spread {
    #[inline(always)]
    fn eval<N: Num>([long, short]: [N; 2], [long_share, short_share]: [N; 2]) -> [N; 1] {
        let long_mean = long * long_share;
        let spread = short.mul_add(short_share, -long_mean);
        [N::select(spread.abs().below(N::of(16.0 * f64::EPSILON) * long_mean.abs()), N::zero(), spread)]
    }
}
