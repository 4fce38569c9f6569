//! Sets of small numbers as slices of words, and matrices of them.

use crate::simd::{Level, Simd, with_simd};

/// Calls `kernel`, which must be `#[inline(always)]`, with vectors and a population count.
#[inline(always)]
pub(super) fn accelerated<R>(level: Level, kernel: impl FnOnce() -> R) -> R {
    with_simd!(level, |simd| simd.run(kernel))
}

#[inline(always)]
pub(super) fn get(set: &[u64], bit: usize) -> bool {
    set[bit / 64] >> (bit % 64) & 1 == 1
}

#[inline(always)]
pub(super) fn insert(set: &mut [u64], bit: usize) {
    set[bit / 64] |= 1 << (bit % 64);
}

#[inline(always)]
pub(super) fn remove(set: &mut [u64], bit: usize) {
    set[bit / 64] &= !(1 << (bit % 64));
}

#[inline(always)]
pub(super) fn flip(set: &mut [u64], bit: usize) {
    set[bit / 64] ^= 1 << (bit % 64);
}

#[inline(always)]
pub(super) fn unite(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}

/// The members, in order.
#[inline(always)]
pub(super) fn ones(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.into_iter().enumerate().flat_map(|(index, mut word)| {
        std::iter::from_fn(move || {
            let bit = (word != 0).then(|| 64 * index + word.trailing_zeros() as usize);
            word &= word.wrapping_sub(1);
            bit
        })
    })
}

/// Rows of bits, all of one length.
#[derive(Clone, Debug, Default)]
pub(super) struct Matrix {
    /// Words in a row.
    pub width: usize,
    pub words: Vec<u64>,
}

impl Matrix {
    pub fn new(rows: usize, columns: usize) -> Self {
        let width = columns.div_ceil(64);
        Self { width, words: vec![0; rows * width] }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.width..][..self.width]
    }

    /// Adds the mirror image of `other`. Both are square.
    #[inline(always)]
    pub fn add_transposed(&mut self, other: &Self) {
        let width = self.width;
        for (i, band) in other.words.chunks(64 * width).enumerate() {
            for (j, target) in self.words.chunks_mut(64 * width).enumerate() {
                let mut tile = [0; 64];
                let mut any = 0;
                for (word, row) in tile.iter_mut().zip(band.chunks_exact(width)) {
                    *word = row[j];
                    any |= row[j];
                }
                if any != 0 {
                    transpose(&mut tile);
                    target.chunks_exact_mut(width).zip(tile).for_each(|(row, word)| row[i] |= word);
                }
            }
        }
    }
}

/// Swaps the two off-diagonal quarters of the tile, then those of each quarter, and so on.
#[inline(always)]
fn transpose(tile: &mut [u64; 64]) {
    #[inline(always)]
    fn swap<const HALF: usize>(tile: &mut [u64; 64]) {
        let low_halves = u64::MAX / ((1 << HALF) + 1);
        for rows in tile.chunks_exact_mut(2 * HALF) {
            for row in 0..HALF {
                let differing = (rows[row] >> HALF ^ rows[row + HALF]) & low_halves;
                rows[row] ^= differing << HALF;
                rows[row + HALF] ^= differing;
            }
        }
    }
    swap::<32>(tile);
    swap::<16>(tile);
    swap::<8>(tile);
    swap::<4>(tile);
    swap::<2>(tile);
    swap::<1>(tile);
}
