use super::er::path;
use super::prelude::*;
use crate::stages::smoothing::adaptive;

pub static INDICATOR: Indicator = Indicator {
    name: "kama",
    title: "Kaufman adaptive moving average",
    family: family::AVERAGES,
    description: "An exponential average that is quick in a trend and slow in noise. Its weight is the \
        square of a number between those of `ema(30)` and `ema(2)`, set by the net move of the last \
        `period` changes as a share of their total size. Period 1 is the source itself.",
    differences: "The same as TA-Lib's `KAMA`. VectorTA's starts otherwise, and converges.",
    overlay: true,
    params: &[Param::period(30)],
    build,
    ..Indicator::USUAL
};

const SLOWEST: f64 = 2.0 / 31.0;
const FASTEST: f64 = 2.0 / 3.0;

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let (source, period) = (args.source(), args.period());
    if period == 1 {
        return vec![source];
    }
    let path = path(graph, source, period);
    let [kept] = graph.map(Kept, [source, source.lag(period), path], []);
    // The efficiency of a random walk is about one over the root of its steps.
    let usual = keep((period as f64).sqrt().recip());
    vec![adaptive(graph, source, source.lag(1), kept, usual)]
}

#[inline(always)]
fn keep<N: Num>(efficiency: N) -> N {
    let root = efficiency.mul_add(N::of(FASTEST - SLOWEST), N::of(SLOWEST));
    (-root).mul_add(root, N::one())
}

struct Kept;

impl Map<3, 0, 1> for Kept {
    #[inline(always)]
    fn eval<N: Num>([newest, oldest, path]: [N; 3], []: [N; 0]) -> [N; 1] {
        [keep((newest - oldest).abs().div_or(path, N::one()).min(N::one()))]
    }
}
