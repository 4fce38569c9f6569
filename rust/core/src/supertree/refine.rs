//! Adding nodes to a tree where they resolve the most triplets.

use std::collections::BinaryHeap;

use fastrand::Rng;

use super::effort::Effort;
use super::guaranteed::Membership;
use super::links::Links;
use super::skeleton::Skeleton;
use super::triplets::{Triplet, total};
use crate::{NONE, Result};

/// Later sweeps over the children of a node change little.
const MAX_SWEEPS: usize = 6;

/// The children of one node, and the triplets that lie in three of them, by their positions.
#[derive(Default)]
struct Polytomy {
    children: Vec<u32>,
    triplets: Vec<Triplet>,
}

/// `tree` with up to `more` new nodes, each in the polytomy that leaves the most weight open.
pub(super) fn refine(
    tree: &Skeleton,
    triplets: &[Triplet],
    more: usize,
    rng: &mut Rng,
    effort: &mut Effort,
) -> Result<Skeleton> {
    let (n, mut outline) = (tree.n_leaves(), tree.outline());
    let mut polytomies = polytomies(tree, &outline, triplets, effort)?;
    let open = |node: usize, polytomy: &Polytomy| (total(&polytomy.triplets), node);
    let mut heaviest: BinaryHeap<_> = (0..tree.size()).map(|v| open(v, &polytomies[v])).collect();
    for _ in 0..more {
        let Some((1.., node)) = heaviest.pop().filter(|_| !effort.is_spent()) else { break };
        let clade = polytomies[node].good_clade(rng, effort)?;
        let new = outline.len() as u32;
        let inner = polytomies[node].split_off(&clade, new);
        outline.push((n + node) as u32);
        inner.children.iter().for_each(|&child| outline[child as usize] = new);
        heaviest.extend([open(node, &polytomies[node]), open(polytomies.len(), &inner)]);
        polytomies.push(inner);
    }
    Ok(Skeleton::new(n, &outline))
}

fn polytomies(
    tree: &Skeleton,
    outline: &[u32],
    triplets: &[Triplet],
    effort: &mut Effort,
) -> Result<Vec<Polytomy>> {
    let n = tree.n_leaves();
    let mut all: Vec<Polytomy> = (0..tree.size()).map(|_| Polytomy::default()).collect();
    let mut positions = vec![0; outline.len()];
    for (child, &parent) in outline.iter().enumerate().filter(|&(_, &parent)| parent != NONE) {
        let siblings = &mut all[parent as usize - n].children;
        positions[child] = siblings.len() as u32;
        siblings.push(child as u32);
    }
    for &Triplet { leaves: [x, y, z], weight } in triplets {
        effort.spend(3)?;
        let forks = [(x, tree.fork(x, y)), (y, tree.fork(y, z)), (z, tree.fork(z, x))];
        let meet = forks[0].1.meet;
        if forks.iter().all(|(_, fork)| fork.meet == meet) {
            let leaves = forks.map(|(leaf, fork)| match fork.side {
                0 => positions[leaf as usize],
                side => positions[n + side as usize],
            });
            all[meet as usize].triplets.push(Triplet { leaves, weight });
        }
    }
    Ok(all)
}

impl Polytomy {
    /// The first sweep is the algorithm for two nodes, so the clade resolves some triplet.
    fn good_clade(&self, rng: &mut Rng, effort: &mut Effort) -> Result<Membership> {
        let count = self.children.len();
        let links = Links::new(count, &self.triplets, effort.control)?;
        let mut clade = Membership::undecided(count);
        let mut order: Vec<u32> = (0..count as u32).collect();
        rng.shuffle(&mut order);
        for _ in 0..MAX_SWEEPS {
            let mut changed = false;
            for child in order.iter().map(|&child| child as usize) {
                effort.spend(1 + links.count(child))?;
                changed |= clade.decide(child, &links);
            }
            if !changed {
                break;
            }
        }
        Ok(clade)
    }

    /// Moves the children in `clade` to a polytomy of their own, which becomes the child `node`.
    fn split_off(&mut self, clade: &Membership, node: u32) -> Self {
        let mut parts = [Self { children: vec![node], triplets: Vec::new() }, Self::default()];
        let mut positions = Vec::with_capacity(self.children.len());
        for (at, &child) in self.children.iter().enumerate() {
            let part = &mut parts[usize::from(clade.holds(at))];
            positions.push(part.children.len() as u32);
            part.children.push(child);
        }
        for &Triplet { leaves, weight } in &self.triplets {
            let inside = |at: u32| clade.holds(at as usize);
            let position = |at: u32| positions[at as usize];
            match leaves.into_iter().filter(|&at| inside(at)).count() {
                3 => parts[1].triplets.push(Triplet { leaves: leaves.map(position), weight }),
                2 => {}
                _ => {
                    let leaves = leaves.map(|at| if inside(at) { 0 } else { position(at) });
                    parts[0].triplets.push(Triplet { leaves, weight });
                }
            }
        }
        let [outer, inner] = parts;
        *self = outer;
        inner
    }
}
