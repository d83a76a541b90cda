//! The operators and functions of formulas. Operands and results are finite or NaN, and NaN is "no value".

use barometer_kernels::{Graph, Map, Num, Series};

use crate::expression::Operator;

/// NaN in place of an infinity.
pub(super) struct Finite;

impl Map<1, 0, 1> for Finite {
    #[inline(always)]
    fn eval<N: Num>([x]: [N; 1], []: [N; 0]) -> [N; 1] {
        [finite(x)]
    }
}

#[inline(always)]
fn finite<N: Num>(x: N) -> N {
    N::select(x.abs().below(N::of(f64::INFINITY)), x, N::nan())
}

/// `result`, if both operands have values.
#[inline(always)]
fn given<N: Num>(a: N, b: N, result: N) -> N {
    N::select(a.equals(a) & b.equals(b), result, N::nan())
}

#[inline(always)]
fn truth<N: Num>(a: N, b: N, holds: N::Mask) -> N {
    given(a, b, N::one().or_zero_unless(holds))
}

macro_rules! operators {
    ($($name:ident / $arity:literal ($($operand:ident),*) => $body:expr;)*) => {
        $(
            struct $name;

            impl Map<$arity, 0, 1> for $name {
                #[inline(always)]
                fn eval<N: Num>([$($operand),*]: [N; $arity], []: [N; 0]) -> [N; 1] {
                    [$body]
                }
            }
        )*

        pub(super) fn apply(graph: &mut Graph, operator: Operator, operands: [Series; 3]) -> Series {
            let [result] = match operator {
                $(Operator::$name => graph.map($name, std::array::from_fn(|k| operands[k]), []),)*
            };
            result
        }

        pub(crate) fn fold_constants(operator: Operator, operands: [f64; 3]) -> f64 {
            let [result] = match operator {
                $(Operator::$name => $name::eval(std::array::from_fn(|k| operands[k]), []),)*
            };
            result
        }
    };
}

operators! {
    Add / 2 (a, b) => finite(a + b);
    Subtract / 2 (a, b) => finite(a - b);
    Multiply / 2 (a, b) => finite(a * b);
    Divide / 2 (a, b) => finite(a / b);
    Negate / 1 (a) => N::zero() - a;
    Below / 2 (a, b) => truth(a, b, a.below(b));
    AtMost / 2 (a, b) => truth(a, b, a.at_most(b));
    Above / 2 (a, b) => truth(a, b, a.above(b));
    AtLeast / 2 (a, b) => truth(a, b, a.at_least(b));
    Equal / 2 (a, b) => truth(a, b, a.equals(b));
    Unequal / 2 (a, b) => truth(a, b, !a.equals(b));
    Not / 1 (a) => truth(a, a, a.is_zero());
    And / 2 (a, b) => truth(a, b, !(a.is_zero() | b.is_zero()));
    Or / 2 (a, b) => truth(a, b, !(a.is_zero() & b.is_zero()));
    If / 3 (condition, a, b) => given(condition, condition, N::select(condition.is_zero(), b, a));
    Abs / 1 (a) => a.abs();
    Sqrt / 1 (a) => finite(a.sqrt());
    Ln / 1 (a) => N::select(a.above(N::zero()), a.ln(), N::nan());
    Exp / 1 (a) => finite(a.exp());
    Greatest / 2 (a, b) => given(a, b, a.max(b));
    Least / 2 (a, b) => given(a, b, a.min(b));
}
