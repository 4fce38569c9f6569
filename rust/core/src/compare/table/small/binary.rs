//! Two small binary trees, in 16-bit lanes: the kernel behind most distance matrices.
//!
//! ```text
//!                  v: left  right  outside
//!     u: left          a      b      pl
//!        right         c      d      pr
//!        outside       ql     qr     o
//! ```

use super::prefixes::{MAX_LEAVES, Prefixes, Scratch};
use crate::compare::{Counts, Kind};
use crate::simd::{Level, MAX_WORDS, Simd, Words, with_simd};
use crate::tree::Shape;

/// A binary tree's inner nodes, ready for either role.
#[derive(Clone, Debug)]
pub(crate) struct Forks {
    n_leaves: usize,
    /// Three columns, padded with empty nodes. A node's children hold the leaves `lo..middle` and
    /// `middle..hi`.
    bounds: Vec<u16>,
    /// Σ L(L + 2E), the ordered pairs of paths that meet, modulo 2^32.
    meeting: u32,
}

impl Forks {
    pub fn fits(shape: &Shape) -> bool {
        (2..=MAX_LEAVES).contains(&shape.n_leaves()) && shape.is_binary()
    }

    pub fn new(shape: &Shape) -> Self {
        Self::from_bounds(shape.n_leaves(), (0..shape.clades().len()).map(|node| shape.fork(node)))
    }

    /// From `lo`, `middle` and `hi` of each node, in any order.
    pub fn from_bounds(n_leaves: usize, nodes: impl Iterator<Item = [u32; 3]>) -> Self {
        let (n, width) = (n_leaves as u32, (n_leaves - 1).next_multiple_of(MAX_WORDS));
        let (mut bounds, mut meeting) = (vec![0; 3 * width], 0);
        for (node, [lo, middle, hi]) in nodes.enumerate() {
            bounds[node] = lo as u16;
            bounds[width + node] = middle as u16;
            bounds[2 * width + node] = hi as u16;
            let turning = (middle - lo) * (hi - middle);
            meeting += turning * (turning + 2 * (hi - lo) * (n - (hi - lo)));
        }
        Self { n_leaves, bounds, meeting }
    }

    /// `matching` is as in a `Pair` of this tree and `rows`.
    pub fn against(
        &self,
        rows: &Self,
        matching: &[u32],
        kind: Kind,
        level: Level,
        Scratch { prefixes, .. }: &mut Scratch,
    ) -> Counts {
        let agree = with_simd!(level, |simd| simd.run(
            #[inline(always)]
            || match kind {
                Kind::Triplet => sum::<_, false>(simd.zero_words(), self, rows, matching, prefixes),
                Kind::Quartet => sum::<_, true>(simd.zero_words(), self, rows, matching, prefixes),
            }
        ));
        let agree = u128::from(agree);
        Counts { agree, disagree: kind.total(self.n_leaves) - agree, ..Counts::default() }
    }

    /// Puts the nodes from `at` into the lanes of `prefixes`, and gives the leaves in their left
    /// children, in their right children, and beyond them.
    #[inline(always)]
    pub fn fill<W: Words>(
        &self,
        zero: W,
        at: usize,
        matching: &[u32],
        prefixes: &mut Prefixes,
    ) -> [W; 3] {
        let [los, middles, his] = self.columns();
        let (lo, middle, hi) =
            (zero.load(&los[at..]), zero.load(&middles[at..]), zero.load(&his[at..]));
        prefixes.fill(zero, [(lo, middle - lo), (middle, hi - middle)], matching);
        [middle - lo, hi - middle, zero.splat(self.n_leaves as u16) - (hi - lo)]
    }

    #[inline(always)]
    fn columns(&self) -> [&[u16]; 3] {
        let (lo, rest) = self.bounds.split_at(self.bounds.len() / 3);
        let (middle, hi) = rest.split_at(lo.len());
        [lo, middle, hi]
    }
}

/// The agreeing triplets or quartets, as a sum over all pairs of nodes.
#[inline(always)]
fn sum<W: Words, const QUARTETS: bool>(
    zero: W,
    first: &Forks,
    second: &Forks,
    matching: &[u32],
    prefixes: &mut Prefixes,
) -> u32 {
    let (n, [row_los, row_middles, row_his]) = (first.n_leaves, second.columns());
    let (mut once, mut twice) = (zero.zero_dot(), zero.zero_dot());
    for at in (0..n - 1).step_by(W::LANES) {
        let [left_size, right_size, beyond] = first.fill(zero, at, matching, prefixes);
        for ((&lo, &middle), &hi) in row_los[..n - 1].iter().zip(row_middles).zip(row_his) {
            let (a, b) = prefixes.within(zero, lo.into(), middle.into());
            let (c, d) = prefixes.within(zero, middle.into(), hi.into());
            let ll = a * d + b * c;
            if QUARTETS {
                let (pl, pr) =
                    (zero.splat(middle - lo) - (a + b), zero.splat(hi - middle) - (c + d));
                let (ql, qr) = (left_size - (a + c), right_size - (b + d));
                let (le, o) = ((a + b) * pr + (c + d) * pl, beyond - (pl + pr));
                let el = (a + c) * qr + (b + d) * ql;
                let ee = (a + b + c + d) * o + (pl + pr) * (ql + qr);
                once = ll.add_dot(ll, once);
                twice = ll.add_dot(le + el + ee, le.add_dot(el, twice));
            } else {
                once = ll.add_dot(a + b + c + d, once);
            }
        }
    }
    let both = zero.dot_total(once).wrapping_add(zero.dot_total(twice).wrapping_mul(2));
    let paths = (n * (n - 1) / 2) as u32;
    if !QUARTETS {
        // A triplet agrees if its pair has both nodes as its top, and its third leaf is o. That is
        // n - |u| - |v| + a + b + c + d, and all but the last four sum to the same in any two trees.
        return both - paths * (n as u32 + 4) / 3;
    }
    (paths * paths - first.meeting).wrapping_sub(second.meeting).wrapping_add(both) / 2
}
