use super::prelude::*;
use crate::stages::line;

pub static INDICATOR: Indicator = Indicator {
    name: "tsf",
    title: "Time series forecast",
    family: family::STATISTICS,
    description: "The least-squares line through the last `period` values, read one bar ahead.",
    differences: "The same as TA-Lib's `TSF` and VectorTA's.",
    overlay: true,
    params: &[Param::integer("period", 14, 2)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let period = args.period();
    // The next bar lies (period + 1) / 2 from the middle of the window.
    vec![line::blend(graph, args.source(), period, 1.0, (period * (period - 1)) as f64 / 3.0)]
}
