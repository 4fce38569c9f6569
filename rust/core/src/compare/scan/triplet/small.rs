//! Small parts: every clade against every record, in 16-bit lanes. This takes the place of the
//! last six rounds of cuts, where the vectors would be half empty and the calls most of the cost.

use super::Sums;
use super::view::{HI, LO, PHI, PLO, View, XA, XB};
use crate::compare::scan::{Part, Parts};
use crate::simd::Words;

/// One record then takes part in fewer than 2^16 ordered triplets.
pub(super) const MAX_LEAVES: usize = 64;

/// For each `j`, how many of the part's first `j` leaves each record has in `a`, and in `b`.
pub(super) struct Table([[Words; 2]; MAX_LEAVES + 1]);

impl Default for Table {
    fn default() -> Self {
        Self([[Words::ZERO; 2]; MAX_LEAVES + 1])
    }
}

#[inline(always)]
pub(super) fn count<const BINARY: bool>(
    parts: &Parts,
    part: &Part,
    view: &View<BINARY>,
    Table(table): &mut Table,
    sums: &mut Sums,
) {
    let (clades, leaves, folded) = (parts.clades(), parts.leaves(part), parts.folded(part));
    let mut positions = [0; MAX_LEAVES];
    for (position, &leaf) in view.leaves[..view.n_leaves].iter().enumerate() {
        positions[(leaf - leaves.start) as usize % MAX_LEAVES] = position as u16;
    }
    let light = parts.light_clades(part);
    let steps = match part {
        Part::Steps(steps) => steps.start + 1..steps.end,
        Part::Siblings { .. } => 0..0,
    };
    for at in (0..view.n_records).step_by(Words::LANES) {
        let index = Words::from_fn(|lane| (at + lane) as u16);
        let exists = index.less(Words::splat(view.n_records as u16));
        let column = |column| Words::narrowed(&view.column(column)[at..]) * exists;
        let (plo, phi) = (column(PLO), column(PHI));
        let (lo, hi) =
            if BINARY { (plo, (index + Words::ONE) * exists) } else { (column(LO), column(HI)) };
        let (mut in_a, mut in_parent) = (Words::ZERO, Words::ZERO);
        for (row, &position) in table[1..].iter_mut().zip(&positions[..view.n_leaves]) {
            in_a = in_a + (Words::splat(position) - lo).less(hi - lo);
            in_parent = in_parent + (Words::splat(position) - plo).less(phi - plo);
            *row = [in_a, in_parent - in_a];
        }

        let (mut pair_in_a, mut pair_in_b) = (Words::ZERO, Words::ZERO);
        // Pairs to be multiplied by X: of a light child across the record, and of a leaf below a
        // step in `a`, or `b`, with a leaf of that step on the other side.
        let (mut across, mut lower_in_a, mut lower_in_b) = (Words::ZERO, Words::ZERO, Words::ZERO);
        let within = |clade: usize| {
            let row =
                |leaf: u32| &table[(leaf.clamp(leaves.start, leaves.end) - leaves.start) as usize];
            let ([a0, b0], [a1, b1]) = (row(clades[clade].lo), row(clades[clade].hi));
            (*a1 - *a0, *b1 - *b0)
        };
        for clade in light.clone() {
            let ((a, b), (parent_a, parent_b)) =
                (within(clade), within(clades[clade].parent as usize));
            pair_in_a = pair_in_a + (parent_b - b) * a * (a - Words::ONE);
            pair_in_b = pair_in_b + (parent_a - a) * b * (b - Words::ONE);
        }
        for step in steps.clone() {
            let ((a, b), (parent_a, parent_b)) = (within(step), within(step - 1));
            let (lower_a, lower_b) = ((parent_b - b) * a, (parent_a - a) * b);
            pair_in_a = pair_in_a + lower_a * (a - Words::ONE);
            pair_in_b = pair_in_b + lower_b * (b - Words::ONE);
            (lower_in_a, lower_in_b) = (lower_in_a + lower_a, lower_in_b + lower_b);
        }
        sums.pair_in_a += u128::from(pair_in_a.sum());
        sums.pair_in_b += u128::from(pair_in_b.sum());
        if folded.x + folded.z > 0 {
            for child in parts.tops(light.clone()) {
                let (a, b) = within(child);
                across = across + a * b;
            }
            let (xa, xb) = (&view.column(XA)[at..], &view.column(XB)[at..]);
            sums.pair_in_a += u128::from(2 * lower_in_a.dot(xa));
            sums.pair_in_b += u128::from(2 * lower_in_b.dot(xb));
            sums.folded_in_a += u128::from(across.dot(xa));
            sums.folded_in_b += u128::from(across.dot(xb));
        }
    }
    let pairs = parts.tops(light).map(|child| clades[child].size() * (clades[child].size() - 1));
    sums.with_folded += u128::from(pairs.sum::<u32>()) * u128::from(folded.x + folded.z);
}
