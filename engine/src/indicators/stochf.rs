use super::prelude::*;
use crate::stages::extremes::place_in_range;
use crate::stages::moving_average::{self, moving_average};

pub static INDICATOR: Indicator = Indicator {
    name: "stochf",
    title: "Fast stochastic",
    family: family::MOMENTUM,
    description: "`k` is where the close lies in the range of the last `k_period` bars, from 0 to 100 (0 \
        without a range), and `d` is its average.",
    differences: "The same as TA-Lib's `STOCHF`. VectorTA's reports `k` before `d` has begun.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[
        Param::integer("k_period", 5, 1),
        Param::integer("d_period", 3, 1),
        moving_average::param("ma_type", "sma"),
    ],
    outputs: &["k", "d"],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let k = place_in_range(graph, args.series(), args.integer("k_period"));
    together([k, moving_average(graph, args.choice("ma_type"), k, args.integer("d_period"))])
}
