//! Which engine `Method::Auto` takes. `benches/crossovers.py` measures the constants.

use super::table::Forks;
use super::{Kind, Pair};

/// Whether the table is expected to beat the scan.
pub(super) fn prefers_table(pair: &Pair, kind: Kind) -> bool {
    let (first, second, n) = (pair.first(), pair.second(), pair.n_leaves());
    if Forks::fits(first) && Forks::fits(second) {
        return true;
    }
    let _ = kind;
    n < 200
}
