use super::prelude::*;
use crate::stages::arithmetic::PercentAbove;
use crate::stages::moving_average::{self, moving_average};
use crate::stages::sums::{compare_means, spread};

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
    let (ma_type, source) = (args.choice("ma_type"), args.source());
    let [fast, slow] = ["fast_period", "slow_period"].map(|name| args.integer(name));
    if ma_type == "sma" {
        return vec![compare_means(graph, source, fast, slow, PercentSpread)];
    }
    let averages = [fast, slow].map(|period| moving_average(graph, ma_type, source, period));
    graph.map(PercentAbove, averages, [f64::NAN]).into()
}

struct PercentSpread;

impl Map<2, 2, 1> for PercentSpread {
    #[inline(always)]
    fn eval<N: Num>(sums: [N; 2], shares: [N; 2]) -> [N; 1] {
        let [spread, slow] = spread(sums, shares);
        [(N::of(100.0) * spread).div_or(slow, N::nan())]
    }
}
