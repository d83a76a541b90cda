//! CUDA C for a stage: its formula, traced into device functions, and the hand-written driver of its kind.

mod stages;
mod trace;

use std::fmt::{self, Display};

pub(crate) use stages::Generate;

const PRELUDE: &str = include_str!("prelude.cu");

/// The source of one stage's kernel. It holds no parameter, so one compilation serves every period.
/// `Display` gives a whole translation unit.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Source {
    name: String,
    /// With `KERNEL` for the name.
    body: String,
}

impl Source {
    fn new(name: String, constants: &[(&str, usize)], functions: &[String], driver: &str) -> Self {
        let constants = constants.iter().map(|(name, value)| format!("enum : int {{ {name} = {value} }};\n"));
        let parts: Vec<&str> = functions.iter().map(String::as_str).chain([driver]).collect();
        Self { name, body: format!("{}\n{}", constants.collect::<String>(), parts.join("\n")) }
    }

    /// The kernels that every request may use, whatever its formulas.
    pub fn of_columns() -> Self {
        Self::new("columns".into(), &[], &[], include_str!("columns.cu"))
    }

    /// The name of its entry point, which the names of any others start with.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// One translation unit with all the kernels, named apart.
    pub fn join(sources: &[Self]) -> Self {
        let sections = sources.iter().enumerate().map(|(index, source)| {
            let namesakes = sources[..index].iter().filter(|other| other.name == source.name).count();
            let name = if namesakes == 0 {
                source.name.clone()
            } else {
                format!("{}_{}", source.name, namesakes + 1)
            };
            format!("namespace {name}_code {{\n\n{}\n}}\n", source.body.replace("KERNEL", &name).trim_start())
        });
        Self { name: "all".into(), body: sections.collect::<Vec<_>>().join("\n") }
    }
}

impl Display for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{PRELUDE}\n{}", self.body.replace("KERNEL", &self.name))
    }
}
