use super::prelude::*;
use crate::stages::arithmetic::ScaledRatio;
use crate::stages::bar::{tied, typical_price};
use crate::stages::sums::Sum;

pub static INDICATOR: Indicator = Indicator {
    name: "mfi",
    title: "Money flow index",
    family: family::MOMENTUM,
    description: "The typical price times the volume, added up over the bars of the last `period` on which \
        that price rose, in percent of the same for those on which it rose or fell; 0 if there are none. \
        Prices within 1e-14 of each other, relatively, count as equal.",
    differences: "The same as TA-Lib's `MFI`. VectorTA's starts a bar sooner, and differs where typical \
        prices tie.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE, Input::VOLUME],
    params: &[Param::period(14)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let [high, low, close, volume] = args.series();
    let price = typical_price(graph, [high, low, close]);
    let flows = graph.map(Flows, [price, price.lag(1), volume], []);
    graph.window(Sum, flows, args.period(), ScaledRatio, [100.0]).into()
}

/// The money that flows up, and that flows either way.
struct Flows;

impl Map<3, 0, 2> for Flows {
    #[inline(always)]
    fn eval<N: Num>([price, before, volume]: [N; 3], []: [N; 0]) -> [N; 2] {
        let flow = (price * volume).or_zero_unless(!tied(price - before, price));
        [flow.or_zero_unless(price.above(before)), flow]
    }
}
