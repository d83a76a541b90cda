use super::prelude::*;
use crate::stages::extremes::{Channel, Place};

pub static INDICATOR: Indicator = Indicator {
    name: "willr",
    title: "Williams %R",
    family: family::MOMENTUM,
    description: "Where the close lies in the range of the last `period` bars, from -100 at the bottom to \
        0 at the top. Without a range it is 0.",
    differences: "The same as TA-Lib's `WILLR` and VectorTA's.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[Param::period(14)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let [high, low, close] = args.series();
    graph.window_beside(Channel, [high, low], args.period(), Place::<true>, [close], []).into()
}
