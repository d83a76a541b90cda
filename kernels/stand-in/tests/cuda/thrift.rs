//! What a real card needs to be fast, as far as the driver's calls show it.

use barometer_engine::{Axis, Backend, Options, Statistic, Sweep};
use cuda_stand_in::rig::{Journal, Setup::StandIn};

use crate::both::{compare_plan, compare_sweep, consecutive, period_sweep, plan};
use crate::isolation::isolated;
use crate::support::{Market, options};

#[test]
#[ignore = "needs NVRTC"]
fn only_what_is_asked_for_is_copied_back() {
    isolated(StandIn(""), || {
        let (market, plain) = (Market::walk(1, 2000), Options::default());
        let (tail, floats) = (options(|o| o.tail = Some(3)), options(|o| o.single_precision = true));
        let swept = |summary: &[Statistic], options: &Options| {
            let sweep = period_sweep("ema", 10, summary);
            Journal::of(|| _ = compare_sweep(&sweep, &market.bars(), options)).total("download")
        };
        let computed = |options: &Options| {
            Journal::of(|| _ = compare_plan(&plan("ema(5)"), &market.bars(), options)).total("download")
        };
        // A count, and the two ends of the one run of valid rows.
        let gaps = 3 * 8;
        assert_eq!(
            [&plain, &floats, &tail].map(computed),
            [2000 * 8, 2000 * 4, 3 * 8].map(|bytes| bytes + gaps)
        );
        let lists = [&plain, &floats, &tail].map(|options| swept(&[], options));
        assert_eq!(lists, [2000 * 8, 2000 * 4, 3 * 8].map(|bytes| 10 * bytes + gaps));
        assert_eq!(swept(&[Statistic::Mean], &plain), 10 * 7 * 8 + gaps);
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn other_parameters_reuse_the_kernels_and_the_buffers() {
    isolated(StandIn(""), || {
        let market = Market::walk(1, 1000);
        let compute =
            |call| Journal::of(|| _ = compare_plan(&plan(call), &market.bars(), &Options::default()));
        let (first, second) = (compute("ema(30) - sma(12)"), compute("ema(31) - sma(12)"));
        assert!(first.total("module") > 0 && first.total("allocate") > 0);
        assert_eq!((second.total("module"), second.total("allocate")), (0, 0));
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn a_sweep_fills_the_card_in_few_launches() {
    isolated(StandIn("multiprocessors=108"), || {
        let market = Market::walk(1, 3000);
        let launches = |expression, axis| {
            let sweep = Sweep::builder().summary(&[Statistic::Last]).build(expression, &[axis]).unwrap();
            Journal::of(|| _ = compare_sweep(&sweep, &market.bars(), &Options::default())).sizes("launch")
        };
        let windows = launches("sma", Axis::range("period", 2.0, 201.0, 1.0));
        assert!(windows.len() <= 10 && windows.iter().any(|&threads| threads >= 200 * 3000), "{windows:?}");

        // Beside finding gaps: the steps, their mending, the warm-ups and the summaries. The steps have a
        // thread for each stretch of each combination.
        let steps = launches("ema", Axis::range("period", 2.0, 201.0, 1.0));
        assert!(steps.len() == 5 && steps[1] >= 200 * 16, "{steps:?}");
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn work_is_tiled_to_fit_a_small_device() {
    isolated(StandIn("memory=200000"), || {
        let (market, numbers) = (Market::walk(1, 20_000), consecutive(&[500; 40]));
        let (grouped, options) = (market.bars().grouped_by(&numbers), Options::default());
        let journal = Journal::of(|| {
            assert_eq!(compare_plan(&plan("adx(5) + sma(20)"), &grouped, &options), Backend::Cuda);
            assert_eq!(compare_sweep(&period_sweep("sma", 3, &[]), &grouped, &options), Backend::Cuda);
            let one = market.rows(0..1500);
            assert_eq!(compare_sweep(&period_sweep("ema", 40, &[]), &one.bars(), &options), Backend::Cuda);
        });
        assert!(journal.total("download") > 5 * 200_000);
    });
}
