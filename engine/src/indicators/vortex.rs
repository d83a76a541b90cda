use super::prelude::*;
use crate::stages::arithmetic::Ratio;
use crate::stages::bar::true_ranges;
use crate::stages::sums::{Sum, sum};

pub static INDICATOR: Indicator = Indicator {
    name: "vortex",
    title: "Vortex indicator",
    family: family::MOMENTUM,
    description: "Botes and Siepman's distances from the last low to this high (`plus`) and from the last \
        high to this low (`minus`), each summed over `period` bars and divided by the summed true range; 0 \
        if that is zero.",
    differences: "The same as TA-Lib's `VORTEX`. VectorTA's `vi` starts a bar sooner.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[Param::period(14)],
    outputs: &["plus", "minus"],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let [high, low, close] = args.series();
    let ranges = true_ranges(graph, [high, low, close]);
    let range = sum(graph, ranges, args.period());
    let movements = graph.map(Movements, [high, low, high.lag(1), low.lag(1)], []);
    let line = |movement| graph.window_beside(Sum, [movement], args.period(), Ratio, [range], [0.0])[0];
    movements.map(line).into()
}

struct Movements;

impl Map<4, 0, 2> for Movements {
    #[inline(always)]
    fn eval<N: Num>([high, low, last_high, last_low]: [N; 4], []: [N; 0]) -> [N; 2] {
        [(high - last_low).abs(), (low - last_high).abs()]
    }
}
