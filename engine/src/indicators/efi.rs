use super::prelude::*;
use crate::stages::smoothing::{Smoothing, smoothed};

pub static INDICATOR: Indicator = Indicator {
    name: "efi",
    title: "Force index",
    family: family::VOLUME,
    description: "Elder's `ema` of the change in one bar times the volume.",
    differences: "The same as TA-Lib's `EFI`. VectorTA's starts from the first change, and converges.",
    inputs: &[Input::SOURCE, Input::VOLUME],
    params: &[Param::period(13)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let [source, volume] = args.series();
    let [force] = graph.map(Force, [source, source.lag(1), volume], []);
    vec![smoothed(graph, force, Smoothing::exponential(args.period()))]
}

struct Force;

impl Map<3, 0, 1> for Force {
    #[inline(always)]
    fn eval<N: Num>([price, before, volume]: [N; 3], []: [N; 0]) -> [N; 1] {
        [(price - before) * volume]
    }
}
