use super::prelude::*;
use crate::stages::arithmetic::Constant;
use crate::stages::sums::Sum;

pub static INDICATOR: Indicator = Indicator {
    name: "er",
    title: "Efficiency ratio",
    family: family::TREND,
    description: "Kaufman's net move over a window of `period` bars, divided by the sum of its bar-to-bar \
        moves: 1 for a straight line, 0 for a round trip or a flat window.",
    differences: "TA-Lib's `ER` counts changes rather than bars, so its period 4 is our 5, and gives 1 on a \
        flat window. The same as VectorTA's.",
    params: &[Param::period(5)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let (source, changes) = (args.source(), args.period() - 1);
    if changes == 0 {
        return graph.map(Constant, [], [0.0]).into();
    }
    let ends = [source, source.lag(changes)];
    graph.window_beside(Path, [source, source.lag(1)], changes, Efficiency, ends, []).into()
}

/// The sum of the sizes of the last `changes` moves.
pub(super) fn path(graph: &mut Graph, source: Series, changes: usize) -> Series {
    let [path] = graph.window(Path, [source, source.lag(1)], changes, Identity, []);
    path
}

struct Path;

impl Fold<2, 1> for Path {
    #[inline(always)]
    fn lift<N: Num>([price, before]: [N; 2]) -> [N; 1] {
        [(price - before).abs()]
    }

    #[inline(always)]
    fn merge<N: Num>(older: [N; 1], newer: [N; 1], sizes: Sizes<N>) -> [N; 1] {
        Sum::merge(older, newer, sizes)
    }
}

struct Efficiency;

impl Map<3, 0, 1> for Efficiency {
    #[inline(always)]
    fn eval<N: Num>([path, newest, oldest]: [N; 3], []: [N; 0]) -> [N; 1] {
        [(newest - oldest).abs().div_or(path, N::zero()).min(N::one())]
    }
}
