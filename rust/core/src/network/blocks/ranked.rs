//! A set of leaves that is given as ranges in one order, and counted by ranges in another.

use std::ops::Range;

use crate::network::bits::{self, Matrix};

/// The most prefixes of the second order that are kept as bits.
const PREFIXES: usize = 512;
/// Up to this many changed leaves, correcting the counts beats counting again.
const FEW_CHANGES: u64 = 8;

/// Two orders of the same leaves.
pub(super) struct Orders {
    /// From numbers in the second order to numbers in the first.
    pub to_first: Vec<u32>,
    /// Row i holds the first `i * step` leaves of the second order, by their numbers in the first.
    prefixes: Matrix,
    step: usize,
}

impl Orders {
    pub fn new(to_first: Vec<u32>) -> Self {
        let (n, step) = (to_first.len(), to_first.len() / PREFIXES + 1);
        let mut prefixes = Matrix::new(n.div_ceil(step) + 1, n + 1);
        let mut prefix = vec![0; prefixes.width];
        for (index, leaves) in to_first.chunks(step).enumerate() {
            leaves.iter().for_each(|&leaf| bits::insert(&mut prefix, leaf as usize));
            prefixes.row_mut(index + 1).copy_from_slice(&prefix);
        }
        Self { to_first, prefixes, step }
    }

    /// Flips a range of the second order: most of it by two prefixes, the rest leaf by leaf.
    #[inline(always)]
    fn flip(&self, set: &mut [u64], span: Range<usize>) {
        let mut singly = |span: Range<usize>| {
            self.to_first[span].iter().for_each(|&leaf| bits::flip(set, leaf as usize));
        };
        if span.len() <= self.step + self.prefixes.width / 8 {
            return singly(span);
        }
        let [from, to] = [span.start, span.end].map(|bound| {
            let nearest = (bound + self.step / 2) / self.step;
            let there = self.to_first.len().min(nearest * self.step);
            singly(bound.min(there)..bound.max(there));
            self.prefixes.row(nearest)
        });
        set.iter_mut().zip(from).zip(to).for_each(|((word, from), to)| *word ^= from ^ to);
    }
}

/// The set as bounds in the second order, and as bits in the first with a count before each word.
pub(super) struct RankedSet {
    bounds: Vec<u32>,
    words: Vec<u64>,
    before: Vec<u32>,
    /// The bounds of what differs between two sets.
    changes: Vec<u32>,
}

impl RankedSet {
    /// The empty set of `n` leaves.
    pub fn new(n: usize) -> Self {
        let (words, before) = (vec![0; n / 64 + 1], vec![0; n / 64 + 1]);
        Self { bounds: Vec::new(), words, before, changes: Vec::new() }
    }

    /// Becomes the set within `bounds`, by flipping only what differs.
    #[inline(always)]
    pub fn replace(&mut self, bounds: &[u32], orders: &Orders) {
        differences(&self.bounds, bounds, &mut self.changes);
        self.bounds.clear();
        self.bounds.extend_from_slice(bounds);
        let spans = self.changes.chunks_exact(2).map(|span| span[0] as usize..span[1] as usize);
        if size(&self.changes, |bound| bound) <= FEW_CHANGES {
            for leaf in spans.flatten().map(|leaf| orders.to_first[leaf] as usize) {
                bits::flip(&mut self.words, leaf);
                let change = if bits::get(&self.words, leaf) { 1 } else { -1 };
                for count in &mut self.before[leaf / 64 + 1..] {
                    *count = count.wrapping_add_signed(change);
                }
            }
            return;
        }
        for span in spans {
            orders.flip(&mut self.words, span);
        }
        let mut running = 0;
        for (before, word) in self.before.iter_mut().zip(&self.words) {
            *before = running;
            running += word.count_ones();
        }
    }

    /// How many members lie before `bound` in the first order.
    #[inline(always)]
    pub fn rank(&self, bound: u32) -> u32 {
        let word = bound as usize / 64;
        self.before[word] + (self.words[word] & ((1 << (bound % 64)) - 1)).count_ones()
    }
}

/// How many leaves lie within `bounds`, where `rank` counts those before a position.
#[inline(always)]
pub(super) fn size(bounds: &[u32], rank: impl Fn(u32) -> u32) -> u64 {
    let mut sum = 0;
    for span in bounds.chunks_exact(2) {
        sum += rank(span[1]) - rank(span[0]);
    }
    sum.into()
}

/// Replaces `out` with the bounds that are in only one of two sorted lists.
#[inline(always)]
fn differences(a: &[u32], b: &[u32], out: &mut Vec<u32>) {
    out.resize(a.len() + b.len(), 0);
    let (mut i, mut j, mut length) = (0, 0, 0);
    while let (Some(&ours), Some(&theirs)) = (a.get(i), b.get(j)) {
        out[length] = ours.min(theirs);
        length += usize::from(ours != theirs);
        i += usize::from(ours <= theirs);
        j += usize::from(theirs <= ours);
    }
    out.truncate(length);
    out.extend(a[i..].iter().chain(&b[j..]));
}
