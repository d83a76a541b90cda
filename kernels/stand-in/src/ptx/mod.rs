//! An interpreter for the PTX that NVRTC makes of Barometer's kernels.

mod arithmetic;
mod parse;
mod run;
#[cfg(test)]
mod tests;

pub use parse::parse;
pub use run::Grid;

/// An index into a thread's registers. Constants and special registers have one too, so every operand
/// is a slot. Values narrower than 64 bits are kept zero-extended.
type Slot = usize;

/// The first slots of every kernel.
const SPECIAL_REGISTERS: [&str; 8] =
    ["%tid.x", "%ntid.x", "%ctaid.x", "%ctaid.y", "%nctaid.x", "%nctaid.y", "%tid.y", "%tid.z"];

#[derive(Default)]
pub struct Kernel {
    pub name: String,
    /// The size of each parameter. Each starts at a multiple of [`Kernel::PARAMETER_ALIGNMENT`].
    pub parameters: Vec<usize>,
    /// What a thread's slots hold when it starts.
    slots: Vec<u64>,
    shared_bytes: usize,
    max_threads: Option<u32>,
    code: Vec<Instruction>,
    /// The text of each instruction, for error messages.
    text: Vec<String>,
}

impl Kernel {
    pub const PARAMETER_ALIGNMENT: usize = 16;
}

struct Instruction {
    /// A predicate, and the value it must have for the instruction to run.
    guard: Option<(Slot, bool)>,
    action: Action,
}

enum Action {
    Compute {
        operation: arithmetic::Operation,
        result: Slot,
        operands: [Slot; 3],
    },
    /// Takes a register apart into its low and high 32 bits.
    Split {
        low: Slot,
        high: Slot,
        whole: Slot,
    },
    /// `extend` turns the bytes read into the register's value.
    Load {
        place: Place,
        results: Vec<Slot>,
        extend: arithmetic::Operation,
    },
    Store {
        place: Place,
        values: Vec<Slot>,
    },
    /// Adds to 64 bits of global memory, and gives what they held.
    AtomicAdd {
        place: Place,
        result: Slot,
        value: Slot,
    },
    Branch {
        target: usize,
    },
    Barrier,
    Return,
}

/// Where the elements of a load or store are.
struct Place {
    space: Space,
    base: Slot,
    offset: i64,
    element_bytes: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Space {
    Global,
    Shared,
    Parameter,
}
