use super::prelude::*;
use crate::stages::smoothing::{Smoothing, settles};

pub static INDICATOR: Indicator = Indicator {
    name: "macd",
    title: "Moving average convergence divergence",
    family: family::MOMENTUM,
    description: "Appel's `ema(fast_period) - ema(slow_period)`, its own `ema` as the `signal`, and the \
        gap between the two as the `histogram`. The shorter period always counts as the fast one.",
    differences: "TA-Lib's `MACD` starts its fast average later; the two converge, as does VectorTA's.",
    params: &[
        Param::integer("fast_period", 12, 1),
        Param::integer("slow_period", 26, 1),
        Param::integer("signal_period", 9, 1),
    ],
    outputs: &["macd", "signal", "histogram"],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let [a, b, signal] = ["fast_period", "slow_period", "signal_period"].map(|name| args.integer(name));
    let first = a.max(b) + signal - 2;
    let [fast, slow, signal] = [a.min(b), a.max(b), signal].map(Smoothing::exponential);
    let warmup = Warmup {
        first,
        seeding: first + 1,
        settles: Some(first + settles(slow.keep, 1) + settles(signal.keep, 1)),
    };
    let params = [fast.period, fast.keep, slow.period, slow.keep, signal.period, signal.keep];
    graph.recurrence(Macd, [args.source()], params, warmup).into()
}

struct Macd;

impl Recurrence<1, 6, 3, 3> for Macd {
    const NAME: &'static str = "macd";

    #[inline(always)]
    fn step<N: Num>(
        [fast, slow, signal]: &mut [N; 3],
        [price]: [N; 1],
        params: [N; 6],
        age: Age<N>,
    ) -> [N; 3] {
        let [fast_period, fast_keep, slow_period, slow_keep, period, keep] = params;
        *fast = Smoothing { period: fast_period, keep: fast_keep }.step(*fast, price, age);
        *slow = Smoothing { period: slow_period, keep: slow_keep }.step(*slow, price, age);
        let line = *fast - *slow;
        *signal = Smoothing { period, keep }.fading_step(*signal, line, age.after(slow_period - N::one()));
        [line, *signal, line - *signal]
    }
}
