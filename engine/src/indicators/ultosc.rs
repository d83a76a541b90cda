use super::prelude::*;
use crate::stages::arithmetic::Ratio;
use crate::stages::bar::true_range;
use crate::stages::sums::Sum;

pub static INDICATOR: Indicator = Indicator {
    name: "ultosc",
    title: "Ultimate oscillator",
    family: family::MOMENTUM,
    description: "Williams' buying pressure (the close above the true low) in percent of the true range, \
        summed over three periods and blended 4 to 2 to 1 from the shortest to the longest.",
    differences: "The same as TA-Lib's `ULTOSC` and VectorTA's.",
    inputs: &[Input::HIGH, Input::LOW, Input::CLOSE],
    params: &[
        Param::integer("short_period", 7, 1),
        Param::integer("medium_period", 14, 1),
        Param::integer("long_period", 28, 1),
    ],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let [high, low, close] = args.series();
    let parts = graph.map(PressureAndRange, [high, low, close, close.lag(1)], []);
    let mut periods = ["short_period", "medium_period", "long_period"].map(|name| args.integer(name));
    periods.sort_unstable();
    let shares = periods.map(|period| graph.window(Sum, parts, period, Ratio, [0.0])[0]);
    graph.map(Blend, shares, []).into()
}

struct PressureAndRange;

impl Map<4, 0, 2> for PressureAndRange {
    #[inline(always)]
    fn eval<N: Num>([high, low, close, last_close]: [N; 4], []: [N; 0]) -> [N; 2] {
        [close - low.min(last_close), true_range(high, low, last_close)]
    }
}

struct Blend;

impl Map<3, 0, 1> for Blend {
    #[inline(always)]
    fn eval<N: Num>([short, medium, long]: [N; 3], []: [N; 0]) -> [N; 1] {
        let blend = short.mul_add(N::of(4.0), medium.mul_add(N::of(2.0), long));
        [(N::of(100.0) * blend).div_by(N::of(7.0), N::of(1.0 / 7.0))]
    }
}
