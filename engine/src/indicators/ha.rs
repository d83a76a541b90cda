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
    let bar @ [_, high, low, _] = args.series();
    let middles @ [close, _] = graph.map(Middles, bar, []);
    let warmup = Warmup { first: 0, seeding: 1, settles: Some(settles(0.5, 1)) };
    let [open] = graph.recurrence(Open, middles, [], warmup);
    graph.map(Stretched, [open, high, low, close], []).into()
}

/// Of the whole bar, and of its body.
struct Middles;

impl Map<4, 0, 2> for Middles {
    #[inline(always)]
    fn eval<N: Num>(bar @ [open, _, _, close]: [N; 4], []: [N; 0]) -> [N; 2] {
        [MeanOfFour::eval(bar, [])[0], (open + close) * N::of(0.5)]
    }
}

struct Open;

impl Recurrence<2, 0, 1, 1> for Open {
    const NAME: &'static str = "heikin_ashi_open";

    #[inline(always)]
    fn step<N: Num>([next]: &mut [N; 1], [close, body]: [N; 2], []: [N; 0], age: Age<N>) -> [N; 1] {
        let open = age.at_first(body, *next);
        *next = open.mul_add(N::of(0.5), close * N::of(0.5));
        [open]
    }
}

struct Stretched;

impl Map<4, 0, 4> for Stretched {
    #[inline(always)]
    fn eval<N: Num>([open, high, low, close]: [N; 4], []: [N; 0]) -> [N; 4] {
        [open, high.max(open.max(close)), low.min(open.min(close)), close]
    }
}
