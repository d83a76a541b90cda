//! Every indicator, in every shape.

use barometer_engine::{Axis, Backend, GridValue, Indicator, Options, ParamKind, Sweep, catalogue};
use cuda_stand_in::rig::Setup::AnyCard;

use crate::both::{compare_plan, compare_sweep, consecutive, plan};
use crate::isolation::isolated;
use crate::support::{COLUMNS, FORMULAS, Market, Random, random_call};

/// Every choice, and two values of each number. Where there is no parameter, a factor.
fn sweep(indicator: &Indicator) -> Sweep {
    let axes = indicator.params.iter().map(|param| {
        let values: Vec<GridValue> = match param.kind {
            ParamKind::Integer { default, min, .. } => {
                [default, min.max(default / 2)].map(|n| (n as f64).into()).into()
            }
            ParamKind::Decimal { default, .. } => [default, default * 0.75].map(Into::into).into(),
            ParamKind::Choice { choices, .. } => choices.iter().map(|&choice| choice.into()).collect(),
        };
        Axis::list(param.name, values)
    });
    let is_choice = |index: usize| matches!(indicator.params[index].kind, ParamKind::Choice { .. });
    let axes = axes.enumerate().filter(|&(index, _)| index < 2 || is_choice(index));
    let (expression, axes) = match axes.map(|(_, axis)| axis).collect::<Vec<_>>() {
        axes if axes.is_empty() => {
            let input = indicator.inputs[0];
            let call = format!("{}({}={} * $factor)", indicator.name, input.name, input.default.unwrap());
            (call, vec![Axis::range("factor", 1.0, 1.02, 0.01)])
        }
        axes => (format!("{}()", indicator.name), axes),
    };
    Sweep::builder()
        .columns(&COLUMNS)
        .build(&expression, &axes)
        .unwrap_or_else(|error| panic!("{expression}: {error}"))
}

/// The catalogue is split between two processes, each of which compiles a kernel once for all shapes.
fn check_half(half: usize) {
    let (long, short, options) = (Market::walk(1, 2500), Market::thin(2, 400), Options::default());
    let mut lengths = vec![300, 1, 37, 420];
    lengths.extend([9; 31]);
    let numbers = consecutive(&lengths);
    let many = Market::thin(3, numbers.len());
    for (seed, indicator) in (0..).zip(catalogue()).skip(half).step_by(2) {
        let defaults = plan(&format!("{}()", indicator.name));
        let other = plan(&random_call(indicator, &mut Random(seed)));
        let backends = [
            compare_plan(&defaults, &long.bars(), &options),
            compare_plan(&other, &short.bars(), &options),
            compare_sweep(&sweep(indicator), &short.bars(), &options),
            compare_plan(&defaults, &many.bars().grouped_by(&numbers), &options),
        ];
        assert_eq!(backends, [Backend::Cuda; 4]);
    }
}

#[test]
#[ignore = "needs NVRTC"]
fn the_even_indicators_give_the_bits_of_the_cpu_in_every_shape() {
    isolated(AnyCard, || check_half(0));
}

#[test]
#[ignore = "needs NVRTC"]
fn the_odd_indicators_give_the_bits_of_the_cpu_in_every_shape() {
    isolated(AnyCard, || check_half(1));
}

#[test]
#[ignore = "needs NVRTC"]
fn formulas_give_the_bits_of_the_cpu() {
    isolated(AnyCard, || {
        let (market, numbers) = (Market::thin(4, 500), consecutive(&[3, 297, 200]));
        for formula in
            FORMULAS.into_iter().chain(["close", "close[600]", "sma(close * 0 / 0, 3)", "close * 0 + 2"])
        {
            for bars in [market.bars(), market.bars().grouped_by(&numbers)] {
                assert_eq!(compare_plan(&plan(formula), &bars, &Options::default()), Backend::Cuda);
            }
        }
    });
}
