use super::prelude::*;
use crate::stages::arithmetic::Midpoint;
use crate::stages::extremes::Channel;
use crate::stages::smoothing::settles;

pub static INDICATOR: Indicator = Indicator {
    name: "fisher",
    title: "Fisher transform",
    family: family::MOMENTUM,
    description: "Ehlers' oscillator. Where the middle of the bar lies in its own range of the last \
        `period` bars, from -1 to 1, is smoothed, stretched by the inverse hyperbolic tangent, and \
        smoothed again. `trigger` is the value one bar before, and starts at 0.",
    differences: "The same as TA-Lib's `FISHER` and VectorTA's.",
    inputs: &[Input::HIGH, Input::LOW],
    params: &[Param::period(10)],
    outputs: &["fisher", "trigger"],
    build,
    ..Indicator::USUAL
};

const PLACE_KEPT: f64 = 0.67;

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let [middle] = graph.map(Midpoint, args.series(), []);
    let [place] = graph.window_beside(Channel, [middle; 2], args.period(), Place, [middle], []);
    let warmup = Warmup { first: 0, seeding: 0, settles: Some(settles(PLACE_KEPT, 4)) };
    graph.recurrence(Fisher, [place], [], warmup).into()
}

struct Place;

impl Map<3, 0, 1> for Place {
    #[inline(always)]
    fn eval<N: Num>([highest, lowest, price]: [N; 3], []: [N; 0]) -> [N; 1] {
        [(price - lowest).div_or(highest - lowest, N::of(0.5)).mul_add(N::of(2.0), -N::one())]
    }
}

struct Fisher;

impl Recurrence<1, 0, 2, 2> for Fisher {
    const NAME: &'static str = "fisher";

    #[inline(always)]
    fn step<N: Num>([smooth, fisher]: &mut [N; 2], [place]: [N; 1], []: [N; 0], _: Age<N>) -> [N; 2] {
        let next = N::of(PLACE_KEPT).mul_add(*smooth, N::of(0.33) * place).flushed();
        // The definition's way of keeping the transform finite.
        let limit = N::select(next.above(N::zero()), N::of(0.999), N::of(-0.999));
        *smooth = N::select(next.abs().above(N::of(0.99)), limit, next);
        let trigger = *fisher;
        *fisher = (N::of(0.5) * (((N::one() + *smooth) / (N::one() - *smooth)).ln() + trigger)).flushed();
        [*fisher, trigger]
    }
}
