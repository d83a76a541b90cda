//! The generator against its own echo, which gives one answer to every question.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::Value;

const GENERATOR: &str = env!("CARGO_BIN_EXE_barometer-load");

struct Echo {
    process: Child,
    url: String,
}

impl Echo {
    fn start() -> Self {
        let mut process = Command::new(GENERATOR).arg("echo").stdout(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        Self { process, url: line.split_whitespace().last().unwrap().to_owned() }
    }

    /// Makes ten calls. Returns the exit status, and how many were good, wrong and failed.
    fn load(&self, work: &str, inputs: &str) -> (i32, [u64; 3]) {
        let flags = [work, &self.url, "--inputs", inputs, "--rate", "100", "--duration", "95ms"];
        let output = Command::new(GENERATOR).args(flags).output().unwrap();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        let counts = ["good", "wrong", "failed"].map(|kind| report["calls"][kind].as_u64().unwrap());
        (output.status.code().unwrap(), counts)
    }
}

impl Drop for Echo {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn wrong_answers_and_failed_calls_fail_the_run() {
    let echo = Echo::start();
    assert_eq!(echo.load("grpc", "1"), (0, [10, 0, 0]));
    assert_eq!(echo.load("grpc", "2"), (1, [5, 5, 0]));
    assert_eq!(echo.load("sweep", "1"), (1, [0, 0, 10]));
    assert_eq!(echo.load("json", "1"), (1, [0, 0, 10]));
}
