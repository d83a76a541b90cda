use super::prelude::*;
use crate::stages::sums::weighted_mean;

pub static INDICATOR: Indicator = Indicator {
    name: "polynomial_regression_extrapolation",
    title: "Polynomial regression extrapolation",
    family: family::STATISTICS,
    description: "The least-squares polynomial of `degree` through the last `length` values, read \
        `extrapolate` bars ahead and reported at the current bar.",
    differences: "Degree 1, one bar ahead, is TA-Lib's `TSF`. VectorTA loses accuracy from about degree 5.",
    overlay: true,
    params: &[
        Param::integer("length", 100, 1),
        Param::integer("extrapolate", 10, 0),
        Param::integer_up_to("degree", 3, 0, 8),
    ],
    check: |params| {
        require(params.integer("degree") < params.integer("length"), "degree must be below length")
    },
    build,
    ..Indicator::USUAL
};

fn build(graph: &mut Graph, args: &Args) -> Vec<Series> {
    let weights = weights(args.integer("length"), args.integer("extrapolate"), args.integer("degree"));
    vec![weighted_mean(graph, args.source(), weights)]
}

/// Projects on Gram's polynomials, which are orthogonal over equally spaced points. Solving the normal
/// equations instead loses too many digits from about degree 5.
fn weights(length: usize, ahead: usize, degree: usize) -> Vec<f64> {
    let (n, middle) = (length as f64, (length - 1) as f64 / 2.0);
    // The window's points, and last the one to be read.
    let points: Vec<f64> = (0..length).chain([length - 1 + ahead]).map(|bar| bar as f64 - middle).collect();
    let (mut lower, mut current) = (vec![0.0; length + 1], vec![1.0; length + 1]);
    let mut weights = vec![0.0; length];
    for order in 0..=degree {
        let norm: f64 = current[..length].iter().map(|value| value * value).sum();
        let scale = current[length] / norm;
        for (weight, value) in weights.iter_mut().zip(&current) {
            *weight += scale * value;
        }
        let k2 = (order * order) as f64;
        let coupling = k2 * (n * n - k2) / (4.0 * (4.0 * k2 - 1.0));
        for ((lower, current), point) in lower.iter_mut().zip(&current).zip(&points) {
            *lower = point * current - coupling * *lower;
        }
        std::mem::swap(&mut lower, &mut current);
    }
    weights
}
