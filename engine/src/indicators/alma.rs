use super::prelude::*;
use crate::stages::sums::weighted_mean;

pub static INDICATOR: Indicator = Indicator {
    name: "alma",
    title: "Arnaud Legoux moving average",
    family: family::AVERAGES,
    description: "The mean of the last `period` values under a bell curve of width `period / sigma`, whose \
        peak lies the share `offset` of the way from the oldest to the newest. The peak is rounded down to \
        a whole bar; `peak=exact` leaves it between bars, as most charts do.",
    differences: "The same as TA-Lib's `ALMA`. VectorTA's takes `offset` before `sigma`, and is \
        `peak=exact`.",
    overlay: true,
    params: &[
        Param::period(9),
        Param::decimal("sigma", 6.0, Some(0.0), Some(1e6)),
        Param::decimal("offset", 0.85, Some(0.0), Some(1.0)),
        Param::choice("peak", "whole", &["whole", "exact"]),
    ],
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let period = args.period();
    let peak = args.decimal("offset") * (period - 1) as f64;
    let peak = if args.choice("peak") == "whole" { peak.floor() } else { peak };
    let sharpness = args.decimal("sigma") / period as f64;
    let exponent = |bar: f64| -0.5 * ((bar - peak) * sharpness) * ((bar - peak) * sharpness);
    // Relative to the largest, so that a narrow bell between two bars does not underflow to nothing.
    let weights: Vec<f64> =
        (0..period).map(|bar| libm::exp(exponent(bar as f64) - exponent(peak.round()))).collect();
    let total: f64 = weights.iter().sum();
    vec![weighted_mean(graph, args.source(), weights.iter().map(|weight| weight / total))]
}
