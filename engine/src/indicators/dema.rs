use super::prelude::*;
use crate::stages::smoothing::Smoothing;

pub static INDICATOR: Indicator = Indicator {
    name: "dema",
    title: "Double exponential moving average",
    family: family::AVERAGES,
    description: "Mulloy's `2 e1 - e2`, where `e1` is the `ema` of the source and `e2` the `ema` of `e1`.",
    differences: "The same as TA-Lib's `DEMA`. VectorTA's starts sooner, and converges.",
    overlay: true,
    params: &[Param::period(30)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let smoothing = Smoothing::exponential(args.period());
    graph.recurrence(Dema, [args.source()], smoothing.params(), smoothing.warmup(0, 2)).into()
}

struct Dema;

impl Recurrence<1, 2, 2, 1> for Dema {
    const NAME: &'static str = "dema";

    #[inline(always)]
    fn step<N: Num>(averages: &mut [N; 2], [value]: [N; 1], [period, keep]: [N; 2], age: Age<N>) -> [N; 1] {
        Smoothing { period, keep }.cascade(averages, value, age);
        let [first, second] = *averages;
        [first + (first - second)]
    }
}
