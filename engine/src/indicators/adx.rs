use super::prelude::*;
use crate::stages::directional;
use crate::stages::smoothing::Smoothing;

pub static INDICATOR: Indicator = Indicator {
    name: "adx",
    title: "Average directional index",
    family: family::TREND,
    description: "Wilder's strength of a trend, from 0 to 100: the smoothed `100 |P - M| / (P + M)`, where \
        `P` and `M` are the smoothed upward and downward moves. Each smoothing starts from a \
        plain mean. `close` is required, but cancels out.",
    differences: "TA-Lib's `ADX` starts its averages one bar sooner; the gap is below 1e-9 after about 300 \
        bars. TA-Lib and VectorTA drop to 0 in a very long flat run.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[Param::period(14)],
    build: |graph, args| vec![adx(graph, args.series(), args.period())],
    ..Indicator::USUAL
};

pub(super) fn adx(graph: &mut Graph, high_low: [Series; 2], period: usize) -> Series {
    let smoothing = Smoothing::wilder(period);
    let [adx] = graph.recurrence(Adx, high_low, smoothing.params(), smoothing.warmup(1, 2));
    adx
}

struct Adx;

impl Recurrence<2, 2, 6, 1> for Adx {
    const NAME: &'static str = "adx";

    #[inline(always)]
    fn step<N: Num>(state: &mut [N; 6], bar: [N; 2], [period, keep]: [N; 2], age: Age<N>) -> [N; 1] {
        let [high, low, plus, minus, dx, adx] = state;
        let smoothing = Smoothing { period, keep };
        let dx = directional::index([high, low, plus, minus, dx], bar, smoothing, age);
        *adx = smoothing.step(*adx, dx, age.after(period));
        [*adx]
    }
}
