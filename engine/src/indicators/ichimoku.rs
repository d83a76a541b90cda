use super::prelude::*;
use crate::stages::arithmetic::Midpoint;
use crate::stages::extremes::channel_middle;

pub static INDICATOR: Indicator = Indicator {
    name: "ichimoku",
    title: "Ichimoku cloud",
    family: family::TREND,
    description: "`conversion`, `base` and `span_b` are the `midprice` of their periods, and `span_a` is \
        halfway between the first two. The spans are reported at the bar that they are computed from; \
        `displacement=26` delays them to where charts draw the cloud. The lagging span is the close \
        itself, drawn in the past, so it is not an output.",
    differences: "The same as TA-Lib's `ICHIMOKU`. Not in VectorTA.",
    overlay: true,
    inputs: &[Input::HIGH, Input::LOW],
    params: &[
        Param::integer("conversion_period", 9, 1),
        Param::integer("base_period", 26, 1),
        Param::integer("span_b_period", 52, 1),
        Param::integer("displacement", 0, 0),
    ],
    outputs: &["conversion", "base", "span_a", "span_b"],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let line = |period| channel_middle(graph, args.series(), args.integer(period));
    let [conversion, base, span_b] = ["conversion_period", "base_period", "span_b_period"].map(line);
    let [span_a] = graph.map(Midpoint, [conversion, base], []);
    let mut lines = together([conversion, base, span_a, span_b]);
    for span in &mut lines[2..] {
        *span = span.lag(args.integer("displacement"));
    }
    lines
}
