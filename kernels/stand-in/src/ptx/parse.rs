//! Reads PTX as NVRTC lays it out. Whatever it does not understand is an error.

use std::collections::HashMap;

use super::arithmetic::{self, Operation};
use super::{Action, Instruction, Kernel, Place, SPECIAL_REGISTERS, Slot, Space};
use crate::memory::RUBBISH;

pub fn parse(ptx: &str) -> Result<Vec<Kernel>, String> {
    let lines: Vec<_> = ptx.lines().map(|line| line.split("//").next().unwrap_or_default()).collect();
    let text = lines.join("\n");
    let mut entries = text.split(".visible .entry");
    for line in entries.next().unwrap_or_default().lines().map(str::trim).filter(|line| !line.is_empty()) {
        if ![".version", ".target", ".address_size 64"].iter().any(|known| line.starts_with(known)) {
            return Err(format!("unknown directive `{line}`"));
        }
    }
    entries.map(|entry| Parser::default().kernel(entry)).collect()
}

#[derive(Default)]
struct Parser<'a> {
    kernel: Kernel,
    /// Prefixes such as `%rd`, and single names, that were declared as registers.
    declared: Vec<&'a str>,
    slots: HashMap<&'a str, Slot>,
    /// The offsets of parameters and shared arrays.
    symbols: HashMap<&'a str, u64>,
    labels: HashMap<&'a str, usize>,
}

impl<'a> Parser<'a> {
    fn kernel(mut self, entry: &'a str) -> Result<Kernel, String> {
        let (head, body) = entry.split_once('{').ok_or("a kernel has no body")?;
        self.head(head).ok_or_else(|| format!("cannot read the kernel head `{head}`"))?;
        for name in SPECIAL_REGISTERS {
            self.add_slot(name, 0);
        }

        let mut instructions = Vec::new();
        for statement in body.split(';') {
            let mut statement = statement.trim_start_matches(|c: char| c.is_whitespace() || "{}".contains(c));
            while let Some((label, rest)) = statement.split_once(':').filter(|_| statement.starts_with('$')) {
                self.labels.insert(label, instructions.len());
                statement = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '{');
            }
            if statement.starts_with('.') {
                self.directive(statement).ok_or_else(|| format!("unknown directive `{statement}`"))?;
            } else if !statement.is_empty() {
                instructions.push(statement);
            }
        }
        for text in instructions {
            let instruction =
                self.instruction(text).ok_or_else(|| format!("unknown instruction `{text}`"))?;
            self.kernel.code.push(instruction);
            self.kernel.text.push(text.to_owned());
        }
        Ok(self.kernel)
    }

    fn head(&mut self, head: &'a str) -> Option<()> {
        let (name, rest) = head.split_once('(')?;
        let (parameters, tuning) = rest.split_once(')')?;
        self.kernel.name = name.trim().to_owned();
        let mut offset = 0;
        for declaration in parameters.split(',').filter(|text| !text.trim().is_empty()) {
            let (name, size) = variable(declaration)?;
            self.symbols.insert(name, offset as u64);
            self.kernel.parameters.push(size);
            offset += size.next_multiple_of(Kernel::PARAMETER_ALIGNMENT);
        }
        for line in tuning.lines().map(str::trim).filter(|line| !line.is_empty()) {
            match line.split([' ', ',']).collect::<Vec<_>>()[..] {
                [".maxntid", threads, ..] => self.kernel.max_threads = Some(threads.parse().ok()?),
                [".minnctapersm", _] => {}
                _ => return None,
            }
        }
        Some(())
    }

    fn directive(&mut self, text: &'a str) -> Option<()> {
        match text.split_whitespace().next()? {
            ".reg" => self.declared.push(text.split_whitespace().last()?.split('<').next()?),
            ".shared" => {
                let (name, size) = variable(text)?;
                self.symbols.insert(name, self.kernel.shared_bytes as u64);
                self.kernel.shared_bytes += size.next_multiple_of(16);
            }
            ".pragma" => {}
            _ => return None,
        }
        Some(())
    }

    fn instruction(&mut self, text: &'a str) -> Option<Instruction> {
        let (guard, text) = match text.strip_prefix('@') {
            Some(guarded) => {
                let (predicate, rest) = guarded.split_once(char::is_whitespace)?;
                (
                    Some((self.slot(predicate.trim_start_matches('!'))?, !predicate.starts_with('!'))),
                    rest.trim(),
                )
            }
            None => (None, text),
        };
        let (opcode, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let operands: Vec<_> =
            rest.split(',').map(|operand| operand.trim_matches([' ', '\t', '{', '}'])).collect();
        let action = match (opcode, &operands[..]) {
            ("ret", _) => Action::Return,
            ("bar.sync", ["0"]) => Action::Barrier,
            ("bra" | "bra.uni", [label]) => Action::Branch { target: *self.labels.get(label)? },
            ("mov.b64", &[low, high, whole]) if rest.trim_start().starts_with('{') => {
                Action::Split { low: self.slot(low)?, high: self.slot(high)?, whole: self.slot(whole)? }
            }
            ("mov.b64", [_, _, _]) => {
                self.compute(|low, high, _| low & 0xffff_ffff | high << 32, &operands)?
            }
            ("atom.global.add.u64", &[result, address, value]) => Action::AtomicAdd {
                place: self.place("atom.global.u64", address)?,
                result: self.slot(result)?,
                value: self.slot(value)?,
            },
            (_, [results @ .., address]) if opcode.starts_with("ld.") => {
                let extend: Operation =
                    match (opcode.rsplit('.').next()?, results.first()?.starts_with("%rd")) {
                        ("s32", true) => |a, _, _| a as i32 as u64,
                        ("s8" | "s16", _) => return None,
                        _ => |a, _, _| a,
                    };
                Action::Load {
                    place: self.place(opcode, address)?,
                    results: self.all_slots(results)?,
                    extend,
                }
            }
            (_, [address, values @ ..]) if opcode.starts_with("st.") => {
                let place = self.place(opcode, address).filter(|place| place.space != Space::Parameter)?;
                Action::Store { place, values: self.all_slots(values)? }
            }
            _ => self.compute(arithmetic::operation(opcode)?, &operands)?,
        };
        Some(Instruction { guard, action })
    }

    fn compute(&mut self, operation: Operation, operands: &[&'a str]) -> Option<Action> {
        let (result, operands) = match self.all_slots(operands)?[..] {
            [result, a] => (result, [a; 3]),
            [result, a, b] => (result, [a, b, b]),
            [result, a, b, c] => (result, [a, b, c]),
            _ => return None,
        };
        Some(Action::Compute { operation, result, operands })
    }

    fn place(&mut self, opcode: &str, address: &'a str) -> Option<Place> {
        let (modifiers, kind) = opcode.rsplit_once('.')?;
        // An address without a space can only be global: nothing here makes a generic one of another.
        let mut space = Space::Global;
        for modifier in modifiers.split('.').skip(1) {
            match modifier {
                "shared" => space = Space::Shared,
                "param" => space = Space::Parameter,
                "global" | "nc" | "v2" | "v4" => {}
                _ => return None,
            }
        }
        let address = address.strip_prefix('[')?.strip_suffix(']')?;
        let (base, offset) = address.split_once('+').unwrap_or((address, "0"));
        Some(Place {
            space,
            base: self.slot(base)?,
            offset: offset.parse().ok()?,
            element_bytes: size_of_type(kind)?,
        })
    }

    fn all_slots(&mut self, operands: &[&'a str]) -> Option<Vec<Slot>> {
        operands.iter().map(|operand| self.slot(operand)).collect()
    }

    fn slot(&mut self, operand: &'a str) -> Option<Slot> {
        if let Some(&slot) = self.slots.get(operand) {
            return Some(slot);
        }
        let prefix = operand.trim_end_matches(|c: char| c.is_ascii_digit());
        let value = if self.declared.contains(&prefix) || self.declared.contains(&operand) {
            u64::from_le_bytes([RUBBISH; 8])
        } else {
            self.symbols.get(operand).copied().or_else(|| constant(operand))?
        };
        Some(self.add_slot(operand, value))
    }

    fn add_slot(&mut self, name: &'a str, value: u64) -> Slot {
        self.slots.insert(name, self.kernel.slots.len());
        self.kernel.slots.push(value);
        self.kernel.slots.len() - 1
    }
}

fn constant(text: &str) -> Option<u64> {
    match ["0d", "0f", "0x"].iter().find_map(|prefix| text.strip_prefix(prefix)) {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => text.parse::<i128>().ok().map(|value| value as u64),
    }
}

/// The name and size in `.param .u64 name` or `.shared .align 8 .b8 name[128]`.
fn variable(declaration: &str) -> Option<(&str, usize)> {
    let mut words = declaration.split_whitespace().rev();
    let last = words.next()?;
    let element = words.find_map(|word| size_of_type(word.strip_prefix('.')?))?;
    match last.split_once('[') {
        Some((name, count)) => Some((name, element * count.strip_suffix(']')?.parse::<usize>().ok()?)),
        None => Some((last, element)),
    }
}

fn size_of_type(kind: &str) -> Option<usize> {
    let bits: usize = kind.strip_prefix(['b', 'u', 's', 'f'])?.parse().ok()?;
    [8, 16, 32, 64].contains(&bits).then_some(bits / 8)
}
