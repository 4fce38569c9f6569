//! The quartet scan for two binary trees: no fans, no stars, and no branches in the pass.

use std::cell::Cell;
use std::hint::select_unpredictable as select;

use super::components::{cells, times};
use crate::compare::Pair;
use crate::compare::scan::parts::{Cut, Folded, Parts};
use crate::compare::scan::walk::{Scan, walk};
use crate::tree::{Clade, Shape};
use crate::{Control, Result};

pub(super) fn agreeing(pair: &Pair, control: &Control) -> Result<u128> {
    let ((parts, leaves), nodes) = control.join_if(
        pair.n_leaves() > 1 << 12,
        || Parts::new(pair.first(), pair.matching()),
        || nodes(pair.second()),
    );
    let view = View { n_leaves: leaves.len(), leaves, nodes };
    let twice: i128 = walk(&BinaryScan, &parts, view, control)?.map(|tally| tally.twice).sum();
    Ok(twice as u128 / 2)
}

/// The edge to a child, with the branches that hang along it: a C component.
///
/// ```text
///      ... x        above: each y that hangs on the edge, with each x that is not under its node
///     |
///     o--- y
///     |
///      ... x        below: with each x past its node, on the edge or under its foot
/// ```
#[derive(Clone, Copy, Default)]
struct Edge {
    /// The X and Y leaves under its top, then those that hang on it.
    leaves: [u32; 4],
    /// Above and below, each as Σ y (2x - 1), the form in which the terms need them.
    pairs: [i64; 2],
}

impl Edge {
    #[inline(always)]
    fn plus(mut self, other: &Self) -> Self {
        (0..4).for_each(|i| self.leaves[i] += other.leaves[i]);
        (0..2).for_each(|i| self.pairs[i] += other.pairs[i]);
        self
    }
}

/// Its children keep the leaves `bounds[0]..bounds[1]` and `bounds[1]..bounds[2]`.
#[derive(Clone, Copy, Default)]
struct Node {
    bounds: [u32; 3],
    edges: [Edge; 2],
}

/// Children come before parents, and the right child's subtree before the left's.
#[derive(Default)]
struct View {
    n_leaves: usize,
    leaves: Vec<u32>,
    nodes: Vec<Node>,
}

fn nodes(shape: &Shape) -> Vec<Node> {
    let node = |(index, clade): (usize, &Clade)| Node {
        bounds: [clade.lo, shape.first_child_end(index), clade.hi],
        ..Node::default()
    };
    shape.clades().iter().enumerate().rev().map(node).collect()
}

#[derive(Default)]
struct Tally {
    /// Twice the agreeing quartets.
    twice: i128,
    /// The lower leaves among the first `i`.
    ranks: Vec<u32>,
    /// For each finished subtree, what hangs between its root and its highest surviving node.
    /// The first entry stays empty and stands for a leaf; the last takes what is not wanted.
    pending: Vec<Edge>,
}

struct BinaryScan;

impl Scan for BinaryScan {
    type View = View;
    type Tally = Tally;

    fn cut(&self, cut: &Cut, view: &mut View, other: &mut View, tally: &mut Tally) {
        let (n, moved) = (view.n_leaves, cut.lower.min(cut.upper) as usize);
        // Passes write before they know whether to keep, so they need room for one more.
        grow(&mut other.leaves, moved + 1);
        grow(&mut other.nodes, moved);
        grow(&mut tally.ranks, n + 1);
        grow(&mut tally.pending, n / 2 + 3);
        let (ranks, pending) = (&mut tally.ranks[..=n], &mut tally.pending[..]);
        let (mut lower, mut stayed, lower_stays) = (0, 0, cut.lower_stays());
        for at in 0..n {
            let (leaf, is_lower) = (view.leaves[at], view.leaves[at] < cut.middle);
            (view.leaves[stayed], other.leaves[at - stayed]) = (leaf, leaf);
            stayed += usize::from(is_lower == lower_stays);
            lower += u32::from(is_lower);
            ranks[at + 1] = lower;
        }
        (view.n_leaves, other.n_leaves) = (stayed, moved);

        let (nodes, others) = (cells(&mut view.nodes[..n - 1]), cells(&mut other.nodes));
        tally.twice += count(cut, nodes, ranks);
        // The side that overwrites the view goes last.
        for (side, to) in
            if cut.lower_stays() { [(1, others), (0, nodes)] } else { [(0, others), (1, nodes)] }
        {
            match (side, cut.needed[side]) {
                (0, true) => contract::<false>(cut.lower, cut.folded.x, nodes, to, ranks, pending),
                (_, true) => {
                    contract::<true>(cut.upper, cut.folded.x + cut.lower, nodes, to, ranks, pending)
                }
                _ => {}
            }
        }
    }

    /// `ss|xy`: the x and the y lie in one branch off the path between the two others.
    fn enter(&self, folded: Folded, view: &mut View, tally: &mut Tally) {
        let (kept, all_x, all_y) = (view.n_leaves as i64, i64::from(folded.x), i64::from(folded.y));
        for node in &mut view.nodes[..view.n_leaves - 1] {
            let [lo, middle, hi] = node.bounds;
            let (s, beyond) =
                ([i64::from(middle - lo), i64::from(hi - middle)], kept - i64::from(hi - lo));
            let (mut x_beyond, mut y_beyond) = (all_x, all_y);
            for (side, edge) in node.edges.iter_mut().enumerate() {
                let [x, y, hanging_x, hanging_y] = edge.leaves;
                let together =
                    2 * i64::from(hanging_y) * (all_x - 1) - edge.pairs[0] - edge.pairs[1];
                tally.twice += times(s[side] * (kept - s[side]), together);
                tally.twice += times(2 * s[1 - side] * beyond, i64::from(x) * i64::from(y));
                (x_beyond, y_beyond) = (x_beyond - i64::from(x), y_beyond - i64::from(y));
                let hanging = hanging_x + hanging_y;
                *edge = Edge { leaves: [0, x + y, 0, hanging], pairs: [-i64::from(hanging); 2] };
            }
            tally.twice += times(2 * s[0] * s[1], x_beyond * y_beyond);
        }
    }
}

#[inline]
fn grow<T: Default + Clone>(list: &mut Vec<T>, length: usize) {
    if list.len() < length {
        list.resize(length, T::default());
    }
}

/// Twice the quartets `ab|cd` with `ab` below the cut and `cd` above, each at the node where `c`
/// and `d` part.
#[inline(never)]
fn count(cut: &Cut, nodes: &[Cell<Node>], ranks: &[u32]) -> i128 {
    let (all_l, all_u) = (i64::from(cut.lower), i64::from(cut.upper));
    let mut twice = 0;
    for node in nodes {
        let Node { bounds, edges } = node.get();
        // The leaves l, u, x and y in each child, and in the rest of the tree.
        let mut branches = [[all_l, all_u, cut.folded.x.into(), cut.folded.y.into()]; 3];
        for child in 0..2 {
            let l = i64::from(ranks[bounds[child + 1] as usize] - ranks[bounds[child] as usize]);
            let u = i64::from(bounds[child + 1] - bounds[child]) - l;
            let Edge { leaves: [x, y, _, hanging], pairs: [above, below] } = edges[child];
            // With d hanging on the edge, ab is at one end and c at the other.
            twice += times(l * (all_u - u), below + i64::from(hanging) * l);
            twice += times(u * (all_l - l), above + i64::from(hanging) * (all_l - l));
            branches[child] = [l, u, x.into(), y.into()];
            (0..4).for_each(|i| branches[2][i] -= branches[child][i]);
        }
        for (ab, c, d) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            let ([l, _, x, _], [_, cu, _, cy], [_, du, _, dy]) =
                (branches[ab], branches[c], branches[d]);
            twice += times(l * (l + 2 * x - 1), cu * (du + dy) + cy * du);
        }
    }
    twice
}

/// Writes the nodes of the lower side, or of the `UPPER`, which has `all_x` leaves in X.
#[inline(never)]
fn contract<const UPPER: bool>(
    kept: u32,
    all_x: u32,
    from: &[Cell<Node>],
    to: &[Cell<Node>],
    ranks: &[u32],
    pending: &mut [Edge],
) {
    let (mut top, mut written) = (0, 0);
    // Nothing after the last surviving node matters.
    let mut nodes = from.iter();
    while written + 1 < kept as usize
        && let Some(node) = nodes.next()
    {
        let Node { bounds: old, mut edges } = node.get();
        let mut bounds = [0; 3];
        for i in 0..3 {
            bounds[i] =
                if UPPER { old[i] - ranks[old[i] as usize] } else { ranks[old[i] as usize] };
        }
        for child in 0..2 {
            let size = old[child + 1] - old[child];
            let (folded, edge) = (size - (bounds[child + 1] - bounds[child]), &mut edges[child]);
            edge.leaves[usize::from(!UPPER)] += folded;
            if UPPER {
                let (hanging, all_folded) = (i64::from(edge.leaves[3]), ranks[ranks.len() - 1]);
                edge.pairs[0] += 2 * hanging * i64::from(all_folded - folded);
                edge.pairs[1] += 2 * hanging * i64::from(folded);
            }
            *edge = edge.plus(&pending[select(size > 1, top, 0)]);
            top -= usize::from(size > 1);
        }
        to[written].set(Node { bounds, edges });
        let survives = (bounds[0] < bounds[1]) & (bounds[1] < bounds[2]);
        written += usize::from(survives);

        // With one child left, the other becomes a branch on its edge.
        let heir = usize::from(bounds[0] == bounds[1]);
        let ([x, _, hanging_x, hanging_y], [above, below]) =
            (edges[heir].leaves, edges[heir].pairs);
        let [branch_x, branch_y, ..] = edges[1 - heir].leaves;
        let pairs_with = |x: u32| i64::from(branch_y) * (2 * i64::from(x) - 1);
        top += 1;
        pending[select(survives, top, 0)] = Edge::default();
        pending[select(survives, pending.len() - 1, top)] = Edge {
            leaves: [0, 0, hanging_x + branch_x, hanging_y + branch_y],
            pairs: [above + pairs_with(all_x - x - branch_x), below + pairs_with(x)],
        };
    }
}
