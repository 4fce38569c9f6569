//! Two small binary trees, in 16-bit lanes: the kernel behind most distance matrices.
//!
//! ```text
//!                  v: left  right  outside
//!     u: left          a      b      pl
//!        right         c      d      pr
//!        outside       ql     qr     o
//! ```

use crate::compare::{Counts, Kind};
use crate::simd::{Level, Line, MAX_WORDS, Simd, Words, with_simd};
use crate::tree::Shape;

/// Every count of pairs is then below 2^15, and every sum below 2^32.
const MAX_LEAVES: usize = 256;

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
        let (n, width) =
            (shape.n_leaves() as u32, shape.clades().len().next_multiple_of(MAX_WORDS));
        let (mut bounds, mut meeting) = (vec![0; 3 * width], 0);
        for (node, clade) in shape.clades().iter().enumerate() {
            let middle = shape.first_child_end(node);
            bounds[node] = clade.lo as u16;
            bounds[width + node] = middle as u16;
            bounds[2 * width + node] = clade.hi as u16;
            let turning = (middle - clade.lo) * (clade.hi - middle);
            meeting += turning * (turning + 2 * clade.size() * (n - clade.size()));
        }
        Self { n_leaves: n as usize, bounds, meeting }
    }

    #[inline(always)]
    fn columns(&self) -> [&[u16]; 3] {
        let (lo, rest) = self.bounds.split_at(self.bounds.len() / 3);
        let (middle, hi) = rest.split_at(lo.len());
        [lo, middle, hi]
    }
}

/// Scratch space: for each `j`, how many of the second tree's first `j` leaves lie in the left
/// and in the right child of each node in the lanes.
pub(crate) struct Prefixes {
    rows: Vec<[Line; 2]>,
    level: Level,
}

impl Prefixes {
    pub fn new(level: Level) -> Self {
        Self { rows: Vec::new(), level }
    }

    /// `matching` is as in a `Pair`.
    pub fn count(&mut self, first: &Forks, second: &Forks, matching: &[u32], kind: Kind) -> Counts {
        let n = first.n_leaves;
        if self.rows.len() <= n {
            self.rows.resize(n + 1, Default::default());
        }
        let rows = &mut self.rows[..=n];
        let agree = with_simd!(self.level, |simd| simd.run(
            #[inline(always)]
            || match kind {
                Kind::Triplet => sum::<_, false>(simd.zero_words(), first, second, matching, rows),
                Kind::Quartet => {
                    let paths = (n * (n - 1) / 2) as u32;
                    let both = sum::<_, true>(simd.zero_words(), first, second, matching, rows);
                    (paths * paths - first.meeting).wrapping_sub(second.meeting).wrapping_add(both)
                        / 2
                }
            }
        ));
        Counts {
            agree: agree.into(),
            disagree: kind.total(n) - u128::from(agree),
            ..Counts::default()
        }
    }
}

/// The sum over all pairs of nodes.
#[inline(always)]
fn sum<W: Words, const QUARTETS: bool>(
    zero: W,
    first: &Forks,
    second: &Forks,
    matching: &[u32],
    rows: &mut [[Line; 2]],
) -> u32 {
    let n = first.n_leaves;
    let ([los, middles, his], [row_los, row_middles, row_his]) =
        (first.columns(), second.columns());
    let (mut once, mut twice) = (zero.zero_dot(), zero.zero_dot());
    for at in (0..n - 1).step_by(W::LANES) {
        let (lo, middle, hi) =
            (zero.load(&los[at..]), zero.load(&middles[at..]), zero.load(&his[at..]));
        let (left_size, right_size) = (middle - lo, hi - middle);
        let (mut left, mut right) = (zero, zero);
        for (row, &position) in rows[1..].iter_mut().zip(matching) {
            left = left.count_less(zero.splat(position as u16) - lo, left_size);
            right = right.count_less(zero.splat(position as u16) - middle, right_size);
            left.store(&mut row[0]);
            right.store(&mut row[1]);
        }
        let beyond = zero.splat(n as u16) - (hi - lo);
        for ((&lo, &middle), &hi) in row_los[..n - 1].iter().zip(row_middles).zip(row_his) {
            let ([l0, r0], [l1, r1]) = (&rows[usize::from(lo)], &rows[usize::from(middle)]);
            let [l2, r2] = &rows[usize::from(hi)];
            let (l1, r1) = (zero.load(&l1.0), zero.load(&r1.0));
            let (a, b) = (l1 - zero.load(&l0.0), r1 - zero.load(&r0.0));
            let (c, d) = (zero.load(&l2.0) - l1, zero.load(&r2.0) - r1);
            let ll = a * d + b * c;
            if QUARTETS {
                let (pl, pr) =
                    (zero.splat(middle - lo) - (a + b), zero.splat(hi - middle) - (c + d));
                let (ql, qr) = (left_size - (a + c), right_size - (b + d));
                let le = (a + b) * pr + (c + d) * pl;
                let el = (a + c) * qr + (b + d) * ql;
                let ee = (a + b + c + d) * (beyond - (pl + pr)) + (pl + pr) * (ql + qr);
                once = ll.add_dot(ll, once);
                twice = ll.add_dot(le + el + ee, le.add_dot(el, twice));
            } else {
                // A triplet agrees if its pair has both nodes as its top, and its third leaf is o.
                once = ll.add_dot(beyond - zero.splat(hi - lo) + (a + b + c + d), once);
            }
        }
    }
    zero.dot_total(once).wrapping_add(zero.dot_total(twice).wrapping_mul(2))
}
