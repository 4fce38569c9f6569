//! One lane: the twin that runs anywhere, and that sums in 128 bits.

use super::Simd;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scalar;

#[rustfmt::skip]
impl Simd for Scalar {
    const LANES: usize = 1;
    type Vector = u32;
    type Mask = bool;
    type Sum = u128;

    fn run<R>(self, kernel: impl FnOnce() -> R) -> R { kernel() }
    #[inline(always)] fn splat(self, value: u32) -> u32 { value }
    #[inline(always)] fn load(self, from: &[u32]) -> u32 { from[0] }
    #[inline(always)] fn store(self, to: &mut [u32], value: u32) { to[0] = value }
    #[inline(always)] fn add(self, a: u32, b: u32) -> u32 { a.wrapping_add(b) }
    #[inline(always)] fn sub(self, a: u32, b: u32) -> u32 { a.wrapping_sub(b) }
    #[inline(always)] fn less(self, a: u32, b: u32) -> bool { a < b }
    #[inline(always)] fn min(self, a: u32, b: u32) -> u32 { a.min(b) }
    #[inline(always)] fn only(self, mask: bool, value: u32) -> u32 { if mask { value } else { 0 } }
    #[inline(always)] fn compress(self, _: bool, value: u32) -> u32 { value }
    #[inline(always)] fn count(self, mask: bool) -> usize { mask.into() }
    #[inline(always)] fn running_count(self, mask: bool) -> u32 { mask.into() }
    #[inline(always)] fn zero_sum(self) -> u128 { 0 }
    #[inline(always)] fn total(self, sum: u128) -> u128 { sum }

    #[inline(always)]
    fn gather(self, table: &[u32], index: u32) -> u32 {
        table[(index as usize).min(table.len() - 1)]
    }

    #[inline(always)]
    fn add_products<const WIDE: bool>(self, sum: u128, [a, b, c]: [u32; 3]) -> u128 {
        sum + u128::from(u64::from(a) * u64::from(b)) * u128::from(c)
    }
}
