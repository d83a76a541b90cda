//! Runs programs on an NVIDIA GPU, with the CPU's bits.
//!
//! The driver and NVRTC are loaded at run time. [`Card::find`] says whether they are there, a [`Session`]
//! keeps memory and compiled kernels between requests, and its [`Device`] does the work.

mod columns;
mod device;
mod error;
mod host;
mod run;
mod schedule;
mod source;
mod table;

use std::collections::HashSet;

pub use columns::Moves;
pub use device::{Column, Device, Segments};
pub use error::{Error, Version};
pub use host::{Card, Compiler, Session};
pub use run::Job;
pub(crate) use source::Generate;
pub use source::Source;

use crate::Program;
use crate::graph::Stage;

impl Card {
    /// Compiles the program's kernels ahead of its first run.
    pub fn compile(&self, program: &Program) -> Result<(), Error> {
        self.image(columns::code())?;
        let mut stages = program.distinct_stages();
        stages.try_for_each(|stage| {
            self.image(host::Code { id: stage.code, source: &|| stage.cuda_source() }).map(drop)
        })
    }

    /// How many kernels a run of the programs would have to compile first.
    pub fn uncompiled<'a>(&self, programs: impl Iterator<Item = &'a Program>) -> usize {
        let codes = programs.flat_map(|program| &program.graph.stages).map(|stage| stage.code);
        codes.filter(|&code| !self.has_compiled(code)).collect::<HashSet<_>>().len()
    }
}

impl Program {
    /// The source of each kernel that it launches for its stages.
    pub fn cuda_sources(&self) -> Vec<Source> {
        self.distinct_stages().map(Stage::cuda_source).collect()
    }

    /// The most columns that it holds on the device at once, beside its inputs.
    pub fn cuda_columns(&self) -> usize {
        self.graph.stages.iter().map(|stage| stage.outputs.len()).sum()
    }

    /// How many taps and parameters its launches are given.
    pub fn cuda_words(&self) -> usize {
        self.graph.taps.len() + self.graph.params.len()
    }

    /// One stage for each kernel.
    fn distinct_stages(&self) -> impl Iterator<Item = &Stage> {
        let mut seen = HashSet::new();
        self.graph.stages.iter().filter(move |stage| seen.insert(stage.code))
    }
}
