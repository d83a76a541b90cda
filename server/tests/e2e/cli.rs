use serde_json::Value;

use crate::calls::ARROW;
use crate::harness::{SAMPLE, Server, run};

/// Standard output and standard error of a command that must end with `status`.
#[track_caller]
fn text(status: i32, arguments: &[&str], input: &str) -> (String, String) {
    let output = run(arguments, input.as_bytes());
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{stderr}");
    (String::from_utf8(output.stdout).unwrap(), stderr)
}

/// Up to the measured times that end a JSON reply.
fn untimed(reply: &[u8]) -> &[u8] {
    let key = b",\"route\":";
    &reply[..reply.windows(key.len()).position(|bytes| bytes == key).unwrap_or(reply.len())]
}

#[tokio::test]
async fn the_output_is_the_servers_byte_for_byte() {
    let server = Server::start(&[]);
    let calls = [
        ("compute -i adx(14) -i aroon --tail 5", "compute?indicator=adx(14)&indicator=aroon&tail=5"),
        (
            "sweep -i er --grid period=5:50:5 --summary mean,max --sort-by -value.mean --top 3",
            "sweep?indicator=er&grid=period=5:50:5&summary=mean,max&sort_by=-value.mean&top=3",
        ),
        ("sweep -i ppo --grid ma_type=sma,ema", "sweep?indicator=ppo&grid=ma_type=sma,ema"),
    ];
    for (command, path) in calls {
        for (format, accept) in [("csv", "text/csv"), ("json", "application/json"), ("arrow", ARROW)] {
            let printed = run(&Vec::from_iter(command.split(' ').chain([SAMPLE, "--format", format])), b"");
            let sample = std::fs::read(SAMPLE).unwrap();
            let reply = server.send("POST", &format!("/v1/{path}"), &[("accept", accept)], sample).await;
            assert!(
                reply.status == 200 && untimed(&printed.stdout) == untimed(&reply.body),
                "{command} as {format}: {printed:?}"
            );
        }
    }
}

#[test]
fn warnings_and_errors_go_to_stderr() {
    let (out, warnings) = text(0, &["compute", "-", "-i", "sma(2)", "-i", "sma(9)"], "close\n1\n2\n");
    assert_eq!(out, "sma(2),sma(9)\n,\n1.5,\n");
    assert!(warnings.starts_with("warning: NOT_ENOUGH_DATA"), "{warnings}");

    let (out, error) = text(1, &["compute", SAMPLE, "-i", "arroon"], "");
    assert!(out.is_empty() && error.contains("UNKNOWN_INDICATOR") && error.contains("aroon"), "{error}");
    assert!(text(1, &["compute", "absent.csv", "-i", "sma"], "").1.contains("cannot read absent.csv"));
    assert!(text(1, &["compute", SAMPLE, "-i", "sma", "--max-body", "1kB"], "").1.contains("--max-body"));
}

#[test]
fn list_describes_the_catalogue() {
    assert!(text(0, &["list"], "").0.lines().any(|line| line.starts_with("trendflex ")));
    let (aroon, _) = text(0, &["list", "AROON"], "");
    assert!(aroon.contains("length = 14") && aroon.contains("up, down"), "{aroon}");
    assert!(text(1, &["list", "arroon"], "").1.contains("aroon"));
}

#[test]
fn bench_reports_a_time_and_the_backend() {
    for grid in [&[][..], &["--grid", "period=5:20:5", "--threads", "2"]] {
        let bench = ["bench", SAMPLE, "-i", "adx", "--backend", "scalar", "--seconds", "0", "--json"];
        let report: Value = serde_json::from_str(&text(0, &[&bench, grid].concat(), "").0).unwrap();
        assert!(report["ns_per_value"].as_f64().unwrap() > 0.0 && report["backend"] == "scalar", "{report}");
    }
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    for command in [
        &["--help"][..],
        &["serve", "--help"],
        &["compute", "--help"],
        &["sweep", "--help"],
        &["bench", "--help"],
    ] {
        assert!(text(0, command, "").0.contains("Examples:\n  barometer"));
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(text(0, &["completions", shell], "").0.contains("sort-by"));
    }
}
