//! Gaps, layouts of rows and options, which the device must treat as the CPU does.

use barometer_engine::{Axis, Backend, Bars, ErrorKind, Missing, Options, Plan, Sweep};
use cuda_stand_in::rig::Setup::AnyCard;

use crate::both::{STATISTICS, compare_plan, compare_sweep, consecutive, on, period_sweep};
use crate::isolation::isolated;
use crate::support::{COLUMNS, Market, Random, options};

const ROWS: usize = 240;

/// Calls `check` with each layout of rows and each set of options, on prices with gaps.
fn in_every_way(check: impl Fn(&Bars<'_>, &Options)) {
    let (mut market, mut random) = (Market::thin(1, ROWS), Random(2));
    for _ in 0..12 {
        market.0[random.below(5)][random.below(ROWS)] = random.pick(&[f64::NAN, f64::INFINITY]);
    }
    (100..108).for_each(|row| market.blank(row, f64::NAN));
    let (consecutive, interleaved) = (consecutive(&[100, 8, 2, 130]), [0, 2, 5].repeat(ROWS / 3));
    let newest_first: Vec<_> = (0..ROWS as i64).rev().collect();
    let layouts = [
        market.bars(),
        market.bars().grouped_by(&consecutive),
        market.bars().grouped_by(&interleaved).ordered_by(&newest_first),
    ];
    let variants = [
        Options::default(),
        options(|options| (options.missing, options.single_precision) = (Missing::Restart, true)),
        options(|options| (options.tail, options.single_precision) = (Some(5), true)),
        options(|options| options.tail = Some(0)),
    ];
    layouts.iter().for_each(|bars| variants.iter().for_each(|options| check(bars, options)));
}

#[test]
#[ignore = "needs NVRTC"]
fn plans_agree_whatever_the_layout_and_options() {
    isolated(AnyCard, || {
        let expressions = ["fast = ema(4)", "sma(fast / high, 9)", "aroon(5)", "twice = fast"];
        let builder = Plan::builder().columns(&COLUMNS);
        // The condition would round to false as a float.
        let filtered = builder.clone().filter("(close > fast) * 1e-60");
        let plans = [builder, filtered].map(|builder| builder.build(&expressions).unwrap());
        in_every_way(|bars, options| {
            plans.iter().for_each(|plan| assert_eq!(compare_plan(plan, bars, options), Backend::Cuda));
        });
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn sweeps_agree_whatever_the_layout_and_options() {
    isolated(AnyCard, || {
        let axes = [Axis::range("fast", 2.0, 4.0, 2.0), Axis::range("slow", 5.0, 305.0, 150.0)];
        let ranked = Sweep::builder().columns(&COLUMNS).summary(&STATISTICS).sort_by("-value.mean").top(5);
        let sweeps = [
            period_sweep("aroon($period)", 3, &[]),
            period_sweep("aroon($period)", 3, &STATISTICS),
            ranked.build("(ema($fast) > sma($slow))[1] * roc(1)", &axes).unwrap(),
        ];
        in_every_way(|bars, options| {
            sweeps.iter().for_each(|sweep| assert_eq!(compare_sweep(sweep, bars, options), Backend::Cuda));
        });
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn combinations_too_large_to_plan_together_are_taken_in_turn() {
    isolated(AnyCard, || {
        let axis = Axis::range("period", 900_000.0, 900_009.0, 1.0);
        let sweep = Sweep::builder().summary(&STATISTICS).build("nma", &[axis]).unwrap();
        assert_eq!(compare_sweep(&sweep, &Market::walk(1, 9).bars(), &Options::default()), Backend::Cuda);
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn cancelled_work_ends_and_leaves_the_device_usable() {
    isolated(AnyCard, || {
        let (plan, market) = (crate::both::plan("ema(3)"), Market::walk(1, 50));
        let cancelled = options(|options| options.cancel = Some(std::sync::Arc::new(true.into())));
        let error = plan.compute(&market.bars(), &on(Backend::Cuda, &cancelled)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
        assert_eq!(compare_plan(&plan, &market.bars(), &Options::default()), Backend::Cuda);
    });
}
