use super::aroon;
use super::prelude::*;
use crate::stages::arithmetic::Difference;

pub static INDICATOR: Indicator = Indicator {
    name: "aroonosc",
    title: "Aroon oscillator",
    family: family::MOMENTUM,
    description: "`aroon(period).up` less `aroon(period).down`, from -100 to 100.",
    differences: "The same as TA-Lib's `AROONOSC`. VectorTA's counts the oldest of two equal extremes.",
    inputs: &[Input::HIGH, Input::LOW],
    params: &[Param::period(14)],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let lines = aroon::lines::<true>(graph, args.series(), args.period());
    graph.map(Difference, lines, []).into()
}
