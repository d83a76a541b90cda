//! The process's one GPU: whether there is one, who has it, and its rest after a failure.

mod flow;
mod gaps;
mod rest;

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use barometer_kernels::cuda::{self, Card, Device, Session, Source};

pub(crate) use self::flow::{Tile, columns_held};
use self::rest::Rest;
use crate::flow::Flow;
use crate::{Error, ErrorKind, Options};

static CARD: OnceLock<Result<Card, cuda::Error>> = OnceLock::new();
/// Opened on first use, so that a server which never needs the card takes none of its memory.
static SESSION: Mutex<Option<Session>> = Mutex::new(None);
static REST: Mutex<Rest> = Mutex::new(Rest::new());

/// The state of the CUDA backend.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GpuStatus {
    /// The card, such as `NVIDIA L4 (sm_89)`, if there is a usable one.
    pub device: Option<String>,
    /// Why it cannot take work now: there is none, or it is resting after a failure.
    pub reason: Option<String>,
    /// How often work on it has failed.
    pub failures: u64,
}

impl GpuStatus {
    /// The first call loads the driver, which may take a second or two.
    pub fn get() -> Self {
        let device = card().ok().map(|card| format!("{} (sm_{})", card.name, card.capability));
        let reason = usable_card().err();
        Self { device, reason, failures: lock(&REST).failures() }
    }

    /// As [`GpuStatus::get`], once anything has looked for the driver. It never waits.
    pub fn if_known() -> Option<Self> {
        CARD.get().map(|_| Self::get())
    }
}

/// Why work on the device ended early.
pub(crate) enum Stop {
    Device(cuda::Error),
    Engine(Error),
}

impl Stop {
    pub fn is_out_of_memory(&self) -> bool {
        matches!(self, Self::Device(cuda::Error::OutOfMemory))
    }
}

impl From<cuda::Error> for Stop {
    fn from(error: cuda::Error) -> Self {
        Self::Device(error)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Engine(error)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn card() -> Result<&'static Card, &'static cuda::Error> {
    CARD.get_or_init(Card::find).as_ref()
}

/// The card, if it has been found already and is not resting. It never waits for the driver.
pub(crate) fn ready_card() -> Option<&'static Card> {
    CARD.get()?.as_ref().ok().filter(|_| lock(&REST).remaining(Instant::now()).is_none())
}

fn usable_card() -> Result<&'static Card, String> {
    let card = card().map_err(ToString::to_string)?;
    match lock(&REST).remaining(Instant::now()) {
        Some((left, cause)) => {
            let seconds = (left + Duration::from_millis(999)).as_secs();
            Err(format!("the device rests for {seconds} s more after a failure: {cause}"))
        }
        None => Ok(card),
    }
}

fn unavailable(reason: impl std::fmt::Display) -> Error {
    let detail = format!("the cuda backend is not available: {reason}");
    Error::new(ErrorKind::BackendUnavailable, detail).in_field("options.backend")
}

/// Why `backend=cuda` is refused by work that has no device path, or on a machine without a card.
pub(crate) fn refusal() -> Error {
    card().map_or_else(unavailable, |_| unavailable("streams run on the CPU"))
}

/// Whether the device takes work now. If not, that is an error unless the CPU may take over.
pub(crate) fn admits(options: &Options) -> Result<bool, Error> {
    match usable_card() {
        Err(reason) if !options.falls_back => Err(unavailable(reason)),
        card => Ok(card.is_ok()),
    }
}

/// Does `work` with the device to itself. `None` means that the device failed, and that the options let
/// the CPU take over.
pub(crate) fn attempt<T>(
    options: &Options,
    work: impl FnOnce(&mut Device<'_>) -> Result<T, Stop>,
) -> Result<Option<T>, Error> {
    let give_up = |reason: String| if options.falls_back { Ok(None) } else { Err(unavailable(reason)) };
    let mut slot = lock(&SESSION);
    // Checked under the lock, since the work that was ahead may have failed.
    let card = match usable_card() {
        Ok(card) => card,
        Err(reason) => return give_up(reason),
    };
    // Out of its slot, the session is dropped by a failure or a panic, and the next use opens a sound one.
    let outcome =
        slot.take().map_or_else(|| Session::open(card), Ok).map_err(Stop::from).and_then(|mut session| {
            let outcome = work(&mut session.device()?);
            if !matches!(outcome, Err(Stop::Device(_))) {
                *slot = Some(session);
            }
            outcome
        });
    match outcome {
        Ok(result) => {
            lock(&REST).succeeded();
            Ok(Some(result))
        }
        Err(Stop::Engine(error)) => Err(error),
        Err(Stop::Device(error)) => {
            lock(&REST).failed(Instant::now(), error.to_string());
            give_up(error.to_string())
        }
    }
}

impl Flow {
    /// How many kernels its first run on the card would have to compile.
    pub(crate) fn uncompiled(&self, card: &Card) -> usize {
        card.uncompiled(self.groups.iter().map(|group| &group.program))
    }

    /// Compiles its kernels on another thread, unless that is busy with some others.
    pub(crate) fn compile_in_background(&self, card: &'static Card) {
        static COMPILING: Mutex<Option<JoinHandle<()>>> = Mutex::new(None);
        let mut compiling = lock(&COMPILING);
        if compiling.as_ref().is_none_or(JoinHandle::is_finished) {
            let groups = self.groups.clone();
            let compile = move || {
                if let Err(error) = groups.iter().try_for_each(|group| card.compile(&group.program)) {
                    lock(&REST).failed(Instant::now(), error.to_string());
                }
            };
            *compiling = thread::Builder::new().name("nvrtc".into()).spawn(compile).ok();
        }
    }

    /// One translation unit with the kernel of each kind of stage.
    pub(crate) fn cuda_source(&self) -> String {
        let mut sources = Vec::new();
        for source in self.groups.iter().flat_map(|group| group.program.cuda_sources()) {
            if !sources.contains(&source) {
                sources.push(source);
            }
        }
        Source::join(&sources).to_string()
    }
}
