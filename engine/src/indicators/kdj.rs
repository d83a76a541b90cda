use super::prelude::*;
use super::stoch;
use crate::stages::arithmetic::Extrapolated;
use crate::stages::moving_average;

pub static INDICATOR: Indicator = Indicator {
    name: "kdj",
    title: "KDJ",
    family: family::MOMENTUM,
    description: "`stoch` with Wilder's smoothing, and a third line, `j = 3 k - 2 d`.",
    differences: "The same as TA-Lib's `KDJ`. VectorTA's uses `sma` by default, and reports `k` before `d` \
        has begun.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[
        Param::integer("k_period", 9, 1),
        Param::integer("k_smoothing", 3, 1),
        moving_average::param("k_ma_type", "rma"),
        Param::integer("d_period", 3, 1),
        moving_average::param("d_ma_type", "rma"),
    ],
    outputs: &["k", "d", "j"],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let [k, d] = stoch::lines(graph, args);
    let [j] = graph.map(Extrapolated, [k, d], [2.0]);
    together([k, d, j])
}
