//! Every kernel, through NVRTC and NVIDIA's assembler.

use std::io::Write;
use std::process::{Command, Stdio};

use barometer_engine::{Plan, catalogue};
use barometer_kernels::cuda::{Compiler, Source};
use cuda_stand_in::rig::{Setup::AnyCard, wheel};

use crate::isolation::isolated;
use crate::support::{COLUMNS, FORMULAS};

/// Each kernel's name, and the assembler's line about its use of local memory.
fn assemble(source: &str, capability: u32, flags: &[&str]) -> Vec<(String, String)> {
    let ptx =
        Compiler::find().unwrap().ptx("all", source, capability).unwrap_or_else(|error| panic!("{error}"));
    let mut ptxas = Command::new(wheel("cuda_nvcc").join("bin/ptxas"));
    ptxas.args(["--verbose", "--output-file=/dev/null", &format!("--gpu-name=sm_{capability}")]).args(flags);
    let mut ptxas = ptxas.arg("-").stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    ptxas.stdin.take().unwrap().write_all(ptx.as_bytes()).unwrap();
    let output = ptxas.wait_with_output().unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{log}");

    let reports = log.split("Function properties for ").skip(1).map(|report| {
        let mut lines = report.lines().map(|line| line.trim().to_owned());
        (lines.next().unwrap(), lines.next().unwrap())
    });
    let reports: Vec<_> = reports.collect();
    assert_eq!(reports.len(), source.matches("__global__").count(), "{log}");
    reports
}

fn spilling(reports: Vec<(String, String)>) -> Vec<(String, String)> {
    let clean = "0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads";
    reports.into_iter().filter(|(_, report)| report != clean).collect()
}

fn check(capability: u32) {
    let calls = catalogue().iter().flat_map(|indicator| {
        let choices = indicator.params.iter().flat_map(|param| match param.kind {
            barometer_engine::ParamKind::Choice { choices, .. } => {
                choices.iter().map(|choice| format!("{}={choice}", param.name)).collect()
            }
            _ => Vec::new(),
        });
        choices.chain([String::new()]).map(|arguments| format!("{}({arguments})", indicator.name))
    });
    let expressions: Vec<_> = calls.chain(FORMULAS.map(String::from)).collect();
    for source in [Plan::new(&expressions, &COLUMNS).unwrap().cuda_source(), Source::of_columns().to_string()]
    {
        let reports = assemble(&source, capability, &[]);
        println!("{} kernels for sm_{capability}", reports.len());
        assert_eq!(spilling(reports), []);
    }
}

#[test]
#[ignore = "needs NVRTC and ptxas"]
fn no_kernel_spills_on_sm_80() {
    isolated(AnyCard, || check(80));
}

#[test]
#[ignore = "needs NVRTC and ptxas"]
fn no_kernel_spills_on_sm_89() {
    isolated(AnyCard, || check(89));
}

#[test]
#[ignore = "needs NVRTC and ptxas"]
fn no_kernel_spills_on_sm_90() {
    isolated(AnyCard, || check(90));
}

#[test]
#[ignore = "needs NVRTC and ptxas"]
fn a_kernel_that_is_short_of_registers_is_seen_to_spill() {
    isolated(AnyCard, || {
        let source = crate::both::plan("adx()").cuda_source().replace("__launch_bounds__(LANES)", "");
        assert_ne!(spilling(assemble(&source, 80, &["--maxrregcount=24"])), []);
    });
}
