use super::ao::ao;
use super::prelude::*;
use crate::stages::sums::mean;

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
    let mean = mean(graph, ao, 5);
    graph.map(Acceleration, [ao, mean, ao.lag(1), mean.lag(1)], []).into()
}

struct Acceleration;

impl Map<4, 0, 2> for Acceleration {
    #[inline(always)]
    fn eval<N: Num>([ao, mean, last_ao, last_mean]: [N; 4], []: [N; 0]) -> [N; 2] {
        let osc = ao - mean;
        [osc, osc - (last_ao - last_mean)]
    }
}
