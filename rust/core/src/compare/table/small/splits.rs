//! Two small trees of any degree, in 16-bit lanes.
//!
//! A *split* `S|T` is two disjoint sets of leaves. It shows the quartets `ss|tt`, or the triplets
//! `ss|t`. A resolved triplet is shown by one clade against its siblings. A resolved quartet is
//! shown by each edge of its middle path, and by each *wedge* of two such edges in a row, so the
//! edges less the wedges count it once:
//!
//! ```text
//!        T                  T
//!        |                   \                 o
//!        |  edge              o  wedges       / \
//!        S                   /               S   T
//!                           S
//! ```
//!
//! The splits of one tree lie in the lanes. The other tree gives the rows, where all wedges at a
//! node come from one sum over its branches.

use super::prefixes::{MAX_LEAVES, Prefixes, Scratch};
use crate::compare::Kind;
use crate::simd::{Level, MAX_WORDS, Simd, Words, with_simd};
use crate::tree::{Clade, Shape};

/// The wedges of a node grow as the square of its degree. Past this, the scan is faster.
const MAX_WEDGES_PER_LEAF: usize = 8;

/// Each split is two ranges, as a start and a length. For triplets the second is the parent.
#[derive(Clone, Debug, Default)]
struct List {
    blocks: Vec<[[u16; MAX_WORDS]; 4]>,
    len: usize,
}

impl List {
    fn with_capacity(count: usize) -> Self {
        Self { blocks: Vec::with_capacity(count.div_ceil(MAX_WORDS)), len: 0 }
    }

    /// A range whose end lies before its start holds all that is outside the two.
    fn push(&mut self, s: &Clade, (start, end): (u32, u32)) {
        let (block, lane) = (self.len / MAX_WORDS, self.len % MAX_WORDS);
        if lane == 0 {
            self.blocks.push(Default::default());
        }
        let values = [s.lo, s.size(), start, end.wrapping_sub(start)];
        for (column, value) in self.blocks[block].iter_mut().zip(values) {
            column[lane] = value as u16;
        }
        self.len += 1;
    }

    #[inline(always)]
    fn load<W: Words>(&self, zero: W, at: usize) -> [(W, W); 2] {
        let ([a, b, c, d], lane) = (&self.blocks[at / MAX_WORDS], at % MAX_WORDS);
        [
            (zero.load(&a[lane..]), zero.load(&b[lane..])),
            (zero.load(&c[lane..]), zero.load(&d[lane..])),
        ]
    }
}

/// A tree that is ready for the lanes.
#[derive(Clone, Debug)]
pub(crate) struct Splits {
    kind: Kind,
    edges: List,
    wedges: List,
}

/// The triplets or quartets that both trees resolve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resolved {
    pub agree: u64,
    pub disagree: u64,
}

impl Splits {
    /// `None` for a tree with too many leaves or wedges.
    pub fn new(shape: &Shape, kind: Kind) -> Option<Self> {
        let (n, clades) = (shape.n_leaves(), shape.clades());
        if !(2..=MAX_LEAVES).contains(&n) {
            return None;
        }
        let mut edges = List::with_capacity(clades.len());
        if kind == Kind::Triplet {
            for clade in &clades[1..] {
                let parent = clades[clade.parent as usize];
                edges.push(clade, (parent.lo, parent.hi));
            }
            return Some(Self { kind, edges, wedges: List::default() });
        }
        let mut wedges = List::with_capacity(2 * clades.len());
        // The root is no one's child, so 0 ends a list of siblings.
        let (mut last_child, mut earlier) = ([0u8; MAX_LEAVES], [0u8; MAX_LEAVES]);
        for (index, clade) in clades.iter().enumerate().skip(1) {
            let parent = clades[clade.parent as usize];
            edges.push(clade, (clade.hi, clade.lo));
            if parent.size() as usize + 2 <= n {
                wedges.push(clade, (parent.hi, parent.lo));
            }
            earlier[index] = std::mem::replace(&mut last_child[clade.parent as usize], index as u8);
            let mut sibling = usize::from(earlier[index]);
            while sibling != 0 {
                wedges.push(clade, (clades[sibling].lo, clades[sibling].hi));
                sibling = earlier[sibling].into();
            }
            if wedges.len > MAX_WEDGES_PER_LEAF * n {
                return None;
            }
        }
        Some(Self { kind, edges, wedges })
    }

    /// Compares with the tree `rows`, whose parents come before their children. `matching` gives
    /// the number here of each of its leaves.
    pub fn against(
        &self,
        rows: &[Clade],
        matching: &[u32],
        level: Level,
        scratch: &mut Scratch,
    ) -> Resolved {
        let [agree, disagree] = with_simd!(level, |simd| simd.run(
            #[inline(always)]
            || match self.kind {
                Kind::Triplet => triplets(simd.zero_words(), &self.edges, rows, matching, scratch),
                Kind::Quartet => {
                    let edges = quartets(simd.zero_words(), &self.edges, rows, matching, scratch);
                    let wedges = quartets(simd.zero_words(), &self.wedges, rows, matching, scratch);
                    [edges[0].wrapping_sub(wedges[0]), edges[1].wrapping_sub(wedges[1]) / 2]
                }
            }
        ));
        Resolved { agree: agree.into(), disagree: disagree.into() }
    }

    /// Fills `prefixes` for the edges from `at` on, if there are any.
    #[inline(always)]
    pub(super) fn fill<W: Words>(
        &self,
        zero: W,
        at: usize,
        matching: &[u32],
        prefixes: &mut Prefixes,
    ) -> bool {
        if at < self.edges.len {
            prefixes.fill(zero, self.edges.load(zero, at), matching);
        }
        at < self.edges.len
    }
}

/// The agreeing and the disagreeing triplets.
#[inline(always)]
fn triplets<W: Words>(
    zero: W,
    list: &List,
    rows: &[Clade],
    matching: &[u32],
    Scratch { prefixes, .. }: &mut Scratch,
) -> [u32; 2] {
    let (mut agree, mut disagree, one) = (zero.zero_dot(), zero.zero_dot(), zero.splat(1));
    for at in (0..list.len).step_by(W::LANES) {
        prefixes.fill(zero, list.load(zero, at), matching);
        for clade in &rows[1..] {
            let parent = &rows[clade.parent as usize];
            let (s, s_and_t) = prefixes.within(zero, clade.lo, clade.hi);
            let (all_s, all_s_and_t) = prefixes.within(zero, parent.lo, parent.hi);
            let (t, other_s) = (s_and_t - s, all_s - s);
            let other_t = all_s_and_t - s_and_t - other_s;
            agree = (s * other_t).add_dot(s - one, agree);
            disagree = (s * t).add_dot(other_s, disagree);
        }
    }
    [zero.dot_total(agree) / 2, zero.dot_total(disagree)]
}

/// The agreeing quartets and twice the disagreeing ones, modulo 2^32.
#[inline(always)]
fn quartets<W: Words>(
    zero: W,
    list: &List,
    rows: &[Clade],
    matching: &[u32],
    Scratch { prefixes, nodes }: &mut Scratch,
) -> [u32; 2] {
    if nodes.len() < rows.len() {
        nodes.resize(rows.len(), Default::default());
    }
    let nodes = &mut nodes[..rows.len()];
    let (mut at_edges, mut at_nodes) = ([zero.zero_dot(); 2], [zero.zero_dot(); 2]);
    for at in (0..list.len).step_by(W::LANES) {
        prefixes.fill(zero, list.load(zero, at), matching);
        let (all_s, all_t) = prefixes.within(zero, 0, matching.len() as u32);
        for sum in nodes.as_flattened_mut() {
            zero.store(sum);
        }
        for (index, clade) in rows.iter().enumerate().skip(1).rev() {
            let (s, t) = prefixes.within(zero, clade.lo, clade.hi);
            let (below, above) = (pairs(s, t), pairs(all_s - s, all_t - t));
            let (mut edge, mut node) = (above, above);
            for i in 0..3 {
                edge[i] = edge[i] + below[i];
                node[i] = node[i] + zero.load(&nodes[index][i].0);
                let sum = &mut nodes[clade.parent as usize][i];
                (zero.load(&sum.0) + below[i]).store(sum);
            }
            (at_edges, at_nodes) = (add_square(edge, at_edges), add_square(node, at_nodes));
        }
        let [ss, tt, st] = &nodes[0];
        at_nodes = add_square([zero.load(&ss.0), zero.load(&tt.0), zero.load(&st.0)], at_nodes);
    }
    [
        zero.dot_total(at_edges[0]).wrapping_sub(zero.dot_total(at_nodes[0])),
        zero.dot_total(at_edges[1]).wrapping_sub(zero.dot_total(at_nodes[1])),
    ]
}

/// The pairs in one branch: `ss` and `tt`, both ordered, and `st`.
#[inline(always)]
fn pairs<W: Words>(s: W, t: W) -> [W; 3] {
    [s * s - s, t * t - t, s * t]
}

/// Takes two pairs from any of the branches at an edge or node. Two from one branch are counted
/// once at its edge and once at its node, and so cancel.
#[inline(always)]
fn add_square<W: Words>([ss, tt, st]: [W; 3], [agree, disagree]: [W::Dot; 2]) -> [W::Dot; 2] {
    [ss.half().add_dot(tt.half(), agree), st.add_dot(st, disagree)]
}
