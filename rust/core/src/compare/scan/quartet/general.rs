//! The quartet scan at any degree. It also counts the quartets that only the first tree resolves.

use super::components::{Branch, Colours, Path, Sums, times};
use super::paths::Paths;
use super::terms;
use crate::compare::Pair;
use crate::compare::scan::parts::{Cut, Folded, Part, Parts};
use crate::compare::scan::walk::{Scan, walk};
use crate::tree::Shape;
use crate::{Control, NONE, Result};

pub(super) fn agreeing_and_stars(pair: &Pair, control: &Control) -> Result<(u128, u128)> {
    let (parts, leaves) = Parts::new(pair.first(), pair.matching());
    let view = postorder(pair.second(), &leaves);
    drop(leaves);
    let (mut agree, mut stars) = (0, 0);
    for tally in walk(&GeneralScan(control), &parts, view, control)? {
        (agree, stars) = (agree + tally.sums.agree, stars + tally.sums.stars);
    }
    Ok((agree as u128 / 2, stars as u128 / 2))
}

/// A kept leaf or a node with two or more kept children, and the edge above it.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    /// The number of a leaf in the first tree, or `NONE`.
    pub leaf: u32,
    pub children: u32,
    /// The folded leaves under the top of the edge.
    under: Colours,
    path: Path,
    /// Mixed pairs in one of the branches that hang at the node: its G component.
    fan_together: i64,
}

fn postorder(shape: &Shape, leaves: &[u32]) -> Vec<Node> {
    let (clades, degrees) = (shape.clades(), shape.degrees());
    let mut nodes = Vec::with_capacity(leaves.len() + clades.len());
    for ((&leaf, mut above), end) in leaves.iter().zip(shape.leaf_parents()).zip(1..) {
        nodes.push(Node { leaf, ..Node::default() });
        while above != NONE && clades[above as usize].hi == end {
            nodes.push(Node { leaf: NONE, children: degrees[above as usize], ..Node::default() });
            above = clades[above as usize].parent;
        }
    }
    nodes
}

#[derive(Default)]
struct Tally {
    sums: Sums,
    stack: Vec<Branch>,
    paths: Paths,
}

struct GeneralScan<'a>(&'a Control);

impl Scan for GeneralScan<'_> {
    type View = Vec<Node>;
    type Tally = Tally;

    fn cut(&self, cut: &Cut, view: &mut Vec<Node>, other: &mut Vec<Node>, tally: &mut Tally) {
        other.clear();
        other.reserve(2 * cut.lower.min(cut.upper) as usize);
        match (cut.between_siblings, cut.lower_stays()) {
            (false, true) => split::<false, 0>(cut, view, other, tally),
            (false, false) => split::<false, 1>(cut, view, other, tally),
            (true, true) => split::<true, 0>(cut, view, other, tally),
            (true, false) => split::<true, 1>(cut, view, other, tally),
        }
    }

    fn enter(&self, folded: Folded, view: &mut Vec<Node>, tally: &mut Tally) {
        let kept = view.iter().filter(|node| node.children == 0).count() as u32;
        let all = Branch { kept: [kept, 0], folded: folded.into(), top: [0; 2] };
        let (stack, sums) = (&mut tally.stack, &mut tally.sums);
        stack.clear();
        for node in view {
            let first = stack.len() - node.children as usize;
            let below = stack[first..].iter().map(|child| child.kept[0]).sum::<u32>().max(1);
            if node.children > 0 {
                let up = all.without([below, 0], node.under - node.path.leaves);
                terms::entering(&stack[first..], up, all, node.fan_together, sums);
            }
            let paths = 2 * i64::from(below) * i64::from(kept - below);
            sums.agree += times(paths, node.path.together);
            sums.stars += times(paths, node.path.apart);
            stack.truncate(first);
            stack.push(Branch { kept: [below, 0], folded: node.under, top: [0; 2] });

            let as_y = |Colours { all, .. }| Colours { x: 0, y: all, all };
            let path = Path { leaves: as_y(node.path.leaves), ..Path::default() };
            *node = Node { under: as_y(node.under), path, fan_together: 0, ..*node };
        }
    }

    fn step(&self, parts: &Parts, part: &Part, view: &Vec<Node>, tally: &mut Tally) -> Result<()> {
        if parts.tops(parts.light_clades(part)).nth(1).is_none() {
            return Ok(());
        }
        let twice_met = tally.paths.count(parts, part, view, self.0)?;
        tally.sums.agree -= twice_met.agree;
        tally.sums.stars -= twice_met.stars;
        Ok(())
    }
}

/// Side 0 is the lower and side 1 the upper; `STAYS` is the one that overwrites `view`.
#[inline(never)]
fn split<const SIBLINGS: bool, const STAYS: usize>(
    cut: &Cut,
    view: &mut Vec<Node>,
    other: &mut Vec<Node>,
    tally: &mut Tally,
) {
    let all = Branch { kept: [cut.lower, cut.upper], folded: cut.folded.into(), top: [0; 2] };
    let (stack, mut sums) = (&mut tally.stack, tally.sums);
    let mut stayed = 0;
    stack.clear();
    for at in 0..view.len() {
        let node = view[at];
        let first = stack.len() - node.children as usize;
        let children = &stack[first..];
        let mut own = Branch { kept: [0; 2], folded: node.under, top: [0; 2] };
        if children.is_empty() {
            own.kept = [u32::from(node.leaf < cut.middle), u32::from(node.leaf >= cut.middle)];
        } else {
            children
                .iter()
                .for_each(|c| own.kept = [own.kept[0] + c.kept[0], own.kept[1] + c.kept[1]]);
        }
        let foot = Branch { folded: node.under - node.path.leaves, ..own };
        if !SIBLINGS {
            terms::on_edge(&node.path, own.kept, all, &mut sums);
            if !children.is_empty() {
                let up = all.without(own.kept, foot.folded);
                terms::at_node(children, up, all, node.fan_together, &mut sums);
            }
        }
        for side in 0..2 {
            if own.kept[side] == 0 {
                continue;
            }
            let mut next = Node { children: 0, under: own.seen_by::<SIBLINGS>(side), ..node };
            if !SIBLINGS && side == 1 {
                next.path.below += i64::from(node.path.leaves.y) * i64::from(own.kept[0]);
            }
            let mut last = &own;
            for child in children {
                if child.kept[side] > 0 {
                    (next.children, last) = (next.children + 1, child);
                } else {
                    next.fan_together += child.seen_by::<SIBLINGS>(side).mixed_pairs();
                }
            }
            if next.children == 1 {
                // The node and its fan become part of the edge above its only child.
                let (top, under) = (last.top[side], last.seen_by::<SIBLINGS>(side));
                let heir = &mut if side == STAYS { &mut *view } else { &mut *other }[top as usize];
                let fan = foot.seen_by::<SIBLINGS>(side) - under;
                heir.under = next.under;
                heir.path.leaves = heir.path.leaves + fan + next.path.leaves;
                heir.path.below += next.path.below + i64::from(fan.y) * i64::from(under.x);
                heir.path.together += next.path.together + next.fan_together;
                heir.path.apart += next.path.apart + fan.mixed_pairs() - next.fan_together;
                own.top[side] = top;
            } else if side == STAYS {
                (own.top[side], view[stayed]) = (stayed as u32, next);
                stayed += 1;
            } else {
                own.top[side] = other.len() as u32;
                other.push(next);
            }
        }
        stack.truncate(first);
        stack.push(own);
    }
    view.truncate(stayed);
    tally.sums = sums;
}
