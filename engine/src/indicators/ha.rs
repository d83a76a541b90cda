use super::prelude::*;
use crate::stages::bar::MeanOfFour;
use crate::stages::smoothing::settles;

pub static INDICATOR: Indicator = Indicator {
    name: "ha",
    title: "Heikin-Ashi bars",
    family: family::PRICES,
    description: "Smoothed bars. The close is `avgprice`, the open is the middle of the smoothed body \
        before it (at first, of the bar's own body), and the high and low stretch to take both in.",
    differences: "The same as TA-Lib's `HA`. Not in VectorTA.",
    overlay: true,
    inputs: &[Input::OPEN, Input::HIGH, Input::LOW, Input::CLOSE],
    outputs: &["open", "high", "low", "close"],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let warmup = Warmup { first: 0, seeding: 1, settles: Some(settles(0.5, 1)) };
    graph.recurrence(HeikinAshi, args.series(), [], warmup).into()
}

struct HeikinAshi;

impl Recurrence<4, 0, 1, 4> for HeikinAshi {
    const NAME: &'static str = "heikin_ashi";

    #[inline(always)]
    fn step<N: Num>([next_open]: &mut [N; 1], bar: [N; 4], []: [N; 0], age: Age<N>) -> [N; 4] {
        let [open, high, low, close] = bar;
        let open = age.at_first((open + close) * N::of(0.5), *next_open);
        let [close] = MeanOfFour::eval(bar, []);
        *next_open = (open + close) * N::of(0.5);
        [open, high.max(open.max(close)), low.min(open.min(close)), close]
    }
}
