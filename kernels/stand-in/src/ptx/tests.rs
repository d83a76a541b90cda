//! The checks that the backend's tests rely on must be able to fail.

use super::{Grid, parse};
use crate::memory::Memory;

/// A kernel whose body finds the address of its thread's double in `%rd3`.
fn ptx(body: &str) -> String {
    format!(
        ".version 8.8\n.target sm_80\n.address_size 64\n.visible .entry probe(\n.param .u64 probe_param_0\n)\n{{
        .reg .pred %p<2>;\n.reg .b32 %r<2>;\n.reg .f64 %fd<3>;\n.reg .b64 %rd<4>;
        ld.param.u64 %rd1, [probe_param_0];
        mov.u32 %r1, %tid.x;
        mul.wide.u32 %rd2, %r1, 8;
        add.s64 %rd3, %rd1, %rd2;
        {body}\n$L__end:\nret;\n}}"
    )
}

fn run(body: &str, threads: u32) -> Result<Vec<f64>, String> {
    let mut memory = Memory::default();
    let address = memory.allocate(32);
    parse(&ptx(body))?[0].run(Grid { blocks: [1, 1], threads }, address.to_le_bytes().into(), &mut memory)?;
    Ok(memory.bytes(address, 32)?.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect())
}

const SQUARES: &str = "cvt.rn.f64.u32 %fd1, %r1; mul.rn.f64 %fd2, %fd1, %fd1; st.global.f64 [%rd3], %fd2;";

#[test]
fn each_thread_computes_its_own_value() {
    assert_eq!(run(SQUARES, 4).unwrap(), [0.0, 1.0, 4.0, 9.0]);
}

#[test]
fn an_access_outside_an_allocation_is_a_fault() {
    assert!(run(SQUARES, 5).unwrap_err().contains("out of bounds"));
    assert!(run("ld.global.f64 %fd1, [%rd3+-8];", 1).unwrap_err().contains("in no allocation"));
    assert!(run("ld.global.f64 %fd1, [%rd3+4];", 1).unwrap_err().contains("not aligned"));
}

#[test]
fn an_unknown_instruction_fails_even_where_no_thread_reaches_it() {
    for instruction in ["sin.approx.f32 %r1, %r1", "add.f64 %fd1, %fd1, %fd1", "mov.u32 %r1, %clock"] {
        let error = run(&format!("bra $L__end; {instruction};"), 1).unwrap_err();
        assert_eq!(error, format!("unknown instruction `{instruction}`"));
    }
}

#[test]
fn a_barrier_that_some_threads_miss_is_a_fault() {
    let error = run("setp.eq.s32 %p1, %r1, 1; @%p1 bra $L__end; bar.sync 0;", 2).unwrap_err();
    assert!(error.contains("same barrier"), "{error}");
}
