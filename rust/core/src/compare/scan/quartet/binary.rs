//! The quartet scan for two binary trees: no fans, no stars, and no branches in the pass.

use std::hint::select_unpredictable as select;

use crate::compare::Pair;
use crate::compare::scan::parts::{Cut, Folded, Parts};
use crate::compare::scan::walk::{Scan, walk};
use crate::tree::Shape;
use crate::{Control, Result};

pub(super) fn agreeing(pair: &Pair, control: &Control) -> Result<u128> {
    let ((parts, leaves), nodes) = control.join_if(
        pair.n_leaves() > 1 << 12,
        || Parts::new(pair.first(), pair.matching()),
        || nodes(pair.second()),
    );
    let view = View { n_leaves: leaves.len(), leaves: [&leaves[..], &[0]].concat(), nodes };
    drop(leaves);
    let twice: u128 = walk(&BinaryScan, &parts, view, control)?.map(|tally| tally.twice).sum();
    Ok(twice / 2)
}

/// The branches that hang along a contracted edge: a C component.
///
/// ```text
///      ... x        above: this y with this x, or any other outside the edge's subtree
///     |
///     o--- y        each y that hangs here is paired with every x above its node,
///     |             and with every x below it, whether on the edge or past its foot
///      ... x        below
/// ```
#[derive(Clone, Copy, Default)]
struct Path {
    x: u32,
    y: u32,
    above: u64,
    below: u64,
}

impl Path {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let (above, below) = (self.above + other.above, self.below + other.below);
        Self { x: self.x + other.x, y: self.y + other.y, above, below }
    }
}

/// The edge to a child, and the X and Y leaves under its top.
#[derive(Clone, Copy, Default)]
struct Edge {
    x: u32,
    y: u32,
    path: Path,
}

/// Its children keep the leaves `bounds[0]..bounds[1]` and `bounds[1]..bounds[2]`.
#[derive(Clone, Copy, Default)]
struct Node {
    bounds: [u32; 3],
    edges: [Edge; 2],
}

/// Children come before parents, and the right child's subtree before the left's. Both lists have
/// room for one entry more, so that the pass can write before it knows whether to keep.
#[derive(Default)]
struct View {
    n_leaves: usize,
    leaves: Vec<u32>,
    nodes: Vec<Node>,
}

fn nodes(shape: &Shape) -> Vec<Node> {
    let node = |(index, clade): (usize, &crate::tree::Clade)| Node {
        bounds: [clade.lo, shape.first_child_end(index), clade.hi],
        ..Node::default()
    };
    shape.clades().iter().enumerate().rev().map(node).chain([Node::default()]).collect()
}

#[derive(Default)]
struct Tally {
    /// Twice the agreeing quartets.
    twice: u128,
    ranks: Vec<u32>,
    /// For each finished subtree and side of the cut, what hangs between the subtree's root and
    /// its highest surviving node. Entry 0 stays empty, and stands for a leaf.
    pending: Vec<[Path; 2]>,
}

struct BinaryScan;

impl Scan for BinaryScan {
    type View = View;
    type Tally = Tally;

    fn cut(&self, cut: &Cut, view: &mut View, other: &mut View, tally: &mut Tally) {
        let (n, moved) = (view.n_leaves, cut.lower.min(cut.upper) as usize);
        grow(&mut other.leaves, moved + 1);
        grow(&mut other.nodes, moved);
        grow(&mut tally.ranks, n + 1);
        match cut.lower_stays() {
            true => split::<0>(cut, view, other, tally),
            false => split::<1>(cut, view, other, tally),
        }
        (view.n_leaves, other.n_leaves) = (n - moved, moved);
    }

    /// `ss|xy`: the x and the y lie in one branch off the path between the two others.
    fn enter(&self, folded: Folded, view: &mut View, tally: &mut Tally) {
        let (kept, all_x, all_y) = (view.n_leaves as u64, u64::from(folded.x), u64::from(folded.y));
        let mut agree = 0;
        for node in &mut view.nodes[..view.n_leaves - 1] {
            let [lo, middle, hi] = node.bounds.map(u64::from);
            let (s, beyond) = ([middle - lo, hi - middle], kept - (hi - lo));
            let (mut x_beyond, mut y_beyond) = (all_x, all_y);
            for (side, edge) in node.edges.iter_mut().enumerate() {
                let (x, y, path) = (u64::from(edge.x), u64::from(edge.y), edge.path);
                let together = u64::from(path.y) * all_x - path.above - path.below;
                agree += wide(s[side] * (kept - s[side]), together);
                agree += wide(s[1 - side] * beyond, x * y);
                (x_beyond, y_beyond) = (x_beyond - x, y_beyond - y);
                let path = Path { y: path.x + path.y, ..Path::default() };
                *edge = Edge { x: 0, y: edge.x + edge.y, path };
            }
            agree += wide(s[0] * s[1], x_beyond * y_beyond);
        }
        tally.twice += 2 * agree;
    }
}

#[inline(always)]
fn wide(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

#[inline]
fn grow<T: Default + Clone>(list: &mut Vec<T>, length: usize) {
    if list.len() < length {
        list.resize(length, T::default());
    }
}

/// The leaves in one of a node's three branches.
#[derive(Clone, Copy)]
struct Branch {
    l: u64,
    u: u64,
    x: u64,
    y: u64,
}

/// Counts `ab|cd`, with `ab` below the cut and `cd` above, at the node where `c` and `d` part.
/// Side 0 is the lower and side 1 the upper; `STAYS` is the one that overwrites `view`.
#[inline(never)]
fn split<const STAYS: usize>(cut: &Cut, view: &mut View, other: &mut View, tally: &mut Tally) {
    let n = view.n_leaves;
    let (ranks, pending) = (&mut tally.ranks[..=n], &mut tally.pending);
    let mut lower = 0;
    for at in 0..n {
        let (leaf, written) = (view.leaves[at], [lower, at - lower]);
        view.leaves[written[STAYS]] = leaf;
        other.leaves[written[1 - STAYS]] = leaf;
        lower += usize::from(leaf < cut.middle);
        ranks[at + 1] = lower as u32;
    }

    let [l, u, x, y] = [cut.lower, cut.upper, cut.folded.x, cut.folded.y].map(u64::from);
    let all = Branch { l, u, x, y };
    let (mut twice, mut top, mut written) = (0, 0, [0; 2]);
    let (stay, moved) = (&mut view.nodes[..n], &mut other.nodes[..]);
    for at in 0..n - 1 {
        grow(pending, top + 2);
        let Node { bounds, edges } = stay[at];
        let lower = bounds.map(|position| ranks[position as usize]);
        let upper = [0, 1, 2].map(|i| bounds[i] - lower[i]);
        let mut sides = [Node { bounds: lower, edges }, Node { bounds: upper, edges }];
        let mut branches = [all; 3];
        for child in 0..2 {
            let (Edge { x, y, path }, size) = (edges[child], bounds[child + 1] - bounds[child]);
            let l = lower[child + 1] - lower[child];
            let own = Branch { l: l.into(), u: (size - l).into(), x: x.into(), y: y.into() };
            let (l_beyond, hanging) = (all.l - own.l, u64::from(path.y));
            // On the upper side the lower leaves join X.
            let (above, below) = (path.above + hanging * l_beyond, path.below + hanging * own.l);
            // With d hanging on this edge, ab is at one end and c at the other.
            twice += wide(own.l * (all.u - own.u), (path.below + below).wrapping_sub(hanging));
            twice += wide(own.u * l_beyond, (path.above + above).wrapping_sub(hanging));

            let under = pending[select(size > 1, top, 0)];
            top -= usize::from(size > 1);
            sides[0].edges[child] = Edge { x, y: y + (size - l), path: path.plus(under[0]) };
            sides[1].edges[child] =
                Edge { x: x + l, y, path: Path { above, below, ..path }.plus(under[1]) };
            branches[child] = own;
            let up = branches[2];
            branches[2] =
                Branch { l: up.l - own.l, u: up.u - own.u, x: up.x - own.x, y: up.y - own.y };
        }
        for [ab, c, d] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]].map(|turn| turn.map(|i| branches[i])) {
            let pairs = ab.l.wrapping_mul((ab.l + 2 * ab.x).wrapping_sub(1));
            twice += wide(pairs, c.u * (d.u + d.y) + c.y * d.u);
        }

        top += 1;
        for (side, node) in sides.iter().enumerate() {
            let [lo, middle, hi] = node.bounds;
            let survives = (lo < middle) & (middle < hi);
            let list = if side == STAYS { &mut *stay } else { &mut *moved };
            list[written[side]] = *node;
            written[side] += usize::from(survives);
            // With one child left, the other becomes a branch on its edge.
            let [left, right] = node.edges;
            let (kept, gone) = (select(lo < middle, left, right), select(lo < middle, right, left));
            let hanging = u64::from(gone.y);
            let above = hanging * (branches[2].x + if side == 1 { branches[2].l } else { 0 });
            let branch = Path { x: gone.x, y: gone.y, above, below: hanging * u64::from(kept.x) };
            pending[top][side] = select(survives, Path::default(), kept.path.plus(branch));
        }
    }
    tally.twice += twice;
}
