use super::ao::ao;
use super::prelude::*;
use crate::stages::sums::Sum;

pub static INDICATOR: Indicator = Indicator {
    name: "acosc",
    title: "Accelerator oscillator",
    family: family::MOMENTUM,
    description: "`osc` is `ao(5, 34)` less its own 5-bar mean, and `change` is how much `osc` moved since \
        the bar before.",
    differences: "TA-Lib's `AC` is `osc`, from one bar sooner. VectorTA's first five values are wrong.",
    inputs: &[Input::HIGH, Input::LOW],
    outputs: &["osc", "change"],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let ao = ao(graph, args.series(), 5, 34);
    graph.window_beside(Sum, [ao], 5, Acceleration, [ao, ao.lag(1), ao.lag(5)], []).into()
}

struct Acceleration;

impl Map<4, 0, 2> for Acceleration {
    #[inline(always)]
    fn eval<N: Num>([sum, ao, last, dropped]: [N; 4], []: [N; 0]) -> [N; 2] {
        let fifth = N::of(0.2);
        [(-sum).mul_add(fifth, ao), (dropped - ao).mul_add(fifth, ao - last)]
    }
}
