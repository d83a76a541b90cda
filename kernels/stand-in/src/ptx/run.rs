//! Runs a kernel: block after block, and in a block each thread in turn up to its next barrier.

use super::{Action, Kernel, Place, SPECIAL_REGISTERS, Space};
use crate::memory::{Memory, RUBBISH, within};

#[derive(Clone, Copy)]
pub struct Grid {
    pub blocks: [u32; 2],
    pub threads: u32,
}

struct Thread {
    slots: Vec<u64>,
    next: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Stop {
    Barrier(usize),
    Returned,
}

struct Spaces<'a> {
    global: &'a mut Memory,
    shared: Vec<u8>,
    parameters: Vec<u8>,
}

impl Kernel {
    /// Whether a card would start it: the limits are those of every compute capability from 5.0.
    pub fn accepts(&self, grid: Grid) -> bool {
        (1..=self.max_threads.unwrap_or(1024)).contains(&grid.threads)
            && (1..1 << 31).contains(&grid.blocks[0])
            && (1..1 << 16).contains(&grid.blocks[1])
            && self.shared_bytes <= 48 << 10
    }

    pub fn run(&self, grid: Grid, parameters: Vec<u8>, global: &mut Memory) -> Result<(), String> {
        let mut spaces = Spaces { global, shared: vec![0; self.shared_bytes], parameters };
        let mut threads: Vec<_> =
            (0..grid.threads).map(|_| Thread { slots: self.slots.clone(), next: 0 }).collect();
        let [width, height] = grid.blocks;
        // Backwards, so that a kernel which relies on the order of its blocks goes wrong.
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).rev() {
            spaces.shared.fill(RUBBISH);
            for (index, thread) in (0..).zip(&mut threads) {
                let special: [u32; SPECIAL_REGISTERS.len()] =
                    [index, grid.threads, x, y, width, height, 0, 0];
                thread.slots.copy_from_slice(&self.slots);
                thread.slots[..special.len()].copy_from_slice(&special.map(u64::from));
                thread.next = 0;
            }
            self.run_block(&mut threads, &mut spaces)
                .map_err(|fault| format!("{}, block ({x}, {y}): {fault}", self.name))?;
        }
        Ok(())
    }

    fn run_block(&self, threads: &mut [Thread], spaces: &mut Spaces<'_>) -> Result<(), String> {
        loop {
            let mut common = None;
            for (index, thread) in threads.iter_mut().enumerate() {
                let stop = self.advance(thread, spaces)?;
                if *common.get_or_insert(stop) != stop {
                    return Err(format!("threads 0 and {index} do not reach the same barrier"));
                }
            }
            if common == Some(Stop::Returned) {
                return Ok(());
            }
        }
    }

    fn advance(&self, thread: &mut Thread, spaces: &mut Spaces<'_>) -> Result<Stop, String> {
        let slots = &mut thread.slots[..];
        let mut next = thread.next;
        loop {
            let at = next;
            let Some(instruction) = self.code.get(at) else {
                return Err("ran past the last instruction".into());
            };
            next += 1;
            if instruction.guard.is_some_and(|(predicate, wanted)| (slots[predicate] != 0) != wanted) {
                continue;
            }
            let locate = |fault| format!("{fault}, in `{}`", self.text[at]);
            match &instruction.action {
                &Action::Compute { operation, result, operands: [a, b, c] } => {
                    slots[result] = operation(slots[a], slots[b], slots[c]);
                }
                &Action::Split { low, high, whole } => {
                    (slots[low], slots[high]) = (slots[whole] & 0xffff_ffff, slots[whole] >> 32);
                }
                Action::Load { place, results, extend } => {
                    let bytes = spaces.bytes(place, slots[place.base], results.len()).map_err(locate)?;
                    for (index, &result) in results.iter().enumerate() {
                        let element = &bytes[index * place.element_bytes..][..place.element_bytes];
                        slots[result] = extend(little_endian(element), 0, 0);
                    }
                }
                Action::Store { place, values } => {
                    let bytes = spaces.bytes(place, slots[place.base], values.len()).map_err(locate)?;
                    for (element, &value) in bytes.chunks_mut(place.element_bytes).zip(values) {
                        element.copy_from_slice(&slots[value].to_le_bytes()[..element.len()]);
                    }
                }
                Action::AtomicAdd { place, result, value } => {
                    let bytes = spaces.bytes(place, slots[place.base], 1).map_err(locate)?;
                    let before = little_endian(bytes);
                    bytes.copy_from_slice(&before.wrapping_add(slots[*value]).to_le_bytes());
                    slots[*result] = before;
                }
                &Action::Branch { target } => next = target,
                Action::Barrier => {
                    thread.next = next;
                    return Ok(Stop::Barrier(at));
                }
                Action::Return => return Ok(Stop::Returned),
            }
        }
    }
}

impl Spaces<'_> {
    fn bytes(&mut self, place: &Place, base: u64, elements: usize) -> Result<&mut [u8], String> {
        let (address, len) = (base.wrapping_add_signed(place.offset), place.element_bytes * elements);
        if address & (len as u64 - 1) != 0 {
            return Err(format!("{address:#x} is not aligned to {len} bytes"));
        }
        match place.space {
            Space::Global => self.global.bytes(address, len),
            // Shared addresses are 32 bits wide, and the compiler lets them wrap.
            Space::Shared => within(&mut self.shared, address as u32 as usize, len),
            Space::Parameter => within(&mut self.parameters, address as usize, len),
        }
    }
}

fn little_endian(bytes: &[u8]) -> u64 {
    match bytes.try_into() {
        Ok(eight) => u64::from_le_bytes(eight),
        Err(_) => bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte)),
    }
}
