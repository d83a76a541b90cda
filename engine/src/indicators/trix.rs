use super::prelude::*;
use crate::stages::arithmetic::PercentAbove;
use crate::stages::smoothing::triple;

pub static INDICATOR: Indicator = Indicator {
    name: "trix",
    title: "TRIX",
    family: family::MOMENTUM,
    description: "Hutson's change in one bar, in percent, of three `ema`s in a row.",
    differences: "The same as TA-Lib's `TRIX`. VectorTA's is 10,000 times the change of the smoothed \
        logarithm, so about 100 times ours.",
    params: &[Param::period(30)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let smooth = triple(graph, args.source(), args.period(), 0.0);
    graph.map(PercentAbove, [smooth, smooth.lag(1)], [0.0]).into()
}
