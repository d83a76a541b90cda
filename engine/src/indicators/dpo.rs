use super::prelude::*;
use crate::stages::arithmetic::Difference;
use crate::stages::sums::mean;

pub static INDICATOR: Indicator = Indicator {
    name: "dpo",
    title: "Detrended price oscillator",
    family: family::MOMENTUM,
    description: "The source `period / 2 + 1` bars ago, less the current `sma(period)`. Charts that do not \
        centre it delay the average instead of the price: `lagged=average`.",
    differences: "The same as TA-Lib's `DPO` and VectorTA's.",
    params: &[Param::period(20), Param::choice("lagged", "price", &["price", "average"])],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let (source, shift) = (args.source(), args.period() / 2 + 1);
    let mean = mean(graph, source, args.period());
    let pair =
        if args.choice("lagged") == "price" { [source.lag(shift), mean] } else { [source, mean.lag(shift)] };
    graph.map(Difference, pair, []).into()
}
