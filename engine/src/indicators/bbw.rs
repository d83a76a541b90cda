use super::bbands;
use super::prelude::*;
use crate::stages::arithmetic::ScaledRatio;

pub static INDICATOR: Indicator = Indicator {
    name: "bbw",
    title: "Bollinger bandwidth",
    family: family::TREND,
    description: "The distance between the outer `bbands` in percent of the middle one, or 0 where that is \
        zero.",
    differences: "The same as TA-Lib's `BBW`. VectorTA's `bollinger_bands_width` is a fraction, not a \
        percentage.",
    params: bbands::PARAMS,
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let ([middle, deviation], [upper, lower]) = bbands::parts(graph, args);
    graph.map(ScaledRatio, [deviation, middle], [100.0 * (upper + lower)]).into()
}
