use super::prelude::*;
use crate::stages::sums::mean;

pub static INDICATOR: Indicator = Indicator {
    name: "trima",
    title: "Triangular moving average",
    family: family::AVERAGES,
    description: "The mean of the last `period` values, with weights that rise in a line to the middle of \
        the window and fall again.",
    differences: "The same as TA-Lib's `TRIMA` and VectorTA's.",
    overlay: true,
    params: &[Param::period(30)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let period = args.period();
    let inner = mean(graph, args.source(), period.div_ceil(2));
    vec![mean(graph, inner, period / 2 + 1)]
}
