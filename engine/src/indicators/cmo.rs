use super::er::path;
use super::prelude::*;
use super::rsi::strength;

pub static INDICATOR: Indicator = Indicator {
    name: "cmo",
    title: "Chande momentum oscillator",
    family: family::MOMENTUM,
    description: "Gains less losses, in percent of both together: `2 rsi - 100`. `smoothing=sum` adds up \
        the last `period` changes in place of Wilder's smoothing, as Chande and most charts do.",
    differences: "The same as TA-Lib's `CMO` and VectorTA's. `smoothing=sum` is TA-Lib's `CMOU`.",
    params: &[Param::integer("period", 14, 2), Param::choice("smoothing", "wilder", &["wilder", "sum"])],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let (source, period) = (args.source(), args.period());
    if args.choice("smoothing") == "wilder" {
        return vec![strength(graph, source, period, 1.0)];
    }
    let path = path(graph, source, period);
    graph.map(NetShare, [source, source.lag(period), path], []).into()
}

struct NetShare;

impl Map<3, 0, 1> for NetShare {
    #[inline(always)]
    fn eval<N: Num>([newest, oldest, path]: [N; 3], []: [N; 0]) -> [N; 1] {
        [N::of(100.0) * (newest - oldest).div_or(path, N::zero()).min(N::one()).max(-N::one())]
    }
}
