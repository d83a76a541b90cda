use super::prelude::*;
use crate::stages::smoothing::{Smoothing, triple};

pub static INDICATOR: Indicator = Indicator {
    name: "tilson",
    title: "Tillson T3",
    family: family::AVERAGES,
    description: "Six `ema`s in a row, of which the last four are blended: `(1+v)^3 e3 - 3v(1+v)^2 e4 + \
        3v^2(1+v) e5 - v^3 e6`, with `v` the `volume_factor`. It reads no volume.",
    differences: "TA-Lib's `T3` has the same values, but its factor is 0.7 by default and at most 1. The \
        same as VectorTA's.",
    overlay: true,
    params: &[Param::period(5), Param::decimal("volume_factor", 0.0, None, None)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let (smoothing, v) = (Smoothing::exponential(args.period()), args.decimal("volume_factor"));
    let warmup = smoothing.warmup(0, 6);
    if v == 0.0 {
        // The last three averages have no weight.
        return vec![triple(graph, args.source(), args.period(), 0.0).starting_at(warmup.first)];
    }
    let params = [
        smoothing.period,
        smoothing.keep,
        -3.0 * v * (1.0 + v) * (1.0 + v),
        3.0 * v * v * (1.0 + v),
        -v * v * v,
    ];
    graph.recurrence(Tilson, [args.source()], params, warmup).into()
}

struct Tilson;

impl Recurrence<1, 5, 6, 1> for Tilson {
    const NAME: &'static str = "tilson";

    #[inline(always)]
    fn step<N: Num>(
        averages: &mut [N; 6],
        [value]: [N; 1],
        [period, keep, w4, w5, w6]: [N; 5],
        age: Age<N>,
    ) -> [N; 1] {
        Smoothing { period, keep }.cascade(averages, value, age);
        // The weights add up to 1, so they can apply to the small distances from e3.
        let [_, _, e3, e4, e5, e6] = *averages;
        [e3 + w4.mul_add(e4 - e3, w5.mul_add(e5 - e3, w6 * (e6 - e3)))]
    }
}
