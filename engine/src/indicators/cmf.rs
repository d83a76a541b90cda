use super::prelude::*;
use crate::stages::arithmetic::Ratio;
use crate::stages::bar::money_flow;
use crate::stages::sums::Sum;

pub static INDICATOR: Indicator = Indicator {
    name: "cmf",
    title: "Chaikin money flow",
    family: family::VOLUME,
    description: "What the last `period` bars added to `ad`, as a share of their volume; 0 if they had \
        none.",
    differences: "The same as TA-Lib's `CMF`. Not in VectorTA.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE, Input::VOLUME],
    params: &[Param::period(20)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let bar @ [_, _, _, volume] = args.series();
    let flow = money_flow(graph, bar);
    graph.window(Sum, [flow, volume], args.period(), Ratio, [0.0]).into()
}
