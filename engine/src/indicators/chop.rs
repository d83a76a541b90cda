use super::prelude::*;
use crate::stages::bar::true_ranges;
use crate::stages::extremes::channel;
use crate::stages::sums::sum;

pub static INDICATOR: Indicator = Indicator {
    name: "chop",
    title: "Choppiness index",
    family: family::MOMENTUM,
    description: "Dreiss' `100 ln(summed true range / range) / ln(period)` over the last `period` bars: \
        low in a trend, high in a sideways market, and 100 without a range.",
    differences: "The same as TA-Lib's `CHOP`. VectorTA's starts a bar sooner.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[Param::integer("period", 14, 2)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let period = args.period();
    let ranges = true_ranges(graph, args.series());
    let path = sum(graph, ranges, period);
    let [highest, lowest] = channel(graph, args.series(), period);
    graph.map(Choppiness, [path, highest, lowest], [100.0 / libm::log(period as f64)]).into()
}

struct Choppiness;

impl Map<3, 1, 1> for Choppiness {
    #[inline(always)]
    fn eval<N: Num>([path, highest, lowest]: [N; 3], [scale]: [N; 1]) -> [N; 1] {
        let moved = highest.above(lowest) & path.above(N::zero());
        [N::select(moved, scale * (path / (highest - lowest)).ln(), N::of(100.0))]
    }
}
