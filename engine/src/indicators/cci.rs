use super::prelude::*;
use crate::stages::bar::{tied, typical_price};
use crate::stages::sums::mean;
use std::iter::repeat_n;

pub static INDICATOR: Indicator = Indicator {
    name: "cci",
    title: "Commodity channel index",
    family: family::MOMENTUM,
    description: "Lambert's distance of the typical price from its mean over `period` bars, in units of \
        0.015 mean absolute deviations. A flat window gives 0.",
    differences: "The same as TA-Lib's `CCI` and VectorTA's.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[Param::period(14)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let (price, period) = (typical_price(graph, args.series()), args.period());
    let mean = mean(graph, price, period);
    graph.filter(Index, [price], repeat_n(1.0, period), [price, mean], [1.0 / period as f64]).into()
}

struct Index;

impl Filter<1, 2, 1, 1, 1> for Index {
    #[inline(always)]
    fn tap<N: Num>([distances]: [N; 1], [past]: [N; 1], _: N, [_, mean]: [N; 2], _: [N; 1]) -> [N; 1] {
        [distances + (past - mean).abs()]
    }

    #[inline(always)]
    fn finish<N: Num>([distances]: [N; 1], [price, mean]: [N; 2], [per_bar]: [N; 1]) -> [N; 1] {
        let deviation = distances * per_bar;
        [((price - mean) / (N::of(0.015) * deviation)).or_zero_unless(!tied(deviation, mean))]
    }
}
