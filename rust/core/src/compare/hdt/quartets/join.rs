//! Joining two tables of quartet counters that have the same colours.
//!
//! A new triple has two leaves in one part and a third, z, in the other. With a fourth leaf i
//! beyond the join, the quartet follows from how the two lie:
//!
//! ```text
//!     i on the side of z                 any pair xy     xy|zi
//!     i on the far side, or in a fan     together        xy|zi
//!                                        ordered         zx|yi, where x is the nearer to z
//!                                        apart           a star
//! ```
//!
//! Each count starts from all the choices, and takes off those whose colours clash.

use super::super::counters::{Join, OUTSIDE, Shared, UNIQUE, pairs, times};
use super::{ABOVE, BELOW, Link, Pairs, Row};
use crate::{Control, Result};

/// The rows of a component, and its links row by row.
pub struct Table<'a> {
    pub rows: &'a mut [Row],
    pub links: &'a mut [Link],
}

impl Link {
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        let order = [BELOW, ABOVE].map(|end| self.order[end] + other.order[end]);
        Self { order, apart: self.apart + other.apart }
    }
}

/// Sums over the `same` pairs of all colours.
#[derive(Clone, Copy, Default)]
struct Cherries {
    count: u64,
    /// Those with a leaf of their own colour in the other part, once for each such leaf.
    clashes: u128,
}

/// One of the two parts, summed over its colours and set against the other's leaves.
#[derive(Clone, Copy, Default)]
struct Part<const BINARY: bool> {
    /// The end that meets the other part, and the opposite one.
    near: usize,
    far: usize,
    leaves: u64,
    other_leaves: u64,
    /// Pairs of different colours, wherever they lie.
    mixed: u64,
    all: Cherries,
    together: Cherries,
    /// Ordered pairs whose nearer leaf makes a cherry with a leaf of the other part.
    ordered_cherries: u128,
    /// Pairs of different colours that are apart.
    apart: u64,
    /// Those with a leaf of the other part that repeats one of their colours.
    apart_clashes: u128,
}

impl<const BINARY: bool> Part<BINARY> {
    /// `count`, unless no two leaves of row `i` have the same colour.
    #[inline(always)]
    fn alike(i: usize, count: u64) -> u64 {
        if BINARY || i != UNIQUE as usize { count } else { 0 }
    }

    /// `count`, unless no anchored quartet has a cherry from row `i`.
    #[inline(always)]
    fn paired(i: usize, count: u64) -> u64 {
        if i != OUTSIDE as usize { Self::alike(i, count) } else { 0 }
    }

    #[inline(always)]
    fn new(rows: &[Row], others: &[Row], near: usize, far: usize) -> Self {
        let mut part = Self { near, far, ..Self::default() };
        let mut alike_pairs = 0;
        for (i, (row, other)) in rows.iter().zip(others).enumerate() {
            part.leaves += row.leaves;
            part.other_leaves += other.leaves;
            alike_pairs += Self::alike(i, pairs(row.leaves));
            for (sum, same) in
                [(&mut part.all, pairs(row.leaves)), (&mut part.together, row.together.same)]
            {
                sum.count += Self::paired(i, same);
                sum.clashes += times(Self::paired(i, same), other.leaves);
            }
            part.ordered_cherries += times(Self::paired(i, other.leaves), row.links.order[far]);
            part.apart += row.links.apart;
            part.apart_clashes += times(Self::alike(i, other.leaves), row.links.apart);
        }
        Self { mixed: pairs(part.leaves) - alike_pairs, apart: part.apart / 2, ..part }
    }

    /// All the pairs in the part.
    #[inline(always)]
    fn all_pairs(&self, i: usize, row: &Row) -> Pairs {
        let alike = Self::alike(i, row.leaves);
        Pairs {
            same: Self::paired(i, pairs(row.leaves)),
            mixed: self.mixed - alike * (self.leaves - alike),
        }
    }

    /// `xy|zi` for the pairs xy in `set`: either z is coloured i, or x and y are alike.
    #[inline(always)]
    fn with_pairs(&self, i: usize, set: Pairs, sum: Cherries, other: &Row) -> u128 {
        let same = Self::paired(i, set.same);
        let (cherries, clashes) = (sum.count - same, sum.clashes - times(same, other.leaves));
        let unlike = self.other_leaves - Self::alike(i, other.leaves);
        times(Self::paired(i, other.leaves), set.mixed + cherries) + times(unlike, cherries)
            - clashes
    }

    /// `zx|yi` for ordered pairs xy: either y is coloured i, or z and x are alike.
    #[inline(always)]
    fn with_ordered(&self, i: usize, row: &Row, links: &[Link], others: &[Row]) -> u128 {
        let other = others[i].leaves;
        let y_is_i = times(Self::paired(i, row.links.order[self.near]), self.other_leaves - other);
        let x_is_i = times(Self::paired(i, other), row.links.order[self.far]);
        // These are in both terms, or have two leaves outside.
        let both = Self::weigh(i, links, others, |link| link.order[self.near]);
        y_is_i + self.ordered_cherries - x_is_i - both
    }

    /// The stars `xyzi` for pairs xy that are apart.
    #[inline(always)]
    fn with_apart(&self, i: usize, row: &Row, links: &[Link], others: &[Row]) -> u128 {
        if BINARY || self.apart == 0 {
            return 0;
        }
        let (with_i, alike) = (Self::alike(i, row.links.apart), Self::alike(i, others[i].leaves));
        let clashes = self.apart_clashes
            - times(alike, with_i)
            - Self::weigh(i, links, others, |link| link.apart);
        times(self.other_leaves - alike, self.apart - with_i) - clashes
    }

    /// The links of colour `i` with each k, once for each leaf k in the other part.
    #[inline(always)]
    fn weigh(i: usize, links: &[Link], others: &[Row], field: impl Fn(&Link) -> u64) -> u128 {
        let term = |(k, (link, other)): (usize, (&Link, &Row))| {
            times(Self::alike(k, other.leaves), if k == i { 0 } else { field(link) })
        };
        match Self::alike(i, 1) {
            0 => 0,
            _ => links.iter().zip(others).enumerate().map(term).sum(),
        }
    }
}

/// The quartets `xy|zw` of one pair from each of two sets that have a cherry ii. Those with two
/// cherries count at the first set's colour.
#[inline(always)]
fn cross(first: Pairs, second: Pairs, second_cherries: u64) -> u128 {
    times(first.same, second.mixed + second_cherries - second.same)
        + times(second.same, first.mixed)
}

/// Makes `lower` the whole, and counts the shared quartets with leaves in both parts.
#[inline(always)]
pub fn join_tables<const BINARY: bool>(
    join: Join,
    lower: Table,
    upper: Table,
    control: &Control,
) -> Result<Shared> {
    let width = lower.rows.len();
    let low = Part::<BINARY>::new(lower.rows, upper.rows, ABOVE, BELOW);
    let high = Part::<BINARY>::new(upper.rows, lower.rows, BELOW, ABOVE);
    let alike = Part::<BINARY>::alike;
    let has_stars = !BINARY && join == Join::Fan && low.apart > 0 && high.apart > 0;
    let mut shared = Shared::default();
    // Two pairs that are apart make a star, unless they share one colour or both.
    let (mut share_colour, mut share_both_twice) = (0, 0);

    for i in 0..width {
        if !BINARY {
            control.check()?;
        }
        let (a, b) = (&lower.rows[i], &upper.rows[i]);
        let (a_links, b_links) =
            (&mut lower.links[i * width..][..width], &upper.links[i * width..][..width]);
        let mut links = a.links.plus(b.links);
        let mut ends = a.ends;
        [BELOW, ABOVE].into_iter().for_each(|end| ends[end] += b.ends[end]);

        let mut add_triples = |part: &Part<BINARY>, row: &Row, own: &[Link], others: &[Row]| {
            let other = &others[i];
            shared.resolved += row.ends[part.near].resolved * u128::from(other.leaves);
            if !BINARY {
                shared.unresolved += row.ends[part.near].unresolved * u128::from(other.leaves);
            }
            let mut far = Shared {
                resolved: part.with_pairs(i, row.together, part.together, other),
                unresolved: part.with_apart(i, row, own, others),
            };
            let new_links = row.leaves * (part.other_leaves - alike(i, other.leaves));
            if join == Join::Fan {
                ends[part.near] += far;
                links.apart += new_links;
            } else {
                far.resolved += part.with_ordered(i, row, own, others);
                ends[part.near].resolved +=
                    part.with_pairs(i, part.all_pairs(i, row), part.all, other);
                links.order[part.near] += new_links;
            }
            ends[part.far] += far;
        };
        add_triples(&low, a, a_links, upper.rows);
        add_triples(&high, b, b_links, lower.rows);

        // Two leaves from each part are resolved, unless all four branch from one node.
        let (all_a, all_b) = (low.all_pairs(i, a), high.all_pairs(i, b));
        shared.resolved += cross(all_a, all_b, high.all.count);
        if join == Join::Fan {
            let apart = |all: Pairs, row: &Row| Pairs {
                same: all.same - row.together.same,
                mixed: all.mixed - row.together.mixed,
            };
            let cherries = high.all.count - high.together.count;
            shared.resolved -= cross(apart(all_a, a), apart(all_b, b), cherries);
        }
        if has_stars && i != UNIQUE as usize {
            share_colour += times(a.links.apart, b.links.apart);
            let both = |k: usize| times(alike(k, a_links[k].apart), b_links[k].apart);
            share_both_twice += (0..width).map(both).sum::<u128>();
        }

        for k in 0..width {
            let differ = k != i || alike(i, 1) == 0;
            let with = |row: &Row, other: &Row| if differ { row.leaves * other.leaves } else { 0 };
            let (above, below) = (with(a, &upper.rows[k]), with(b, &lower.rows[k]));
            let old = a_links[k].plus(b_links[k]);
            a_links[k] = match join {
                Join::Fan => old.plus(Link { order: [0, 0], apart: below + above }),
                Join::Path => old.plus(Link { order: [below, above], apart: 0 }),
                Join::Branch => Link::default(),
            };
        }
        let together = Pairs {
            same: a.together.same + b.together.same,
            mixed: a.together.mixed + b.together.mixed,
        };
        lower.rows[i] = match join {
            Join::Branch => Row { links: Link::default(), ends: [ends[ABOVE]; 2], ..*a },
            _ => Row { together, links, ends, ..*a },
        };
    }
    if has_stars {
        shared.unresolved += times(low.apart, high.apart) + share_both_twice / 2 - share_colour;
    }

    // Every row above needed the old counts of leaves.
    lower.rows.iter_mut().zip(&*upper.rows).for_each(|(a, b)| a.leaves += b.leaves);
    if join == Join::Branch {
        let whole = Part::<BINARY>::new(lower.rows, upper.rows, ABOVE, BELOW);
        lower
            .rows
            .iter_mut()
            .enumerate()
            .for_each(|(i, row)| row.together = whole.all_pairs(i, row));
    }
    Ok(shared)
}
