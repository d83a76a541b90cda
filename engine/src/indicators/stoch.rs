use super::prelude::*;
use crate::stages::extremes::place_in_range;
use crate::stages::moving_average::{self, moving_average};

pub static INDICATOR: Indicator = Indicator {
    name: "stoch",
    title: "Slow stochastic",
    family: family::MOMENTUM,
    description: "Lane's oscillator. Where the close lies in the range of the last `k_period` bars, from 0 \
        to 100 (0 without a range), is averaged over `k_smoothing` bars to give `k`, and that over \
        `d_period` bars to give `d`. Most charts show `stoch(14, 3, 3)`.",
    differences: "The same as TA-Lib's `STOCH`. VectorTA's reports `k` before `d` has begun.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[
        Param::integer("k_period", 5, 1),
        Param::integer("k_smoothing", 3, 1),
        moving_average::param("k_ma_type", "sma"),
        Param::integer("d_period", 3, 1),
        moving_average::param("d_ma_type", "sma"),
    ],
    outputs: &["k", "d"],
    build: |graph, args| together(lines(graph, args)),
    ..Indicator::USUAL
};

pub(super) fn lines(graph: &mut Graph, args: &Args) -> [Series; 2] {
    let place = place_in_range(graph, args.series(), args.integer("k_period"));
    let k = moving_average(graph, args.choice("k_ma_type"), place, args.integer("k_smoothing"));
    [k, moving_average(graph, args.choice("d_ma_type"), k, args.integer("d_period"))]
}
