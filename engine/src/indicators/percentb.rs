use super::bbands;
use super::prelude::*;

pub static INDICATOR: Indicator = Indicator {
    name: "percentb",
    title: "Bollinger %B",
    family: family::TREND,
    description: "Where the source lies between its `bbands`: 0 on the lower, 1 on the upper, and 0.5 \
        where the two meet.",
    differences: "The same as TA-Lib's `PERCENTB`. Not in VectorTA.",
    params: bbands::PARAMS,
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let ([middle, deviation], [upper, lower]) = bbands::parts(graph, args);
    graph.map(Place, [args.source(), middle, deviation], [lower, upper + lower]).into()
}

struct Place;

impl Map<3, 2, 1> for Place {
    #[inline(always)]
    fn eval<N: Num>([price, middle, deviation]: [N; 3], [lower, width]: [N; 2]) -> [N; 1] {
        [lower.mul_add(deviation, price - middle).div_or(width * deviation, N::of(0.5))]
    }
}
