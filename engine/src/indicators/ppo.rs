use super::prelude::*;
use crate::stages::arithmetic::PercentAbove;
use crate::stages::moving_average::{self, moving_average};

pub static INDICATOR: Indicator = Indicator {
    name: "ppo",
    title: "Percentage price oscillator",
    family: family::MOMENTUM,
    description: "How many percent the fast average is above the slow one. No value where the slow one is \
        zero.",
    differences: "TA-Lib's `PPO` is exponential by default, swaps the periods if fast exceeds slow, and \
        gives 0 for a zero average. VectorTA starts `dema` and `tema` from the first price; they \
        converge to ours.",
    params: &[
        Param::integer("fast_period", 12, 1),
        Param::integer("slow_period", 26, 1),
        moving_average::param("ma_type", "sma"),
    ],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let average = |period| moving_average(graph, args.choice("ma_type"), args.source(), args.integer(period));
    let averages = ["fast_period", "slow_period"].map(average);
    graph.map(PercentAbove, averages, [f64::NAN]).into()
}
