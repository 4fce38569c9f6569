//! Blocks of 16-bit lanes, in plain loops that the compiler turns into vector instructions.

use std::ops::{Add, Mul, Sub};

/// Arithmetic wraps: a caller shows that what it reads out in the end fits 16 bits.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Words([u16; Self::LANES]);

impl Words {
    pub const LANES: usize = 32;
    pub const ZERO: Self = Self::splat(0);
    pub const ONE: Self = Self::splat(1);

    #[inline(always)]
    pub const fn splat(value: u16) -> Self {
        Self([value; Self::LANES])
    }

    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> u16) -> Self {
        let mut words = Self::ZERO;
        for lane in 0..Self::LANES {
            words.0[lane] = value(lane);
        }
        words
    }

    /// The low halves of the first `LANES` values.
    #[inline(always)]
    pub fn narrowed(values: &[u32]) -> Self {
        let values = &values[..Self::LANES];
        Self::from_fn(|lane| values[lane] as u16)
    }

    /// 1 where this is less than `other`, else 0.
    #[inline(always)]
    pub fn less(self, other: Self) -> Self {
        Self::from_fn(|lane| u16::from(self.0[lane] < other.0[lane]))
    }

    #[inline(always)]
    pub fn sum(self) -> u32 {
        self.0.iter().map(|&value| u32::from(value)).sum()
    }

    /// The sum of the products with the first `LANES` factors.
    #[inline(always)]
    pub fn dot(self, factors: &[u32]) -> u64 {
        let products = self.0.iter().zip(&factors[..Self::LANES]);
        products.map(|(&value, &factor)| u64::from(value) * u64::from(factor)).sum()
    }
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident $wrapping:ident),*) => {$(
        impl $operator for Words {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|lane| self.0[lane].$wrapping(other.0[lane]))
            }
        }
    )*};
}
lane_by_lane!(Add add wrapping_add, Sub sub wrapping_sub, Mul mul wrapping_mul);
