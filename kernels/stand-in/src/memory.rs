//! Device memory: allocations far apart, so that running off one never lands in another.

/// An address is an allocation's number, then this many bits of offset.
const OFFSET_BITS: u32 = 36;
/// Read as a double it is a large finite number, so it cannot pass for a missing value.
pub const RUBBISH: u8 = 0x5a;

#[derive(Default)]
pub struct Memory {
    /// Numbers are never used again, which exposes a use after free.
    allocations: Vec<Option<Vec<u8>>>,
    used: usize,
}

impl Memory {
    pub fn used(&self) -> usize {
        self.used
    }

    pub fn allocate(&mut self, bytes: usize) -> u64 {
        self.used += bytes;
        self.allocations.push(Some(vec![RUBBISH; bytes]));
        (self.allocations.len() as u64) << OFFSET_BITS
    }

    pub fn free(&mut self, address: u64) -> Result<(), String> {
        let (number, offset) = split(address);
        let freed = self.allocations.get_mut(number).filter(|_| offset == 0).and_then(Option::take);
        self.used -= freed.ok_or_else(|| format!("{address:#x} is not an allocation"))?.len();
        Ok(())
    }

    pub fn free_all(&mut self) {
        self.allocations.fill(None);
        self.used = 0;
    }

    pub fn bytes(&mut self, address: u64, len: usize) -> Result<&mut [u8], String> {
        let (number, offset) = split(address);
        let Some(Some(allocation)) = self.allocations.get_mut(number) else {
            return Err(format!("{address:#x} is in no allocation"));
        };
        within(allocation, offset, len)
    }
}

pub fn within(space: &mut [u8], offset: usize, len: usize) -> Result<&mut [u8], String> {
    let size = space.len();
    space
        .get_mut(offset..offset.saturating_add(len))
        .ok_or_else(|| format!("{len} bytes at offset {offset} are out of bounds of {size} bytes"))
}

fn split(address: u64) -> (usize, usize) {
    (((address >> OFFSET_BITS) as usize).wrapping_sub(1), (address & ((1 << OFFSET_BITS) - 1)) as usize)
}
