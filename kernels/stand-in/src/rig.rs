//! Gives a child process a driver and NVRTC, and reads back what the stand-in was asked to do.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Holds the journal's path in the child process.
const JOURNAL: &str = "CUDA_TEST_JOURNAL";

#[derive(Clone, Copy)]
pub enum Setup {
    /// The stand-in, or with `CUDA_TEST_CARD=1` the machine's own driver.
    AnyCard,
    /// The stand-in with these settings.
    StandIn(&'static str),
    StandInWithoutNvrtc,
}

impl Setup {
    /// Sets the command's environment. `folder` is emptied, and must be the test's own.
    pub fn apply(self, command: &mut Command, folder: &Path) {
        let _ = fs::remove_dir_all(folder);
        fs::create_dir_all(folder).expect("the test's folder can be made");
        let mut libraries = vec![folder.to_owned()];
        if matches!(self, Self::StandInWithoutNvrtc) {
            // In front of any that the machine has, a library with none of NVRTC's functions.
            fs::copy(library(), folder.join("libnvrtc.so")).expect("the stand-in is built");
        } else {
            libraries.push(wheel("cuda_nvrtc").join("lib"));
        }
        if matches!(self, Self::AnyCard) && env::var_os("CUDA_TEST_CARD").is_some() {
            libraries.extend(env::split_paths(&env::var_os("LD_LIBRARY_PATH").unwrap_or_default()));
        } else {
            fs::copy(library(), folder.join("libcuda.so")).expect("the stand-in is built");
        }
        let (journal, settings) =
            (folder.join("journal"), if let Self::StandIn(own) = self { own } else { "" });
        command
            .env("LD_LIBRARY_PATH", env::join_paths(libraries).expect("the paths hold no colon"))
            .env("CUDA_STAND_IN", format!("journal={},{settings}", journal.display()))
            .env(JOURNAL, journal);
    }
}

/// Whether this process was started with a [`Setup`].
pub fn is_set_up() -> bool {
    env::var_os(JOURNAL).is_some()
}

/// Cargo leaves it beside the test binaries.
fn library() -> PathBuf {
    env::current_exe().expect("a test has a path").with_file_name("libcuda_stand_in.so")
}

/// The folder of one of NVIDIA's wheels, in the Python that is on the path.
pub fn wheel(name: &str) -> PathBuf {
    let script = format!("import nvidia.{name} as wheel; print(wheel.__path__[0], end='')");
    let output = Command::new("python3").args(["-c", &script]).output().expect("python3 is on the path");
    assert!(
        output.status.success(),
        "pip install -r kernels/stand-in/tests/requirements.txt, for nvidia.{name}"
    );
    String::from_utf8_lossy(&output.stdout).into_owned().into()
}

/// What the stand-in was asked to do.
pub struct Journal(String);

impl Journal {
    /// During `work`, in a process that is set up.
    pub fn of(work: impl FnOnce()) -> Self {
        let read = || fs::read_to_string(env::var_os(JOURNAL).expect("it is set up")).unwrap_or_default();
        let before = read().len();
        work();
        Self(read().split_off(before))
    }

    /// The bytes of each `allocate`, `upload` or `download`, the kernels of each `module`, or the threads
    /// of each `launch`.
    pub fn sizes(&self, action: &str) -> Vec<usize> {
        let lines = self.0.lines().filter_map(|line| line.strip_prefix(action));
        lines.filter_map(|rest| rest.split_whitespace().next()?.parse().ok()).collect()
    }

    pub fn total(&self, action: &str) -> usize {
        self.sizes(action).iter().sum()
    }
}
