//! A [`Num`] that computes nothing: each operation writes a line of CUDA C.

use std::cell::RefCell;
use std::fmt::{self, Arguments, Display, Write};
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use crate::Num;

#[derive(Default)]
struct Tape {
    lines: String,
    variables: u32,
}

thread_local! {
    /// Thread-local because `Num::of` has no argument that could carry it.
    static TAPE: RefCell<Tape> = RefCell::default();
}

#[derive(Clone, Copy)]
pub(super) enum Traced {
    Constant(f64),
    Variable(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Condition(u32);

/// Traces `body` into a device function.
pub(super) fn function(signature: &str, body: impl FnOnce()) -> String {
    TAPE.take();
    body();
    format!("__device__ __forceinline__ void {signature} {{\n{}}}\n", TAPE.take().lines)
}

/// Copies an array argument, so that the function may also write to it.
pub(super) fn read<const K: usize>(array: &str) -> [Traced; K] {
    std::array::from_fn(|index| number(format_args!("{array}[{index}]")))
}

pub(super) fn write<const K: usize>(array: &str, values: [Traced; K]) {
    for (index, value) in values.iter().enumerate() {
        TAPE.with_borrow_mut(|tape| writeln!(tape.lines, "  {array}[{index}] = {value};"))
            .expect("a string grows");
    }
}

pub(super) fn number(expression: Arguments<'_>) -> Traced {
    Traced::Variable(define("double v", expression))
}

fn condition(expression: Arguments<'_>) -> Condition {
    Condition(define("bool c", expression))
}

fn define(declaration: &str, expression: Arguments<'_>) -> u32 {
    TAPE.with_borrow_mut(|tape| {
        tape.variables += 1;
        writeln!(tape.lines, "  const {declaration}{} = {expression};", tape.variables)
            .expect("a string grows");
        tape.variables
    })
}

impl Display for Traced {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Variable(index) => write!(formatter, "v{index}"),
            Self::Constant(value) if !value.is_normal() && value != 0.0 => {
                write!(formatter, "from_bits({:#x}ull)", value.to_bits())
            }
            // `{:?}` prints the shortest decimal that reads back as the same double.
            Self::Constant(value) if value.is_sign_negative() => write!(formatter, "({value:?})"),
            Self::Constant(value) => write!(formatter, "{value:?}"),
        }
    }
}

impl Display for Condition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "c{}", self.0)
    }
}

macro_rules! infix {
    ($($type:ident: $trait:ident::$method:ident = $define:ident($symbol:literal);)*) => {$(
        impl $trait for $type {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                $define(format_args!("{self} {} {other}", $symbol))
            }
        }
    )*};
}

infix! {
    Traced: Add::add = number("+");
    Traced: Sub::sub = number("-");
    Traced: Mul::mul = number("*");
    Traced: Div::div = number("/");
    Condition: BitAnd::bitand = condition("&");
    Condition: BitOr::bitor = condition("|");
}

impl Neg for Traced {
    type Output = Self;
    fn neg(self) -> Self {
        number(format_args!("-{self}"))
    }
}

impl Not for Condition {
    type Output = Self;
    fn not(self) -> Self {
        condition(format_args!("!{self}"))
    }
}

impl Num for Traced {
    type Mask = Condition;

    fn of(value: f64) -> Self {
        Self::Constant(value)
    }
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        number(format_args!("fma({self}, {factor}, {addend})"))
    }
    fn sqrt(self) -> Self {
        number(format_args!("sqrt({self})"))
    }
    fn floor(self) -> Self {
        number(format_args!("floor({self})"))
    }
    fn abs(self) -> Self {
        number(format_args!("fabs({self})"))
    }
    fn below(self, other: Self) -> Condition {
        condition(format_args!("{self} < {other}"))
    }
    fn at_most(self, other: Self) -> Condition {
        condition(format_args!("{self} <= {other}"))
    }
    fn equals(self, other: Self) -> Condition {
        condition(format_args!("{self} == {other}"))
    }
    fn select(mask: Condition, then: Self, otherwise: Self) -> Self {
        number(format_args!("{mask} ? {then} : {otherwise}"))
    }
    fn and_bits(self, bits: u64) -> Self {
        number(format_args!("from_bits(to_bits({self}) & {bits:#x}ull)"))
    }
    fn or_bits(self, bits: u64) -> Self {
        number(format_args!("from_bits(to_bits({self}) | {bits:#x}ull)"))
    }
    fn shift_to_exponent(self) -> Self {
        number(format_args!("from_bits(to_bits({self}) << 52)"))
    }
    fn shift_from_exponent(self) -> Self {
        number(format_args!("from_bits(to_bits({self}) >> 52)"))
    }
}
