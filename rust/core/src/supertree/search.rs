//! The default method: local search from several trees, the guaranteed one among them.

use std::borrow::Cow;
use std::cmp::Reverse;

use fastrand::Rng;

use super::build::{Outcome, build};
use super::contract::contract;
use super::effort::Effort;
use super::greedy::modified_wu;
use super::guaranteed::derandomized;
use super::links::Links;
use super::refine::refine;
use super::regraft::regraft;
use super::skeleton::Skeleton;
use super::triplets::{Triplet, total};
use crate::{Control, Result};

fn knob(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

#[derive(Clone, Copy, Debug)]
enum Start {
    Guaranteed,
    Build,
    ModifiedWu,
    Star,
}

/// The best tree found, with at most `q` inner nodes. Threads do not change it.
pub(super) fn search(
    n: usize,
    triplets: &[Triplet],
    q: usize,
    seed: u64,
    control: &Control,
) -> Result<Skeleton> {
    let triplets = &merged(n, triplets);
    let links = Links::new(n, triplets, control)?;
    let search = Search { triplets, links, q, enough: total(triplets) / knob("ENOUGH", 10_000) };
    let sweep = (3 * triplets.len()) as u64 + n as u64 * q as u64;
    let mut starts = vec![Start::Guaranteed, Start::Build, Start::ModifiedWu];
    starts.extend(vec![Start::Star; (knob("STARTS", 1 << 21) / sweep).clamp(2, 32) as usize]);
    let found = control.map(starts.len(), |index| {
        let t = std::time::Instant::now();
        let mut rng = Rng::with_seed(seed.wrapping_mul(64).wrapping_add(index as u64));
        let mut effort = Effort::new(knob("BASE", 1 << 24) + knob("EFFORT", 64) * sweep, control);
        let Some(tree) = search.first_tree(starts[index], &mut effort)? else { return Ok(None) };
        let t1 = t.elapsed();
        let r = search.improve(tree, &mut rng, &mut effort)?;
        if knob("TRACE", 0) > 0 && index < 6 {
            eprintln!(
                "   {:?} {:.4} {:.2?} {:.2?} spent {}",
                starts[index],
                r.0 as f64 / total(triplets) as f64,
                t1,
                t.elapsed(),
                effort.is_spent()
            );
        }
        Ok(Some(r))
    })?;
    let best = found.into_iter().flatten().min_by_key(|&(score, _)| Reverse(score));
    Ok(best.expect("the guaranteed tree always exists").1)
}

struct Search<'a> {
    triplets: &'a [Triplet],
    links: Links,
    q: usize,
    /// A gain of at most this weight is not worth another round.
    enough: u64,
}

impl Search<'_> {
    fn first_tree(&self, start: Start, effort: &mut Effort) -> Result<Option<Skeleton>> {
        let (n, control) = (self.links.n_leaves(), effort.control);
        Ok(match start {
            Start::Guaranteed => Some(derandomized(&self.links, self.q, control)?),
            Start::Build => match build(n, self.triplets, effort)? {
                Outcome::Tree(outline) => Some(Skeleton::new(n, &outline)),
                Outcome::Conflict(_) | Outcome::Unfinished => None,
            },
            Start::ModifiedWu => Some(modified_wu(n, self.triplets, control)?),
            Start::Star => Some(Skeleton::star(n)),
        })
    }

    /// Each round adds nodes, moves leaves and clades, and contracts back to `q` nodes.
    fn improve(
        &self,
        tree: Skeleton,
        rng: &mut Rng,
        effort: &mut Effort,
    ) -> Result<(u64, Skeleton)> {
        let mut best = self.settle(tree, effort)?;
        let mut fails = 0;
        while !effort.is_spent() {
            let more = self.q - best.1.size() + self.q.max(knob("MORE", 8) as usize);
            let mut wide = refine(&best.1, self.triplets, more, rng, effort)?;
            if fails < knob("WIDE", 1) {
                let size = wide.size().max(self.q);
                wide = regraft(
                    wide,
                    &self.links,
                    size,
                    self.enough as i64 * knob("WE", 10) as i64,
                    effort,
                )?;
            }
            let next = self.settle(wide, effort)?;
            let gain = next.0.saturating_sub(best.0);
            if gain > 0 {
                best = next;
            }
            if gain <= self.enough {
                fails += 1;
                if fails >= knob("FAILS", 1) {
                    break;
                }
            }
        }
        Ok(best)
    }

    fn settle(&self, tree: Skeleton, effort: &mut Effort) -> Result<(u64, Skeleton)> {
        let tree = contract(tree, self.triplets, self.q, effort.control)?;
        let tree = regraft(tree, &self.links, self.q, self.enough as i64, effort)?;
        Ok((tree.score(self.triplets, effort.control)?, tree))
    }
}

/// Many trees on few leaves repeat their triplets, which are then worth adding up.
fn merged(n: usize, triplets: &[Triplet]) -> Cow<'_, [Triplet]> {
    if (n as u128).pow(3) > 6 * triplets.len() as u128 {
        return triplets.into();
    }
    let index =
        |x: u32, y: u32, z: u32| (x as usize * (x as usize - 1) / 2 + y as usize) * n + z as usize;
    let mut weights = vec![0; index(n as u32, 0, 0)];
    for &Triplet { leaves: [x, y, z], weight } in triplets {
        weights[index(x.max(y), x.min(y), z)] += weight;
    }
    let all =
        (1..n as u32).flat_map(|x| (0..x).flat_map(move |y| (0..n as u32).map(move |z| [x, y, z])));
    all.zip(weights)
        .filter(|&(_, weight)| weight > 0)
        .map(|(leaves, weight)| Triplet { leaves, weight })
        .collect()
}
pub(super) const MAIN_STARTS: usize = 5;
