use super::prelude::*;
use crate::stages::arithmetic::divisor;
use std::iter::repeat_n;

pub static INDICATOR: Indicator = Indicator {
    name: "percentrank",
    title: "Percent rank",
    family: family::STATISTICS,
    description: "The percentage of the `period` values before this one that are below it.",
    differences: "The same as TA-Lib's `PERCENTRANK`. Not in VectorTA.",
    params: &[Param::period(100)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let (source, period) = (args.source(), args.period());
    graph
        .filter(ShareBelow, [source.lag(1)], repeat_n(100.0, period), [source], divisor(period as f64))
        .into()
}

struct ShareBelow;

impl Filter<1, 1, 2, 1, 1> for ShareBelow {
    #[inline(always)]
    fn tap<N: Num>([total]: [N; 1], [past]: [N; 1], weight: N, [now]: [N; 1], _: [N; 2]) -> [N; 1] {
        [N::select(past.below(now), total + weight, total)]
    }

    #[inline(always)]
    fn finish<N: Num>([total]: [N; 1], _: [N; 1], [period, reciprocal]: [N; 2]) -> [N; 1] {
        [total.div_by(period, reciprocal)]
    }
}
