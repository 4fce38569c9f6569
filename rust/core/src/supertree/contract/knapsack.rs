//! The best `q` inner nodes of a tree, by dynamic programming.
//!
//! A triplet survives a contraction if some node that separates its pair from its outgroup does.
//! Credit it to the highest such node: then what a kept node earns depends only on its nearest
//! kept ancestor, its *anchor*. For each anchor, from the leaves up, one pass over the nodes under
//! it shares out the budget, as in a knapsack on a tree.

use std::ops::Range;

use crate::{Control, Result, memory};

/// Roughly the additions that [`best_nodes`] needs: `q` for each node and each of its ancestors.
pub(super) fn steps(ends: &[u32], q: usize) -> u128 {
    let under =
        ends[..anchors(ends, q)].iter().enumerate().map(|(node, &end)| end as usize - node - 1);
    under.map(|count| count as u128 * count.min(q) as u128).sum()
}

/// How many nodes, from the root on, can have a kept node under them.
fn anchors(ends: &[u32], q: usize) -> usize {
    if q > 2 { ends.len() } else { 1 }
}

/// Which `q` nodes, the root among them, earn the most. `ends` describes a tree in preorder.
/// `earnings(anchor, gains)` sets what each node under `anchor` earns with that anchor.
pub(super) fn best_nodes(
    ends: &[u32],
    q: usize,
    mut earnings: impl FnMut(usize, &mut [u128]),
    control: &Control,
) -> Result<Vec<bool>> {
    if q == ends.len() {
        return Ok(vec![true; q]);
    }
    let mut tables = Tables::new(ends, q)?;
    for anchor in (0..anchors(ends, q)).rev().filter(|&node| ends[node] as usize > node + 1) {
        earnings(anchor, &mut tables.gains);
        tables.fill(anchor, control)?;
        let best = tables.forests.row(anchor + 1);
        tables.anchored.row_mut(anchor).copy_from_slice(best);
    }
    // Only the anchors' rows were saved, so the passes of the kept ones are run again.
    let mut budgets = vec![None; ends.len()];
    budgets[0] = Some(q - 1);
    for anchor in 0..ends.len() {
        if let Some(budget @ 1..) = budgets[anchor] {
            earnings(anchor, &mut tables.gains);
            tables.fill(anchor, control)?;
            tables.share_out(anchor, budget, &mut budgets);
        }
    }
    Ok(budgets.iter().map(Option::is_some).collect())
}

/// Entry `k` of a row is the most that `k` nodes earn.
struct Tables<'a> {
    ends: &'a [u32],
    has_next_sibling: Vec<bool>,
    gains: Vec<u128>,
    /// Of the nodes under a node that is their anchor.
    anchored: Rows,
    /// Of a node, its later siblings and all under them, with the anchor of the current pass.
    forests: Rows,
    /// Of one node and all under it, likewise.
    subtree: Vec<u128>,
}

impl<'a> Tables<'a> {
    fn new(ends: &'a [u32], q: usize) -> Result<Self> {
        let count = ends.len();
        let mut forest_ends = ends.to_vec();
        for (parent, &end) in ends.iter().enumerate() {
            crate::tree::inner_children(ends, parent).for_each(|child| forest_ends[child] = end);
        }
        let row_length = |nodes: Range<usize>| q.min(nodes.len() + 1);
        Ok(Self {
            ends,
            has_next_sibling: ends.iter().zip(&forest_ends).map(|(own, all)| own < all).collect(),
            gains: vec![0; count],
            anchored: Rows::new((0..count).map(|node| row_length(node + 1..ends[node] as usize)))?,
            forests: Rows::new((0..count).map(|v| row_length(v..forest_ends[v] as usize)))?,
            subtree: Vec::new(),
        })
    }

    fn fill(&mut self, anchor: usize, control: &Control) -> Result<()> {
        for node in (anchor + 1..self.ends[anchor] as usize).rev() {
            self.fill_subtree(node);
            if !self.has_next_sibling[node] {
                self.forests.row_mut(node).copy_from_slice(&self.subtree);
                control.check()?;
                continue;
            }
            let (row, siblings) = self.forests.rows(node, self.ends[node] as usize);
            row.fill(0);
            for (here, &own) in self.subtree.iter().enumerate() {
                control.check()?;
                row[here..].iter_mut().zip(siblings).for_each(|(to, &x)| *to = (own + x).max(*to));
            }
        }
        Ok(())
    }

    #[inline]
    fn fill_subtree(&mut self, node: usize) {
        let limit = self.forests.span(node).len();
        let if_kept = self.anchored.row(node).iter().map(|below| below + self.gains[node]);
        self.subtree.clear();
        self.subtree.push(0);
        self.subtree.extend(if_kept.take(limit - 1));
        if self.ends[node] as usize > node + 1 {
            let if_dropped = self.forests.row(node + 1);
            self.subtree.iter_mut().zip(if_dropped).for_each(|(to, &x)| *to = x.max(*to));
        }
    }

    /// Finds the highest kept nodes under `anchor`, and how many are kept under each of them.
    fn share_out(&mut self, anchor: usize, budget: usize, budgets: &mut [Option<usize>]) {
        let mut pending = vec![(anchor + 1, budget)];
        while let Some((node, mut budget)) = pending.pop() {
            self.fill_subtree(node);
            if self.has_next_sibling[node] {
                let next = self.ends[node] as usize;
                let with = |here: usize| {
                    Some(self.subtree.get(here)? + self.forests.row(next).get(budget - here)?)
                };
                let here = (0..=budget).max_by_key(|&here| with(here)).unwrap_or(0);
                pending.push((next, budget - here));
                budget = here;
            }
            if budget == 0 {
                continue;
            }
            if self.subtree[budget] == self.gains[node] + self.anchored.row(node)[budget - 1] {
                budgets[node] = Some(budget - 1);
            } else {
                pending.push((node + 1, budget));
            }
        }
    }
}

/// A row for each node, in one allocation.
struct Rows {
    starts: Vec<usize>,
    values: Vec<u128>,
}

impl Rows {
    fn new(lengths: impl Iterator<Item = usize>) -> Result<Self> {
        let (mut starts, mut end) = (vec![0], 0usize);
        for length in lengths {
            end = end.saturating_add(length);
            starts.push(end);
        }
        // Twice, since the system does not count a table as used before it is written.
        memory::require(32 * end as u128, "the tables of the best contraction")?;
        Ok(Self { starts, values: vec![0; end] })
    }

    fn span(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    fn row(&self, node: usize) -> &[u128] {
        &self.values[self.span(node)]
    }

    fn row_mut(&mut self, node: usize) -> &mut [u128] {
        let span = self.span(node);
        &mut self.values[span]
    }

    fn rows(&mut self, node: usize, later: usize) -> (&mut [u128], &[u128]) {
        let (first, second) = (self.span(node), self.span(later));
        let (front, back) = self.values.split_at_mut(second.start);
        (&mut front[first], &back[..second.len()])
    }
}
