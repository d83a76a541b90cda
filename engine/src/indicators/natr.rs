use super::prelude::*;
use crate::stages::arithmetic::ScaledRatio;
use crate::stages::bar::average_true_range;

pub static INDICATOR: Indicator = Indicator {
    name: "natr",
    title: "Normalized average true range",
    family: family::VOLATILITY,
    description: "`atr` in percent of the close, or 0 where that is zero.",
    differences: "The same as TA-Lib's `NATR`, which at period 1 gives the true range itself. VectorTA's \
        starts a bar sooner, and converges.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[Param::period(14)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let [high, low, close] = args.series();
    let range = average_true_range(graph, [high, low, close], args.period());
    graph.map(ScaledRatio, [range, close], [100.0]).into()
}
