//! The five classes of triplets or quartets (Brodal et al. 2013, figure 3).

use crate::tree::Shape;

/// What is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Sets of three leaves, in rooted trees.
    Triplet,
    /// Sets of four leaves; the root is ignored.
    Quartet,
}

impl Kind {
    /// How many triplets or quartets `n` leaves have.
    ///
    /// ```
    /// assert_eq!(triquart::Kind::Quartet.total(6), 15);
    /// ```
    pub fn total(self, n: usize) -> u128 {
        let size = if self == Self::Triplet { 3 } else { 4 };
        (0..size).fold(1, |ways, i| ways * (n as u128).saturating_sub(i) / (i + 1))
    }

    /// How many of them `shape` leaves unresolved (Brodal et al. 2013, section 3).
    pub fn unresolved(self, shape: &Shape) -> u128 {
        if shape.is_binary() {
            return 0;
        }
        let clades = shape.clades();
        let degrees = shape.degrees();
        let ends = shape.ends();
        let at_clade = |index: usize| {
            // ways[k] counts the sets of k leaves from k different branches.
            let mut ways = [1u128; 5];
            let sizes = crate::tree::inner_children(&ends, index).map(|child| clades[child].size());
            let leaves = clades[index].size() - sizes.clone().sum::<u32>();
            for k in 1..5 {
                ways[k] =
                    ways[k - 1] * (u128::from(leaves) + 1).saturating_sub(k as u128) / k as u128;
            }
            let outside = shape.n_leaves() as u32 - clades[index].size();
            for size in sizes.chain((self == Self::Quartet).then_some(outside)) {
                (1..5).rev().for_each(|k| ways[k] += ways[k - 1] * u128::from(size));
            }
            ways[if self == Self::Triplet { 3 } else { 4 }]
        };
        (0..clades.len()).filter(|&index| degrees[index] > 2).map(at_clade).sum()
    }
}

/// How two trees resolve their triplets or quartets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Counts {
    /// A: resolved alike.
    pub agree: u128,
    /// B: resolved differently.
    pub disagree: u128,
    /// C: resolved only in the first tree.
    pub only_first: u128,
    /// D: resolved only in the second tree.
    pub only_second: u128,
    /// E: resolved in neither.
    pub unresolved: u128,
}

impl Counts {
    /// A + B + C + D + E.
    pub fn total(&self) -> u128 {
        self.agree + self.distance() + self.unresolved
    }

    /// B + C + D.
    pub fn distance(&self) -> u128 {
        self.disagree + self.only_first + self.only_second
    }

    /// The counts with the trees exchanged.
    pub fn swapped(self) -> Self {
        Self { only_first: self.only_second, only_second: self.only_first, ..self }
    }
}

/// What each tree says alone. With A and one more class, it gives all five.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Margins {
    pub total: u128,
    /// D + E.
    pub unresolved_in_first: u128,
    /// C + E.
    pub unresolved_in_second: u128,
}

impl Margins {
    pub fn new(kind: Kind, first: &Shape, second: &Shape) -> Self {
        Self {
            total: kind.total(first.n_leaves()),
            unresolved_in_first: kind.unresolved(first),
            unresolved_in_second: kind.unresolved(second),
        }
    }

    /// From A and E.
    pub fn with_unresolved(self, agree: u128, unresolved: u128) -> Counts {
        let only_first = self.unresolved_in_second - unresolved;
        let only_second = self.unresolved_in_first - unresolved;
        let disagree = self.total - agree - only_first - only_second - unresolved;
        Counts { agree, disagree, only_first, only_second, unresolved }
    }

    /// From A and C.
    pub fn with_only_first(self, agree: u128, only_first: u128) -> Counts {
        self.with_unresolved(agree, self.unresolved_in_second - only_first)
    }
}
