//! The pretended card: one context with one queue of work.

use std::collections::{BTreeMap, VecDeque};
use std::fmt::Arguments;
use std::fs::File;
use std::io::Write;
use std::ops::{Range, RangeInclusive};

use crate::memory::{Memory, RUBBISH};
use crate::ptx::{self, Grid, Kernel};
use crate::settings::Settings;

/// The `CUresult` values that it can give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    InvalidValue = 1,
    OutOfMemory = 2,
    NoDevice = 100,
    InvalidContext = 201,
    NoBinaryForGpu = 209,
    InvalidPtx = 218,
    NotFound = 500,
    IllegalAddress = 700,
    LaunchFailed = 719,
}

pub type Outcome<T = ()> = Result<T, Failure>;

pub enum Work {
    Upload { host: usize, device: u64, len: usize },
    Download { host: usize, device: u64, len: usize },
    Launch { kernel: usize, grid: Grid, parameters: Vec<u8> },
    Event(usize),
}

pub struct Device {
    pub settings: Settings,
    /// How often the primary context is retained.
    pub retained: u32,
    pub kernels: Vec<Kernel>,
    pub memory: Memory,
    /// Which of the kernels each module holds.
    modules: Vec<Range<usize>>,
    /// Pinned host memory by its address.
    pinned: BTreeMap<usize, Vec<u8>>,
    queue: VecDeque<Work>,
    /// After a crash every call fails, until the context is released.
    pub lost: Option<Failure>,
    allocations: u64,
    launches: u64,
    journal: Option<File>,
}

impl Device {
    pub fn new(settings: Settings) -> Self {
        let open = |path| File::options().create(true).append(true).open(path).expect("the journal opens");
        Self {
            journal: settings.journal.as_ref().map(open),
            settings,
            retained: 0,
            kernels: Vec::new(),
            memory: Memory::default(),
            modules: Vec::new(),
            pinned: BTreeMap::new(),
            queue: VecDeque::new(),
            lost: None,
            allocations: 0,
            launches: 0,
        }
    }

    fn note(&mut self, line: Arguments<'_>) {
        if let Some(journal) = &mut self.journal {
            journal.write_all(format!("{line}\n").as_bytes()).expect("the journal takes a line");
        }
    }

    pub fn release(&mut self) -> Outcome {
        self.retained = self.retained.checked_sub(1).ok_or(Failure::InvalidContext)?;
        if self.retained == 0 {
            self.memory.free_all();
            self.pinned.clear();
            self.queue.clear();
            self.modules.fill(0..0);
            self.lost = None;
        }
        Ok(())
    }

    pub fn allocate(&mut self, bytes: usize) -> Outcome<u64> {
        if bytes == 0 {
            return Err(Failure::InvalidValue);
        }
        let refused = strikes(&mut self.allocations, self.settings.failed_allocations.as_ref());
        if refused || bytes > self.settings.memory - self.memory.used() {
            return Err(Failure::OutOfMemory);
        }
        self.note(format_args!("allocate {bytes}"));
        Ok(self.memory.allocate(bytes))
    }

    /// Does not wait for queued work, which then faults if it uses the allocation.
    pub fn free(&mut self, address: u64) -> Outcome {
        self.memory.free(address).map_err(|fault| report(&fault, Failure::InvalidValue))
    }

    pub fn pin(&mut self, bytes: usize) -> usize {
        let mut buffer = vec![RUBBISH; bytes];
        let address = buffer.as_mut_ptr() as usize;
        self.pinned.insert(address, buffer);
        address
    }

    pub fn unpin(&mut self, address: usize) -> Outcome {
        self.pinned.remove(&address).map(drop).ok_or(Failure::InvalidValue)
    }

    pub fn load(&mut self, image: &[u8]) -> Outcome<usize> {
        if image.starts_with(b"\x7fELF") {
            self.note(format_args!("cubin 1"));
            return Err(report("machine code cannot be interpreted", Failure::NoBinaryForGpu));
        }
        let kernels = ptx::parse(&String::from_utf8_lossy(image))
            .map_err(|fault| report(&fault, Failure::InvalidPtx))?;
        self.note(format_args!("module {}", kernels.len()));
        self.modules.push(self.kernels.len()..self.kernels.len() + kernels.len());
        self.kernels.extend(kernels);
        Ok(self.modules.len() - 1)
    }

    pub fn find(&self, module: usize, name: &str) -> Outcome<usize> {
        let mut kernels = self.modules.get(module).ok_or(Failure::InvalidValue)?.clone();
        kernels.find(|&kernel| self.kernels[kernel].name == name).ok_or(Failure::NotFound)
    }

    pub fn enqueue(&mut self, work: Work) -> Outcome {
        match work {
            Work::Upload { len, .. } => self.note(format_args!("upload {len}")),
            Work::Download { len, .. } => self.note(format_args!("download {len}")),
            Work::Launch { kernel, grid, .. } => {
                if !self.modules.iter().any(|module| module.contains(&kernel))
                    || !self.kernels[kernel].accepts(grid)
                {
                    return Err(report("a launch with a stale kernel or a bad grid", Failure::InvalidValue));
                }
                let blocks = u64::from(grid.blocks[0]) * u64::from(grid.blocks[1]);
                let name = self.kernels[kernel].name.clone();
                self.note(format_args!("launch {} {name}", blocks * u64::from(grid.threads)));
            }
            Work::Event(_) => {}
        }
        self.queue.push_back(work);
        Ok(())
    }

    /// Does no more of the queued work than the host has asked to wait for.
    pub fn wait(&mut self, event: Option<usize>) -> Outcome {
        let due = match event {
            None => self.queue.len(),
            Some(event) => {
                let recorded = |work: &Work| matches!(work, &Work::Event(other) if other == event);
                self.queue.iter().rposition(recorded).map_or(0, |position| position + 1)
            }
        };
        for work in self.queue.drain(..due).collect::<Vec<_>>() {
            self.perform(work).inspect_err(|&failure| self.lost = Some(failure))?;
        }
        Ok(())
    }

    fn perform(&mut self, work: Work) -> Outcome {
        let illegal = |fault: String| report(&fault, Failure::IllegalAddress);
        match work {
            Work::Upload { host, device, len } | Work::Download { host, device, len } => {
                let (start, buffer) = self.pinned.range_mut(..=host).next_back().unzip();
                let host = buffer
                    .zip(start)
                    .and_then(|(buffer, start)| buffer.get_mut(host - start..)?.get_mut(..len));
                let host =
                    host.ok_or_else(|| illegal("a copy's host side is not in pinned memory".into()))?;
                let device = self.memory.bytes(device, len).map_err(illegal)?;
                if matches!(work, Work::Upload { .. }) {
                    device.copy_from_slice(host);
                } else {
                    host.copy_from_slice(device);
                }
            }
            Work::Launch { kernel, grid, parameters } => {
                if strikes(&mut self.launches, self.settings.failed_launches.as_ref()) {
                    return Err(Failure::LaunchFailed);
                }
                self.kernels[kernel].run(grid, parameters, &mut self.memory).map_err(illegal)?;
            }
            Work::Event(_) => {}
        }
        Ok(())
    }
}

/// Counts a call, and says whether an injected fault strikes it.
fn strikes(count: &mut u64, faulty: Option<&RangeInclusive<u64>>) -> bool {
    *count += 1;
    faulty.is_some_and(|faulty| faulty.contains(count))
}

/// A `CUresult` has no room for the cause.
fn report(fault: &str, failure: Failure) -> Failure {
    eprintln!("CUDA stand-in: {fault}");
    failure
}
