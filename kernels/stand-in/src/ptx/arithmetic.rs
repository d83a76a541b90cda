//! What each instruction that only computes does, on the bits of up to three operands.

pub type Operation = fn(u64, u64, u64) -> u64;

/// `None` for an instruction that is unknown, or whose result a card is free to choose: `add.f64` and
/// `mul.f64` without `.rn` may be fused by the assembler, and `.approx` forms are not correctly rounded.
pub fn operation(opcode: &str) -> Option<Operation> {
    let (name, kind) = opcode.rsplit_once('.')?;
    match (name, kind) {
        ("cvta.to.global" | "cvta.global", "u64") => Some(|a, _, _| a),
        _ if name.starts_with("cvt.") => conversion(opcode),
        (_, "pred") => predicate(name),
        (_, "f64") => double(name),
        ("mov" | "selp", "f32") => unsigned_32(name),
        (_, "b16" | "u16") => unsigned_16(name),
        (_, "b32" | "u32") => unsigned_32(name),
        (_, "b64" | "u64") => unsigned_64(name),
        (_, "s16") => signed_16(name),
        (_, "s32") => signed_32(name),
        (_, "s64") => signed_64(name),
        _ => None,
    }
}

fn f(bits: u64) -> f64 {
    f64::from_bits(bits)
}

fn unordered(a: u64, b: u64) -> bool {
    f(a).is_nan() || f(b).is_nan()
}

/// `min` and `max` ignore a NaN, and put -0 below +0.
fn extreme(a: u64, b: u64, wanted: std::cmp::Ordering) -> u64 {
    if f(b).is_nan() || (!f(a).is_nan() && f(a).total_cmp(&f(b)) == wanted) { a } else { b }
}

fn double(name: &str) -> Option<Operation> {
    Some(match name {
        "mov" => |a, _, _| a,
        "selp" => |a, b, c| if c != 0 { a } else { b },
        "add.rn" => |a, b, _| (f(a) + f(b)).to_bits(),
        "sub.rn" => |a, b, _| (f(a) - f(b)).to_bits(),
        "mul.rn" => |a, b, _| (f(a) * f(b)).to_bits(),
        "div.rn" => |a, b, _| (f(a) / f(b)).to_bits(),
        "rcp.rn" => |a, _, _| (1.0 / f(a)).to_bits(),
        "fma.rn" => |a, b, c| f(a).mul_add(f(b), f(c)).to_bits(),
        "sqrt.rn" => |a, _, _| f(a).sqrt().to_bits(),
        "neg" => |a, _, _| (-f(a)).to_bits(),
        "abs" => |a, _, _| f(a).abs().to_bits(),
        "min" => |a, b, _| extreme(a, b, std::cmp::Ordering::Less),
        "max" => |a, b, _| extreme(a, b, std::cmp::Ordering::Greater),
        "setp.eq" => |a, b, _| (f(a) == f(b)).into(),
        "setp.ne" => |a, b, _| (!unordered(a, b) && f(a) != f(b)).into(),
        "setp.lt" => |a, b, _| (f(a) < f(b)).into(),
        "setp.le" => |a, b, _| (f(a) <= f(b)).into(),
        "setp.gt" => |a, b, _| (f(a) > f(b)).into(),
        "setp.ge" => |a, b, _| (f(a) >= f(b)).into(),
        "setp.equ" => |a, b, _| (unordered(a, b) || f(a) == f(b)).into(),
        "setp.neu" => |a, b, _| (f(a) != f(b)).into(),
        "setp.ltu" => |a, b, _| (unordered(a, b) || f(a) < f(b)).into(),
        "setp.leu" => |a, b, _| (unordered(a, b) || f(a) <= f(b)).into(),
        "setp.gtu" => |a, b, _| (unordered(a, b) || f(a) > f(b)).into(),
        "setp.geu" => |a, b, _| (unordered(a, b) || f(a) >= f(b)).into(),
        "setp.num" => |a, b, _| (!unordered(a, b)).into(),
        "setp.nan" => |a, b, _| unordered(a, b).into(),
        _ => return None,
    })
}

fn predicate(name: &str) -> Option<Operation> {
    Some(match name {
        "mov" => |a, _, _| (a != 0).into(),
        "not" => |a, _, _| (a == 0).into(),
        "and" => |a, b, _| a & b & 1,
        "or" => |a, b, _| (a | b) & 1,
        "xor" => |a, b, _| (a ^ b) & 1,
        _ => return None,
    })
}

fn conversion(opcode: &str) -> Option<Operation> {
    Some(match opcode.strip_prefix("cvt.")? {
        "u64.u32" | "u32.u64" => |a, _, _| (a as u32).into(),
        "u32.u16" | "u64.u16" | "u16.u32" | "u16.u64" => |a, _, _| (a as u16).into(),
        "s64.s32" => |a, _, _| a as i32 as u64,
        "rn.f64.s32" => |a, _, _| f64::from(a as i32).to_bits(),
        "rn.f64.u32" => |a, _, _| f64::from(a as u32).to_bits(),
        "rn.f64.s64" => |a, _, _| (a as i64 as f64).to_bits(),
        "rn.f64.u64" => |a, _, _| (a as f64).to_bits(),
        "rzi.s32.f64" => |a, _, _| (f(a) as i32 as u32).into(),
        "rmi.f64.f64" => |a, _, _| f(a).floor().to_bits(),
        "rpi.f64.f64" => |a, _, _| f(a).ceil().to_bits(),
        "rn.f32.f64" => |a, _, _| (f(a) as f32).to_bits().into(),
        "f64.f32" => |a, _, _| f64::from(f32::from_bits(a as u32)).to_bits(),
        _ => return None,
    })
}

/// Defines the instructions on one integer type. They work on `i128`, which holds any value, and the
/// result is cut back to the type's width.
macro_rules! integer_instructions {
    ($function:ident, $int:ty) => {
        fn $function(name: &str) -> Option<Operation> {
            const BITS: u32 = <$int>::BITS;
            fn int(bits: u64) -> i128 {
                (bits as $int).into()
            }
            fn cut(value: i128) -> u64 {
                value as u64 & (u64::MAX >> (64 - BITS))
            }
            fn wide(value: i128) -> u64 {
                value as u64 & (u64::MAX >> 64u32.saturating_sub(2 * BITS))
            }
            Some(match name {
                "mov" => |a, _, _| cut(int(a)),
                "selp" => |a, b, c| cut(int(if c != 0 { a } else { b })),
                "add" => |a, b, _| cut(int(a) + int(b)),
                "sub" => |a, b, _| cut(int(a) - int(b)),
                "neg" => |a, _, _| cut(-int(a)),
                "abs" => |a, _, _| cut(int(a).abs()),
                "min" => |a, b, _| cut(int(a).min(int(b))),
                "max" => |a, b, _| cut(int(a).max(int(b))),
                "mul.lo" => |a, b, _| cut(int(a).wrapping_mul(int(b))),
                "mul.hi" => |a, b, _| cut(int(a).wrapping_mul(int(b)) >> BITS),
                "mul.wide" => |a, b, _| wide(int(a).wrapping_mul(int(b))),
                "mad.lo" => |a, b, c| cut(int(a).wrapping_mul(int(b)).wrapping_add(int(c))),
                "mad.wide" => |a, b, c| wide(int(a).wrapping_mul(int(b)).wrapping_add(c.into())),
                "div" => |a, b, _| cut(int(a).checked_div(int(b)).unwrap_or(-1)),
                "rem" => |a, b, _| cut(int(a).checked_rem(int(b)).unwrap_or(-1)),
                "not" => |a, _, _| cut(!int(a)),
                "and" => |a, b, _| cut(int(a & b)),
                "or" => |a, b, _| cut(int(a | b)),
                "xor" => |a, b, _| cut(int(a ^ b)),
                "shl" => |a, b, _| cut(int(a) << (b as u32).min(BITS)),
                "shr" => |a, b, _| cut(int(a) >> (b as u32).min(BITS)),
                "popc" => |a, _, _| cut(int(a)).count_ones().into(),
                "setp.eq" => |a, b, _| (int(a) == int(b)).into(),
                "setp.ne" => |a, b, _| (int(a) != int(b)).into(),
                "setp.lt" => |a, b, _| (int(a) < int(b)).into(),
                "setp.le" => |a, b, _| (int(a) <= int(b)).into(),
                "setp.gt" => |a, b, _| (int(a) > int(b)).into(),
                "setp.ge" => |a, b, _| (int(a) >= int(b)).into(),
                _ => return None,
            })
        }
    };
}

integer_instructions!(unsigned_16, u16);
integer_instructions!(unsigned_32, u32);
integer_instructions!(unsigned_64, u64);
integer_instructions!(signed_16, i16);
integer_instructions!(signed_32, i32);
integer_instructions!(signed_64, i64);
