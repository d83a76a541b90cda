use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::{STEPS, Vector};
use crate::Num;

/// Two vectors as one of twice the width: two independent chains for the processor to overlap.
#[derive(Clone, Copy)]
pub(crate) struct Pair<T>(T, T);

macro_rules! pairwise_operators {
    ($($trait:ident $method:ident($($other:ident)?)),*) => {$(
        impl<T: $trait<Output = T>> $trait for Pair<T> {
            type Output = Self;
            #[inline(always)]
            fn $method(self $(, $other: Self)?) -> Self {
                Pair(self.0.$method($($other.0)?), self.1.$method($($other.1)?))
            }
        }
    )*};
}

pairwise_operators!(Add add(other), Sub sub(other), Mul mul(other), Div div(other), Neg neg());
pairwise_operators!(BitAnd bitand(other), BitOr bitor(other), Not not());

macro_rules! pairwise {
    ($result:ty: $($method:ident($($other:ident),*)),*) => {$(
        #[inline(always)]
        fn $method(self $(, $other: Self)*) -> $result {
            Pair(self.0.$method($($other.0),*), self.1.$method($($other.1),*))
        }
    )*};
}

impl<N: Num> Num for Pair<N> {
    type Mask = Pair<N::Mask>;

    pairwise!(Self: mul_add(factor, addend), sqrt(), floor(), abs(), max(other), min(other));
    pairwise!(Self: shift_to_exponent(), shift_from_exponent());
    pairwise!(Self::Mask: below(other), at_most(other), equals(other));

    #[inline(always)]
    fn of(value: f64) -> Self {
        Pair(N::of(value), N::of(value))
    }
    #[inline(always)]
    fn select(mask: Self::Mask, then: Self, otherwise: Self) -> Self {
        Pair(N::select(mask.0, then.0, otherwise.0), N::select(mask.1, then.1, otherwise.1))
    }
    #[inline(always)]
    fn and_bits(self, bits: u64) -> Self {
        Pair(self.0.and_bits(bits), self.1.and_bits(bits))
    }
    #[inline(always)]
    fn or_bits(self, bits: u64) -> Self {
        Pair(self.0.or_bits(bits), self.1.or_bits(bits))
    }
}

impl<V: Vector> Vector for Pair<V> {
    const LANES: usize = 2 * V::LANES;

    #[inline(always)]
    unsafe fn load(from: *const f64) -> Self {
        // SAFETY: the caller vouches for both halves.
        unsafe { Pair(V::load(from), V::load(from.add(V::LANES))) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        // SAFETY: the caller vouches for both halves.
        unsafe {
            self.0.store(to);
            self.1.store(to.add(V::LANES));
        }
    }

    #[inline(always)]
    unsafe fn earlier(self, previous: Option<Self>, from: *const f64, back: usize) -> Self {
        let previous = if let Some(Pair(_, last)) = previous { Some(last) } else { None };
        // SAFETY: the caller vouches for both halves.
        unsafe {
            Pair(self.0.earlier(previous, from, back), self.1.earlier(Some(self.0), from.add(V::LANES), back))
        }
    }

    #[inline(always)]
    unsafe fn load_steps(lanes: *const *const f64, at: usize) -> [Self; STEPS] {
        // SAFETY: the caller vouches for the lanes of both halves.
        let (low, high) = unsafe { (V::load_steps(lanes, at), V::load_steps(lanes.add(V::LANES), at)) };
        let mut steps = [Self::zero(); STEPS];
        for step in 0..STEPS {
            steps[step] = Pair(low[step], high[step]);
        }
        steps
    }

    #[inline(always)]
    unsafe fn store_steps(steps: &[Self; STEPS], lanes: *const *mut f64, at: usize) {
        let (mut low, mut high) = ([V::zero(); STEPS], [V::zero(); STEPS]);
        for step in 0..STEPS {
            Pair(low[step], high[step]) = steps[step];
        }
        // SAFETY: the caller vouches for the lanes of both halves.
        unsafe {
            V::store_steps(&low, lanes, at);
            V::store_steps(&high, lanes.add(V::LANES), at);
        }
    }
}
