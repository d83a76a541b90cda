//! Runs a test in a process of its own: a driver is loaded once, and read from the library path.

use std::path::Path;
use std::process::Command;

use cuda_stand_in::rig::{Setup, is_set_up};

pub fn isolated(setup: Setup, body: impl FnOnce()) {
    if is_set_up() {
        return body();
    }
    let name = std::thread::current().name().expect("a test's thread has its name").to_owned();
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name.replace("::", "-"));
    let mut command = Command::new(std::env::current_exe().unwrap());
    setup.apply(command.args([&name, "--exact", "--include-ignored", "--nocapture"]), &folder);
    let output = command.output().unwrap();
    std::fs::remove_dir_all(&folder).unwrap();
    let report = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && report.contains(" 1 passed"), "{report}");
    print!("{report}");
}
