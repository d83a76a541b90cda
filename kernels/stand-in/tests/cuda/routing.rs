//! The router with a GPU. Every time in these tables is made up.

use std::time::{Duration, Instant};

use barometer_engine::routing::{Calibration, Queues, Route, Router};
use barometer_engine::{Backend, GpuStatus, Options, Statistic};
use cuda_stand_in::rig::Setup::StandIn;
use serde_json::{Value, json};

use crate::both::{on, period_sweep, plan};
use crate::isolation::isolated;
use crate::support::{Market, instruction_sets, options};

/// On the CPU a value takes 1 ns. The GPU takes 1 ms to start and 0.02 ns a value, and copies at 5 GB/s.
fn router(compile_seconds: f64) -> Router {
    let cpu = instruction_sets().pop().unwrap().name();
    let sizes = [1_000, 10_000, 100_000, 1_000_000].into_iter().flat_map(|bars| [(bars, 1), (bars, 100)]);
    let measurements = sizes.flat_map(|(bars, combinations)| {
        let values = f64::from(bars * combinations);
        let copying = 0.2e-9 * f64::from(bars) * if combinations == 1 { 16.0 } else { 8.0 };
        [(cpu, 1e-9 * values), ("cuda", 1e-3 + 0.02e-9 * values + copying)].map(|(backend, seconds)| {
            json!({"backend": backend, "threads": 1, "series": 1, "bars": bars, "combinations": combinations,
                   "seconds": {"sma": seconds}})
        })
    });
    let table = json!({
        "version": 1, "hardware": {"cpu": "made up"}, "handoff_seconds": 20e-6,
        "gpu": {"seconds_per_byte": 0.2e-9, "compile_seconds": compile_seconds},
        "measurements": measurements.collect::<Value>(),
    });
    assert!(GpuStatus::get().device.is_some());
    Router::new(&table.to_string().parse().unwrap(), 1)
}

fn route(router: &Router, bars: usize, summary: &[Statistic], options: &Options, queues: Queues) -> Route {
    let market = Market::walk(1, bars);
    router.estimate_sweep(&period_sweep("sma", 100, summary), &market.bars(), options).choose(queues).0
}

fn queues(pool_ms: u64, gpu_ms: u64) -> Queues {
    let mut queues = Queues::default();
    (queues.pool, queues.gpu) = (Duration::from_millis(pool_ms), Duration::from_millis(gpu_ms));
    queues.caller_is_busy = true;
    queues
}

const MEAN: &[Statistic] = &[Statistic::Mean];
const POOL: Route = Route::Pool { threads: 1 };

#[test]
#[ignore = "needs NVRTC"]
fn work_crosses_over_to_the_gpu_and_back() {
    isolated(StandIn(""), || {
        let (router, auto, idle) = (router(1e-9), Options::default(), queues(0, 0));
        let by_size = [1_000, 5_000, 25_000, 200_000].map(|bars| route(&router, bars, MEAN, &auto, idle));
        assert_eq!(by_size, [POOL, POOL, Route::Gpu, Route::Gpu]);

        // Whole lists take longer to copy back than to compute on the CPU, and tails do not.
        assert_eq!(route(&router, 200_000, &[], &auto, idle), POOL);
        assert_eq!(route(&router, 200_000, &[], &options(|o| o.tail = Some(10)), idle), Route::Gpu);
        let market = Market::walk(1, 200_000);
        assert_eq!(router.estimate_plan(&plan("sma(20)"), &market.bars(), &auto).choose(idle).0, POOL);

        assert_eq!(route(&router, 200_000, MEAN, &auto, queues(0, 100)), POOL);
        assert_eq!(route(&router, 1_000, MEAN, &auto, queues(100, 0)), Route::Gpu);

        assert_eq!(route(&router, 200_000, MEAN, &on(Backend::Cpu, &auto), queues(1000, 0)), POOL);
        assert_eq!(route(&router, 1_000, MEAN, &on(Backend::Cuda, &auto), queues(0, 1000)), Route::Gpu);
        assert_eq!(route(&Router::uncalibrated(1), 200_000, MEAN, &auto, queues(1000, 0)), POOL);
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn a_request_does_not_wait_for_a_compilation_that_later_ones_gain_from() {
    isolated(StandIn(""), || {
        let (router, started) = (router(0.1), Instant::now());
        let route = || route(&router, 100_000, MEAN, &Options::default(), queues(0, 0));
        assert_eq!(route(), POOL);
        while route() != Route::Gpu {
            assert!(started.elapsed() < Duration::from_secs(120), "the kernels were never compiled");
            std::thread::sleep(Duration::from_millis(50));
        }
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn the_gpu_is_passed_over_if_it_is_too_small_or_resting() {
    isolated(StandIn("memory=16000000,fail-launches=1-"), || {
        let (router, auto) = (router(1e-9), Options::default());
        assert_eq!(
            [50_000, 1_000_000].map(|bars| route(&router, bars, MEAN, &auto, queues(0, 0))),
            [Route::Gpu, POOL]
        );

        let mut routed = auto.clone();
        Route::Gpu.apply(&mut routed);
        assert_ne!(
            plan("sma(2)").compute(&Market::walk(1, 9).bars(), &routed).unwrap().backend,
            Backend::Cuda
        );
        assert_eq!(route(&router, 50_000, MEAN, &auto, queues(0, 0)), POOL);
    });
}

#[test]
#[ignore = "needs NVRTC"]
fn calibration_measures_the_gpu_in_every_shape() {
    isolated(StandIn(""), || {
        let table = Calibration::new(1, Duration::ZERO).brief().run().unwrap();
        assert_eq!(table.mismatch(), None);
        let mut json = serde_json::to_value(table).unwrap();
        assert_eq!(json["hardware"]["gpu"], "Stand-in (PTX interpreter) (sm_80)");
        let on_gpu =
            json["measurements"].as_array().unwrap().iter().filter(|entry| entry["backend"] == "cuda");
        let shapes: Vec<_> = on_gpu.map(|entry| (entry["series"] != 1, entry["combinations"] != 1)).collect();
        assert_eq!(shapes, [(false, false), (true, false), (false, true)]);

        json["hardware"]["gpu"] = "another card".into();
        let other: barometer_engine::routing::CostTable = json.to_string().parse().unwrap();
        assert!(other.mismatch().unwrap().contains("the table's GPU is \"another card\""));
    });
}
