use super::prelude::*;
use crate::stages::arithmetic::divisor;
use crate::stages::extremes::DatedExtreme;

pub static INDICATOR: Indicator = Indicator {
    name: "aroon",
    title: "Aroon",
    family: family::TREND,
    description: "How fresh the highest high and the lowest low of the last `length + 1` bars are: 100 on \
        this bar, 0 at `length` bars ago. `ties` says which of two equal extremes counts.",
    differences: "TA-Lib's `AROON` returns `down` first and needs a length of 2. VectorTA's is \
        `ties=oldest`.",
    inputs: &[Input::HIGH, Input::LOW],
    params: &[Param::integer("length", 14, 1), Param::choice("ties", "newest", &["newest", "oldest"])],
    outputs: &["up", "down"],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let lines = if args.choice("ties") == "newest" { lines::<true> } else { lines::<false> };
    lines(graph, args.series(), args.integer("length")).into()
}

pub(super) fn lines<const NEWEST: bool>(
    graph: &mut Graph,
    [high, low]: [Series; 2],
    length: usize,
) -> [Series; 2] {
    let [up] =
        graph.window(DatedExtreme::<true, NEWEST>, [high], length + 1, Freshness, divisor(length as f64));
    let [down] =
        graph.window(DatedExtreme::<false, NEWEST>, [low], length + 1, Freshness, divisor(length as f64));
    [up, down]
}

struct Freshness;

impl Map<2, 2, 1> for Freshness {
    #[inline(always)]
    fn eval<N: Num>([_, age]: [N; 2], [length, reciprocal]: [N; 2]) -> [N; 1] {
        [(N::of(100.0) * (length - age)).div_by(length, reciprocal)]
    }
}
