//! Which engine `Method::Auto` takes. `benches/crossovers.py` measures the constants.

use super::{Kind, Pair};
use crate::tree::{Shape, inner_children};

/// Up to here the general table beats the triplet scan, which has a table of its own inside.
const TRIPLET_LEAVES: usize = 12;
/// Past this the quartet table needs 64-bit lanes, and has lost.
const QUARTET_LEAVES: usize = 477;

/// Whether the table is expected to beat the scan.
pub(super) fn prefers_table(pair: &Pair, kind: Kind) -> bool {
    let (first, second, n) = (pair.first(), pair.second(), pair.n_leaves());
    match kind {
        Kind::Triplet => n <= TRIPLET_LEAVES,
        Kind::Quartet if n > QUARTET_LEAVES || first.is_binary() && second.is_binary() => false,
        Kind::Quartet => {
            let mut both = [first, second].map(|shape| (shape.clades().len(), widest(shape)));
            both.sort_unstable();
            let [(lanes, lanes_width), (rows, rows_width)] = both;
            // Both in nanoseconds.
            let vectors = 3 * (lanes.div_ceil(16) - 1) + lanes_width + 1;
            let stars = if first.is_binary() || second.is_binary() {
                0
            } else {
                lanes_width * rows_width.pow(2)
            };
            let table = 200 * n + vectors * (50 * rows + 10 * n) + 12 * stars;
            let scan = n * (110 * (lanes + 1).pow(2).ilog2() as usize - 150);
            table < scan
        }
    }
}

/// The most inner children of one node.
fn widest(shape: &Shape) -> usize {
    let ends = shape.ends();
    (0..ends.len()).map(|clade| inner_children(&ends, clade).count()).max().unwrap_or(0)
}
