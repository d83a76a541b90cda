use super::prelude::*;
use crate::stages::directional;
use crate::stages::smoothing::Smoothing;

pub static INDICATOR: Indicator = Indicator {
    name: "dx",
    title: "Directional movement index",
    family: family::MOMENTUM,
    description: "The gap between `plus_di` and `minus_di` in percent of their sum, which `adx` smooths. A \
        bar without directional movement leaves it exactly as it was. `close` is required, but cancels \
        out.",
    differences: "TA-Lib's `DX` and VectorTA's start their averages one bar sooner, and converge.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[Param::period(14)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let smoothing = Smoothing::wilder(args.period());
    graph.recurrence(Dx, args.series(), smoothing.params(), smoothing.warmup(1, 1)).into()
}

struct Dx;

impl Recurrence<2, 2, 5, 1> for Dx {
    const NAME: &'static str = "dx";

    #[inline(always)]
    fn step<N: Num>(state: &mut [N; 5], bar: [N; 2], [period, keep]: [N; 2], age: Age<N>) -> [N; 1] {
        let [high, low, plus, minus, dx] = state;
        [directional::index([high, low, plus, minus, dx], bar, Smoothing { period, keep }, age)]
    }
}
