//! Runs a test in a process of its own, whose library path has NVRTC and a driver.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Holds the journal's path in a test's own process.
const JOURNAL: &str = "CUDA_TEST_JOURNAL";

#[derive(Clone, Copy)]
pub enum Setup {
    /// The stand-in, or with `BAROMETER_TEST_GPU=1` the machine's own driver.
    AnyCard,
    /// The stand-in with these settings.
    StandIn(&'static str),
    StandInWithoutNvrtc,
}

/// Defines a test that runs in its own process.
macro_rules! cuda_test {
    ($setup:expr, fn $name:ident() $body:block) => {
        #[test]
        #[ignore = "needs NVRTC from PyPI"]
        fn $name() {
            crate::rig::isolated($setup, concat!(module_path!(), "::", stringify!($name)), || $body);
        }
    };
}
pub(crate) use cuda_test;

pub fn isolated(setup: Setup, path: &str, body: impl FnOnce()) {
    if env::var_os(JOURNAL).is_some() {
        return body();
    }
    let (_, name) = path.split_once("::").expect("a path starts with its crate");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name.replace("::", "-"));
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    let (tests, journal) = (env::current_exe().unwrap(), folder.join("journal"));

    let mut libraries = vec![folder.clone()];
    if !matches!(setup, Setup::StandInWithoutNvrtc) {
        libraries.push(wheel("cuda_nvrtc").join("lib"));
    }
    if matches!(setup, Setup::AnyCard) && env::var_os("BAROMETER_TEST_GPU").is_some() {
        libraries.extend(env::split_paths(&env::var_os("LD_LIBRARY_PATH").unwrap_or_default()));
    } else {
        fs::copy(tests.with_file_name("libcuda_stand_in.so"), folder.join("libcuda.so")).unwrap();
    }
    let settings = if let Setup::StandIn(settings) = setup { settings } else { "" };
    let output = Command::new(&tests)
        .args([name, "--exact", "--include-ignored", "--nocapture"])
        .env("LD_LIBRARY_PATH", env::join_paths(libraries).unwrap())
        .env("CUDA_STAND_IN", format!("journal={},{settings}", journal.display()))
        .env(JOURNAL, &journal)
        .output()
        .unwrap();
    fs::remove_dir_all(&folder).unwrap();
    let report = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && report.contains(" 1 passed"), "{report}");
    print!("{report}");
}

/// The folder of one of NVIDIA's wheels, in the Python that is on the path.
pub fn wheel(name: &str) -> PathBuf {
    let script = format!("import nvidia.{name} as wheel; print(wheel.__path__[0], end='')");
    let output = Command::new("python3").args(["-c", &script]).output().expect("python3 is on the path");
    assert!(
        output.status.success(),
        "python3 lacks nvidia.{name}: pip install -r kernels/stand-in/tests/requirements.txt"
    );
    String::from_utf8(output.stdout).unwrap().into()
}

/// What the stand-in was asked to do during `work`.
pub fn journal_of(work: impl FnOnce()) -> Journal {
    let read = || fs::read_to_string(env::var_os(JOURNAL).unwrap()).unwrap_or_default();
    let before = read().len();
    work();
    Journal(read().split_off(before))
}

pub struct Journal(String);

impl Journal {
    /// The bytes of each `allocate`, `upload` or `download`, the kernels of each `module`, or the threads
    /// of each `launch`.
    pub fn sizes(&self, action: &str) -> Vec<usize> {
        let lines = self.0.lines().filter_map(|line| line.strip_prefix(action));
        lines.map(|rest| rest.split_whitespace().next().unwrap().parse().unwrap()).collect()
    }

    pub fn total(&self, action: &str) -> usize {
        self.sizes(action).iter().sum()
    }
}
