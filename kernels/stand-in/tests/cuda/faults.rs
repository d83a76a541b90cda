//! A driver that is absent, old, full or crashing.

use barometer_engine::{Backend, ErrorKind, GpuStatus, Options};
use cuda_stand_in::rig::Journal;
use cuda_stand_in::rig::Setup::{self, StandIn, StandInWithoutNvrtc};

use crate::both::{compare_plan, compare_sweep, consecutive, on, period_sweep, plan, run_sweep};
use crate::isolation::isolated;
use crate::support::{Market, options};

fn falling_back() -> Options {
    options(|options| options.falls_back = true)
}

/// Both a plan and a sweep are refused for this cause, and both are done on the CPU if they may be.
#[track_caller]
fn assert_refused(cause: &str) {
    let (plan, sweep, market) = (plan("ema(3)"), period_sweep("ema", 3, &[]), Market::walk(1, 50));
    let cuda = on(Backend::Cuda, &Options::default());
    for error in [plan.compute(&market.bars(), &cuda).err(), run_sweep(&sweep, &market.bars(), &cuda).err()] {
        let error = error.expect("it is refused");
        assert_eq!((error.kind(), error.field()), (ErrorKind::BackendUnavailable, Some("options.backend")));
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert!(GpuStatus::get().reason.unwrap().contains(cause));
    assert_ne!(compare_plan(&plan, &market.bars(), &falling_back()), Backend::Cuda);
    assert_ne!(compare_sweep(&sweep, &market.bars(), &falling_back()), Backend::Cuda);
}

fn refused(setup: Setup, cause: &str) {
    isolated(setup, || assert_refused(cause));
}

#[test]
#[ignore = "needs NVRTC"]
fn no_device() {
    refused(StandIn("devices=0"), "sees no device");
}

#[test]
#[ignore = "needs NVRTC"]
fn an_old_driver() {
    refused(StandIn("version=11040"), "it supports CUDA 11.4, and 12.0 is needed");
}

#[test]
#[ignore = "needs NVRTC"]
fn an_old_card() {
    refused(StandIn("capability=35"), "cannot compile for this card (sm_35)");
}

#[test]
fn no_usable_nvrtc() {
    refused(StandInWithoutNvrtc, "the NVRTC library lacks the function");
}

#[test]
#[ignore = "needs NVRTC"]
fn no_memory_at_all() {
    refused(StandIn("fail-allocations=1-"), "out of memory");
}

#[test]
#[ignore = "needs NVRTC"]
fn a_series_larger_than_the_device() {
    refused(StandIn("memory=512"), "out of memory");
}

#[test]
#[ignore = "needs NVRTC"]
fn a_driver_older_than_nvrtc_is_given_machine_code() {
    isolated(StandIn("version=12020"), || {
        // Which the stand-in, unlike a card, cannot run.
        assert_eq!(Journal::of(|| assert_refused("load a kernel")).total("cubin"), 1);
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn memory_that_another_process_takes_makes_the_tiles_smaller() {
    isolated(StandIn("fail-allocations=4-5"), || {
        let (market, numbers) = (Market::walk(1, 400), consecutive(&[100; 4]));
        let backend = compare_plan(&plan("ema(3)"), &market.bars().grouped_by(&numbers), &Options::default());
        assert_eq!((backend, GpuStatus::get().failures), (Backend::Cuda, 0));
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn a_sweep_that_crashes_halfway_is_finished_on_the_cpu() {
    isolated(StandIn("memory=100000,fail-launches=15-15"), || {
        let (sweep, market) = (period_sweep("ema", 60, &[]), Market::walk(1, 1000));
        let journal = Journal::of(|| {
            assert_ne!(compare_sweep(&sweep, &market.bars(), &falling_back()), Backend::Cuda);
        });
        assert!(journal.total("download") > 8000, "some rows came from the device");
        assert_eq!(GpuStatus::get().failures, 1);
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn after_a_failed_launch_the_device_rests_and_then_works_again() {
    isolated(StandIn("fail-launches=2-2"), || {
        let (plan, market) = (plan("ema(3)"), Market::walk(1, 50));
        assert_ne!(compare_plan(&plan, &market.bars(), &falling_back()), Backend::Cuda);
        let resting = Journal::of(|| assert_refused("more after a failure: the driver failed"));
        assert_eq!((resting.total("launch"), GpuStatus::get().failures), (0, 1));

        while GpuStatus::get().reason.is_some() {
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
        assert_eq!(compare_plan(&plan, &market.bars(), &Options::default()), Backend::Cuda);
    });
}
