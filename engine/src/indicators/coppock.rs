use super::prelude::*;
use crate::stages::arithmetic::PercentAbove;
use crate::stages::line::ramp_mean;

pub static INDICATOR: Indicator = Indicator {
    name: "coppock",
    title: "Coppock curve",
    family: family::MOMENTUM,
    description: "The `wma(period)` of `roc(short_period) + roc(long_period)`.",
    differences: "The same as TA-Lib's `COPPOCK`. VectorTA's takes the average's period last.",
    params: &[Param::period(10), Param::integer("short_period", 11, 1), Param::integer("long_period", 14, 1)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let source = args.source();
    let [short, long] = ["short_period", "long_period"].map(|name| source.lag(args.integer(name)));
    let [rates] = graph.map(Rates, [source, short, long], []);
    vec![ramp_mean(graph, rates, args.period())]
}

struct Rates;

impl Map<3, 0, 1> for Rates {
    #[inline(always)]
    fn eval<N: Num>([price, short, long]: [N; 3], []: [N; 0]) -> [N; 1] {
        [PercentAbove::eval([price, short], [N::zero()])[0]
            + PercentAbove::eval([price, long], [N::zero()])[0]]
    }
}
