use super::prelude::*;
use crate::stages::extremes::Extreme;
use crate::stages::sums::Sum;

pub static INDICATOR: Indicator = Indicator {
    name: "ui",
    title: "Ulcer index",
    family: family::VOLATILITY,
    description: "Martin's measure of drawdowns: `|scalar|` times the root mean square, over `period` bars, \
        of each bar's relative distance below its own `period`-bar peak. No value while a peak of \
        zero is in the window.",
    differences: "Not in TA-Lib. The same as VectorTA's.",
    params: &[Param::period(14), Param::decimal("scalar", 100.0, None, None)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let (source, period) = (args.source(), args.period());
    let [square] = graph.window_beside(Extreme::<true>, [source], period, SquaredDrawdown, [source], []);
    graph
        .window(Sum, [square], period, ScaledRoot, [args.decimal("scalar").abs() / (period as f64).sqrt()])
        .into()
}

struct SquaredDrawdown;

impl Map<2, 0, 1> for SquaredDrawdown {
    #[inline(always)]
    fn eval<N: Num>([peak, price]: [N; 2], []: [N; 0]) -> [N; 1] {
        let drawdown = (price - peak).div_or(peak, N::nan());
        [drawdown * drawdown]
    }
}

struct ScaledRoot;

impl Map<1, 1, 1> for ScaledRoot {
    #[inline(always)]
    fn eval<N: Num>([sum]: [N; 1], [scale]: [N; 1]) -> [N; 1] {
        [scale * sum.sqrt()]
    }
}
