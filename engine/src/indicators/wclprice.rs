use super::prelude::*;
use crate::stages::bar::MeanOfFour;

pub static INDICATOR: Indicator = Indicator {
    name: "wclprice",
    title: "Weighted close",
    family: family::PRICES,
    description: "`(high + low + 2 close) / 4`.",
    differences: "The same as TA-Lib's `WCLPRICE` and VectorTA's.",
    overlay: true,
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let [high, low, close] = args.series();
    graph.map(MeanOfFour, [high, low, close, close], []).into()
}
