use super::prelude::*;
use crate::stages::arithmetic::{Difference, Midpoint};
use crate::stages::sums::mean;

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
    let means = [mean(graph, middle, short), mean(graph, middle, long)];
    let [ao] = graph.map(Difference, means, []);
    ao
}
