//! Just enough of Thrift's compact protocol to see the numbers in Parquet's headers. The Parquet library
//! keeps its own parser private, and allocates what a header declares before a caller can look.

const MAX_DEPTH: usize = 16;

/// Takes an unsigned variable-length integer from the front of `bytes`.
pub(super) fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

pub(super) fn zigzag(bytes: &mut &[u8]) -> Option<i64> {
    varint(bytes).map(|value| (value >> 1) as i64 ^ -((value & 1) as i64))
}

/// What a walk meets.
pub(super) enum Item {
    Integer(i64),
    EndOfStruct,
}

/// Takes one struct from the front of `bytes`, showing `visit` each item with the field ids that lead to it.
pub(super) fn walk(bytes: &mut &[u8], visit: &mut dyn FnMut(&[i64], Item)) -> Option<()> {
    fields(bytes, &mut Vec::new(), visit)
}

fn fields(bytes: &mut &[u8], path: &mut Vec<i64>, visit: &mut dyn FnMut(&[i64], Item)) -> Option<()> {
    let mut id = 0_i64;
    while path.len() < MAX_DEPTH {
        let head = *bytes.split_off_first()?;
        if head == 0 {
            visit(path, Item::EndOfStruct);
            return Some(());
        }
        id = if head >> 4 == 0 { zigzag(bytes)? } else { id + i64::from(head >> 4) };
        i16::try_from(id).ok()?;
        path.push(id);
        value(head & 0x0f, bytes, path, visit)?;
        path.pop();
    }
    None
}

fn value(
    kind: u8,
    bytes: &mut &[u8],
    path: &mut Vec<i64>,
    visit: &mut dyn FnMut(&[i64], Item),
) -> Option<()> {
    let skipped = match kind {
        1 | 2 => 0,
        3 => 1,
        4..=6 => return zigzag(bytes).map(|integer| visit(path, Item::Integer(integer))),
        7 => 8,
        8 => usize::try_from(varint(bytes)?).ok()?,
        9 | 10 => {
            let head = *bytes.split_off_first()?;
            let count = if head >> 4 == 15 { varint(bytes)? } else { u64::from(head >> 4) };
            return (0..count).try_for_each(|_| match head & 0x0f {
                // In a list a flag takes a byte. Parquet has no lists of lists.
                1 | 2 => value(3, bytes, path, visit),
                9 | 10 => None,
                element => value(element, bytes, path, visit),
            });
        }
        12 => return fields(bytes, path, visit),
        _ => return None,
    };
    bytes.split_off(..skipped).map(drop)
}
