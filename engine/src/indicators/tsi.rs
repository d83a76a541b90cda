use super::prelude::*;
use crate::stages::smoothing::{Smoothing, settles};

pub static INDICATOR: Indicator = Indicator {
    name: "tsi",
    title: "True strength index",
    family: family::MOMENTUM,
    description: "Blau's change in one bar, smoothed by `ema(long_period)` and then `ema(short_period)`, \
        in percent of its size smoothed likewise. It is 0 until the source first moves.",
    differences: "The same as TA-Lib's `TSI`. VectorTA's starts otherwise, and converges.",
    params: &[Param::integer("long_period", 25, 2), Param::integer("short_period", 13, 2)],
    build,
    ..Indicator::USUAL
};

/// A long halt takes the averages towards underflow. From here on their ratio would lose digits, so it is held.
const NEARLY_UNDERFLOWING: f64 = f64::MIN_POSITIVE / f64::EPSILON;

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let [long, short] = ["long_period", "short_period"].map(|name| args.integer(name));
    let first = long + short - 1;
    let [long, short] = [long, short].map(Smoothing::exponential);
    let warmup =
        Warmup { first, seeding: first + 1, settles: Some(first + settles(long.keep.max(short.keep), 3)) };
    graph.recurrence(Tsi, [args.source()], [long.period, long.keep, short.period, short.keep], warmup).into()
}

struct Tsi;

impl Recurrence<1, 4, 6, 1> for Tsi {
    const NAME: &'static str = "tsi";

    #[inline(always)]
    fn step<N: Num>(state: &mut [N; 6], [price]: [N; 1], params: [N; 4], age: Age<N>) -> [N; 1] {
        let [last, rough_net, rough_size, net, size, index] = state;
        let [long_period, long_keep, period, keep] = params;
        let change = price - *last;
        *last = price;
        let (long, short) = (Smoothing { period: long_period, keep: long_keep }, Smoothing { period, keep });
        let change = age.at_first(N::zero(), change);
        *rough_net = long.fading_step(*rough_net, change, age.after(N::one()));
        *rough_size = long.fading_step(*rough_size, change.abs(), age.after(N::one()));
        *net = short.fading_step(*net, *rough_net, age.after(long_period));
        *size = short.fading_step(*size, *rough_size, age.after(long_period));
        *index = N::select(size.below(N::of(NEARLY_UNDERFLOWING)), *index, N::of(100.0) * (*net / *size));
        [*index]
    }
}
