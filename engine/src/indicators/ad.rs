use super::prelude::*;
use crate::stages::bar::money_flow;
use crate::stages::sums::running_total;

pub static INDICATOR: Indicator = Indicator {
    name: "ad",
    title: "Accumulation/distribution line",
    family: family::VOLUME,
    description: "Chaikin's running total of the volume, weighted from -1 for a close at the low to 1 for \
        a close at the high. A bar without a range adds nothing.",
    differences: "The same as TA-Lib's `AD` and VectorTA's.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE, Input::VOLUME],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let flow = money_flow(graph, args.series());
    vec![running_total(graph, flow)]
}
