//! The first half of a cut: the leaves of a view go to their sides.

use super::Cut;
use crate::simd::Simd;

/// A stable partition, with the larger side left in `stay` and the other in `moved`. Sets
/// `ranks[i]` to the number of lower leaves among the first `i`. All three need room for a
/// vector more.
#[inline(always)]
pub(super) fn split<S: Simd>(
    simd: S,
    cut: &Cut,
    stay: &mut [u32],
    moved: &mut [u32],
    ranks: &mut [u32],
) {
    let (middle, before_middle) = (simd.splat(cut.middle), simd.splat(cut.middle - 1));
    let (mut lower, lower_stays) = (0, cut.lower_stays());
    for at in (0..(cut.lower + cut.upper) as usize).step_by(S::LANES) {
        let leaves = simd.load(&stay[at..]);
        let (is_lower, is_upper) = (simd.less(leaves, middle), simd.less(before_middle, leaves));
        simd.store(
            &mut ranks[at + 1..],
            simd.add(simd.running_count(is_lower), simd.splat(lower as u32)),
        );
        let (lows, ups) =
            if lower_stays { (&mut *stay, &mut *moved) } else { (&mut *moved, &mut *stay) };
        simd.store(&mut lows[lower..], simd.compress(is_lower, leaves));
        simd.store(&mut ups[at - lower..], simd.compress(is_upper, leaves));
        lower += simd.count(is_lower);
    }
}
