use super::prelude::*;
use crate::stages::smoothing::{approach, settles};
use std::f64::consts::PI;

pub static INDICATOR: Indicator = Indicator {
    name: "gaussian",
    title: "Gaussian filter",
    family: family::AVERAGES,
    description: "Ehlers' filter: `poles` one-pole averages in a row, tuned so that the whole halves the \
        power of a cycle of `period` bars. Each starts from zero, so the first values are \
        slightly low.",
    differences: "VectorTA has the same values, and also reports the first `period` bars. TA-Lib's \
        `SWAK_GAUSS` always has two poles, rounds a constant and starts from the first price.",
    overlay: true,
    params: &[Param::integer("period", 14, 2), Param::integer_up_to("poles", 4, 1, 4)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let (period, poles) = (args.period(), args.integer("poles"));
    // 1 - cos(2x) as 2 sin(x)^2, which keeps its digits at long periods.
    let sine = libm::sin(PI / period as f64);
    let beta = 2.0 * sine * sine / (libm::exp2(1.0 / poles as f64) - 1.0);
    let keep = 1.0 - ((beta * beta + 2.0 * beta).sqrt() - beta);
    // A pole that keeps nothing passes its input through.
    let keeps = std::array::from_fn(|pole| if pole < poles { keep } else { 0.0 });
    let warmup = Warmup { first: period, seeding: 0, settles: Some(settles(keep, poles + 1)) };
    graph.recurrence(Gaussian, [args.source()], keeps, warmup).into()
}

struct Gaussian;

impl Recurrence<1, 4, 4, 1> for Gaussian {
    const NAME: &'static str = "gaussian";

    #[inline(always)]
    fn step<N: Num>(poles: &mut [N; 4], [mut value]: [N; 1], keeps: [N; 4], _: Age<N>) -> [N; 1] {
        for pole in 0..4 {
            value = approach(poles[pole], value, keeps[pole]);
            poles[pole] = value;
        }
        [value]
    }
}
