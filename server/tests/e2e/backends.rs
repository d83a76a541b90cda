//! Backends, cost tables and routing. The tests with a GPU use the stand-in driver.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::harness::{Server, barometer, eventually, run};

/// Its times are made up.
const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../engine/tests/fixtures/cost-table-v1.json");

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("backends-{name}"))
}

fn prices(rows: usize) -> Value {
    json!({"close": (0..rows).map(|row| 100.0 + (row * row % 37) as f64 / 8.0).collect::<Value>()})
}

fn compute(rows: usize, backend: &str) -> Value {
    json!({"data": prices(rows), "indicators": ["ema(5) - sma(12)"], "options": {"backend": backend}})
}

fn sweep(rows: usize, backend: &str) -> Value {
    let options = json!({"backend": backend, "summary": ["mean"]});
    json!({"data": prices(rows), "indicator": "sma", "grid": {"period": [2, 3, 9]}, "options": options})
}

async fn cuda(server: &Server) -> Value {
    let backends = server.get("/v1/backends").await.ok();
    backends["backends"].as_array().unwrap().iter().find(|backend| backend["name"] == "cuda").unwrap().clone()
}

async fn until_logged(server: &Server, text: &str) {
    eventually(&format!("the log says {text}"), async || server.log().contains(text)).await;
}

/// Even on a machine that has one.
fn without_gpu(flags: &[&str]) -> Server {
    let mut command = barometer();
    command.env("CUDA_VISIBLE_DEVICES", "");
    Server::start_from(command, flags)
}

#[tokio::test]
async fn without_a_gpu_the_server_says_why_and_serves_from_the_cpu() {
    let server = without_gpu(&[]);
    let cuda = cuda(&server).await;
    let reason = cuda["reason"].as_str().unwrap();
    assert!(cuda["available"] == false && reason.contains("NVIDIA driver"), "{cuda}");
    until_logged(&server, reason).await;
    assert_eq!(server.metric("barometer_gpu_available").await, 0.0);

    for (path, request) in [("/v1/compute", compute as fn(_, _) -> _), ("/v1/sweep", sweep)] {
        let problem = server.post(path, request(50, "cuda")).await.problem(400, "BACKEND_UNAVAILABLE");
        assert!(problem["detail"].as_str().unwrap().contains(reason), "{problem}");
        assert_ne!(server.post(path, request(50, "auto")).await.ok()["meta"]["backend"], "cuda");
    }
}

#[tokio::test]
async fn the_reply_the_trace_and_the_metrics_give_the_route_and_its_costs() {
    let server = without_gpu(&["--log", "barometer=debug", "--log-format", "json"]);
    let mut routes = Vec::new();
    for (path, request) in [("/v1/compute", compute(20, "auto")), ("/v1/sweep", sweep(400_000, "auto"))] {
        routes.push(server.post(path, request).await.ok()["meta"]["route"].clone());
    }
    assert_eq!([&routes[0]["name"], &routes[1]["name"]], ["inline", "pool"]);
    eventually("both are logged", async || server.log().matches("\"routed\"").count() == 2).await;
    let log = server.log();
    for (route, line) in routes.iter().zip(log.lines().filter(|line| line.contains("\"routed\""))) {
        let event: Value = serde_json::from_str(line).unwrap();
        assert_eq!(event["chosen"], route["name"]);
        let lane = &event["lane"];
        for cost in ["predicted_seconds", "actual_seconds"] {
            assert!(route[cost].as_f64().unwrap() > 0.0, "{route}");
            assert_eq!(event[cost], route[cost]);
            assert_eq!(server.metric(&format!("barometer_{cost}_sum{{lane={lane}}}")).await, route[cost]);
        }
    }
}

#[tokio::test]
async fn a_table_from_other_hardware_is_set_aside_for_a_calibration_in_the_background() {
    let server = without_gpu(&["--cost-table", FIXTURE]);
    until_logged(&server, "the cost table is from other hardware").await;
    let costs = async || server.get("/v1/backends").await.ok()["cost_table"].take();
    eventually("it has calibrated", async || costs().await["source"] == "background").await;
    let costs = costs().await;
    assert!(costs["mismatch"].as_str().unwrap().contains("Made up"), "{costs}");
    assert!(!costs["table"]["measurements"].as_array().unwrap().is_empty());
}

#[tokio::test]
async fn the_server_predicts_from_the_table_that_calibrate_wrote() {
    let path = scratch("calibrated.json");
    let flags = ["calibrate", "--time-limit", "0s", "--out", path.to_str().unwrap()];
    let output = barometer().args(flags).env("CUDA_VISIBLE_DEVICES", "").output().unwrap();
    assert!(output.status.success() && output.stdout.is_empty(), "{output:?}");

    let mut table: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    for measurement in table["measurements"].as_array_mut().unwrap() {
        measurement["seconds"] = json!({"sma": 0.25});
    }
    table["cold_seconds"]["compute"] = 0.5.into();
    std::fs::write(&path, table.to_string()).unwrap();
    let server = without_gpu(&["--cost-table", path.to_str().unwrap()]);
    until_logged(&server, "CUDA is off").await;
    assert_eq!(
        server.get("/v1/backends").await.ok()["cost_table"],
        json!({"source": "file", "table": table})
    );

    let request = json!({"data": prices(table["measurements"][0]["bars"].as_u64().unwrap() as usize), "indicators": ["sma"]});
    let route = server.post("/v1/compute", request).await.ok()["meta"]["route"].take();
    assert_eq!(route["name"], "pool");
    assert!((route["predicted_seconds"].as_f64().unwrap() - 0.75).abs() < 1e-6, "{route}");
}

#[test]
fn files_that_cannot_be_used_stop_the_command_at_once() {
    let nowhere = scratch("nowhere").join("costs.json");
    for (arguments, cause) in [
        (["serve", "--cost-table", nowhere.to_str().unwrap()], "(--cost-table): No such file"),
        (["serve", "--cost-table", crate::harness::SAMPLE], "(--cost-table): not a cost table"),
        (["calibrate", "--out", nowhere.to_str().unwrap()], "(--out): No such file"),
    ] {
        let output = barometer().args(arguments).env("BAROMETER_LISTEN", "127.0.0.1:0").output().unwrap();
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(cause),
            "{output:?}"
        );
    }
}

#[test]
fn kernel_prints_source_that_holds_no_parameter() {
    let source = |expression| String::from_utf8(run(&["kernel", expression], b"").stdout).unwrap();
    assert!(source("ema(20)").contains("extern \"C\" __global__") && source("ema(20)").contains("fma("));
    assert_eq!(source("ema(20)"), source("ema(volume, 7)"));
    assert_ne!(source("ema(20)"), source("adx(20)"));
    let typo = run(&["kernel", "emma(3)"], b"");
    assert!(!typo.status.success() && String::from_utf8_lossy(&typo.stderr).contains("UNKNOWN_INDICATOR"));
}

#[cfg(target_os = "linux")]
mod with_a_gpu {
    use cuda_stand_in::rig::Setup;

    use super::*;

    /// With a made-up table of this hardware, by which the GPU wins from about a thousand bars.
    async fn start(name: &str, setup: Setup) -> Server {
        let (folder, mut calibrate, mut serve) = (scratch(name), barometer(), barometer());
        calibrate.args(["calibrate", "--time-limit", "0s"]);
        let calibrating =
            if let Setup::StandIn(_) = setup { Setup::StandIn("fail-allocations=1-") } else { setup };
        calibrating.apply(&mut calibrate, &folder);
        let mut table: Value = serde_json::from_slice(&calibrate.output().unwrap().stdout).unwrap();
        let times = [(100, 1e-5, 1e-4), (10_000, 1e-3, 1e-4)].into_iter().flat_map(|(bars, cpu, gpu)| {
            [(table["measurements"][0]["backend"].clone(), cpu), ("cuda".into(), gpu)].map(
                |(backend, time)| {
                    json!({"backend": backend, "threads": 1, "series": 1, "bars": bars, "combinations": 1,
                       "seconds": {"sma": time}})
                },
            )
        });
        table["measurements"] = times.collect();
        table["cold_seconds"] = json!({"compute": 0, "sweep": 0});
        table["handoff_seconds"] = 1e-5.into();
        table["gpu"] = json!({"seconds_per_byte": 1e-12, "compile_seconds": 1e-9});

        setup.apply(&mut serve, &folder);
        let path = folder.join("costs.json");
        std::fs::write(&path, table.to_string()).unwrap();
        let server = Server::start_from(serve, &["--cost-table", path.to_str().unwrap()]);
        assert_eq!(cuda(&server).await["available"], true);
        until_logged(&server, "CUDA is on").await;
        server
    }

    /// The route's name, and whether the GPU did the work, of a reply that has the CPU's values.
    async fn routed(server: &Server, path: &str, request: Value) -> (Value, bool) {
        let mut on_cpu = request.clone();
        on_cpu["options"]["backend"] = "cpu".into();
        let reply = server.post(path, request).await.ok();
        assert_eq!(reply["columns"], server.post(path, on_cpu).await.ok()["columns"]);
        (reply["meta"]["route"]["name"].clone(), reply["meta"]["backend"] == "cuda")
    }

    #[tokio::test]
    #[ignore = "needs NVRTC"]
    async fn requests_run_on_cuda_when_they_ask_or_when_it_is_cheaper() {
        let server = start("working", Setup::AnyCard).await;
        for (path, request) in [("/v1/compute", compute as fn(_, _) -> _), ("/v1/sweep", sweep)] {
            assert_eq!(routed(&server, path, request(30, "cuda")).await, ("gpu".into(), true));
            assert_eq!(routed(&server, path, request(30, "auto")).await, ("inline".into(), false));
            assert_eq!(routed(&server, path, request(10_000, "auto")).await, ("gpu".into(), true));
        }
        assert_eq!(server.metric("barometer_routed_total{lane=\"gpu\",backend=\"cuda\"}").await, 4.0);
        assert_eq!(server.metric("barometer_gpu_available").await, 1.0);
    }

    #[tokio::test]
    #[ignore = "needs NVRTC"]
    async fn after_a_failure_auto_finishes_on_the_cpu_and_cuda_is_refused() {
        for (path, request) in [("/v1/compute", compute as fn(_, _) -> _), ("/v1/sweep", sweep)] {
            let server = start("crashing", Setup::StandIn("fail-launches=1-")).await;
            assert_eq!(routed(&server, path, request(10_000, "auto")).await, ("gpu".into(), false));
            until_logged(&server, "the GPU failed").await;
            assert_eq!(server.metric("barometer_gpu_failures_total").await, 1.0);
            let problem = server.post(path, request(30, "cuda")).await.problem(400, "BACKEND_UNAVAILABLE");
            assert!(problem["detail"].as_str().unwrap().contains("launch failed"), "{problem}");
        }
    }
}
