//! Many comparisons among one list of trees. Each tree is prepared once, and each topology is
//! compared once however often it occurs.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashMap;
use foldhash::quality::RandomState;

use super::identity::{Taxa, fingerprint};
use super::table::{Scratch, Small};
use super::{Counts, Kind, Method, Options, Pair, count_with};
use crate::names::{Leaves, match_leaves};
use crate::simd::Level;
use crate::tree::Shape;
use crate::{Control, NONE, Result, Tree, memory};

/// About how many leaves one task compares in all.
const LEAVES_PER_TASK: usize = 1 << 15;

/// Trees that are ready to be compared with each other.
///
/// ```
/// use triquart::{Control, Kind, Options, compare::Batch, read};
///
/// let trees = read::trees(b"((a,b),c); ((a,c),b); (c,(b,a));")?;
/// let (trees, control): (Vec<_>, _) = (trees.iter().collect(), Control::default());
/// let name = |index: usize| format!("tree {}", index + 1);
/// let batch = Batch::new(&trees, &name, Options::new(Kind::Triplet), &control)?;
/// let mut matrix = [0; 9];
/// batch.matrix(0..3, 0..3, &mut matrix, |counts| counts.distance())?;
/// assert_eq!(matrix, [0, 1, 0, 1, 0, 1, 0, 1, 0]);
/// # Ok::<(), triquart::Error>(())
/// ```
pub struct Batch<'a> {
    trees: Vec<Prepared<'a>>,
    /// For each tree, the first with its topology.
    originals: Vec<usize>,
    n_taxa: usize,
    name: &'a (dyn Fn(usize) -> String + Sync),
    options: Options,
    control: &'a Control,
}

struct Prepared<'a> {
    tree: &'a Tree,
    shape: Cow<'a, Shape>,
    taxa: Option<Vec<u32>>,
    small: Option<Small>,
}

fn prepare_small(trees: &mut [Prepared], kind: Kind, control: &Control) -> Result<()> {
    let small = || trees.iter().map(|tree| &tree.shape).filter(|shape| Small::fits(shape));
    let only_binary = small().all(|shape| shape.is_binary());
    if !only_binary {
        let leaves: usize = small().map(|shape| shape.n_leaves() + 8).sum();
        memory::require(
            (Small::BYTES * leaves) as u128,
            format_args!("preparing {} trees", trees.len()),
        )?;
    }
    for tree in trees.iter_mut().filter(|tree| Small::fits(&tree.shape)) {
        control.check()?;
        tree.small = Some(Small::new(&tree.shape, kind, only_binary));
    }
    Ok(())
}

/// One thread's buffers.
struct Worker {
    /// The position of each taxon in the tree `loaded`.
    positions: Vec<u32>,
    loaded: Option<usize>,
    matching: Vec<u32>,
    level: Level,
    scratch: Scratch,
}

impl<'a> Batch<'a> {
    /// `name` says what messages call the tree at an index.
    pub fn new(
        trees: &[&'a Tree],
        name: &'a (dyn Fn(usize) -> String + Sync),
        options: Options,
        control: &'a Control,
    ) -> Result<Self> {
        let leaves: usize = trees.iter().map(|tree| tree.n_leaves() + 16).sum();
        memory::require(24 * leaves as u128, format_args!("preparing {} trees", trees.len()))?;
        let mut taxa = Taxa::default();
        let prepare = |(index, &tree): (usize, &&'a Tree)| {
            control.check()?;
            let unrooted = (options.kind == Kind::Quartet).then(|| tree.shape().with_binary_root());
            let shape = unrooted.flatten().map_or(Cow::Borrowed(tree.shape()), Cow::Owned);
            Ok(Prepared { tree, shape, taxa: taxa.number(tree, index), small: None })
        };
        let mut trees: Vec<_> = trees.iter().enumerate().map(prepare).collect::<Result<_>>()?;
        if matches!(options.method, Method::Auto | Method::Table) {
            prepare_small(&mut trees, options.kind, control)?;
        }
        let mut batch =
            Self { trees, originals: vec![], n_taxa: taxa.len(), name, options, control };
        batch.originals = batch.find_originals()?;
        Ok(batch)
    }

    /// For each tree, the index of the first with its topology.
    pub fn originals(&self) -> &[usize] {
        &self.originals
    }

    /// For each pair of indices, how many leaves were compared, and the counts.
    ///
    /// # Panics
    /// If an index is out of range.
    pub fn counts(&self, pairs: &[(usize, usize)]) -> Result<Vec<(usize, Counts)>> {
        memory::require(300 * pairs.len() as u128, format_args!("{} comparisons", pairs.len()))?;
        self.check_leaves(pairs.iter().copied())?;
        let (mut distinct, mut seen) = (Vec::new(), HashMap::default());
        let mut slot = |&(first, second): &(usize, usize)| {
            let key = (self.originals[first], self.originals[second]);
            *seen.entry(key).or_insert_with(|| {
                distinct.push(key);
                distinct.len() - 1
            })
        };
        let slots: Vec<usize> = pairs.iter().map(&mut slot).collect();
        self.control.expect(distinct.len() as u64);
        let task = |worker: &mut Worker, pairs: &[(usize, usize)]| {
            let results = pairs.iter().map(|&(first, second)| self.compare(first, second, worker));
            let results = results.collect::<Result<Vec<_>>>()?;
            self.control.advance(pairs.len() as u64);
            Ok(results)
        };
        let tasks = distinct.chunks(self.pairs_per_task()).collect();
        let results = self.control.map_with(tasks, || self.worker(), task)?.concat();
        Ok(slots.into_iter().map(|slot| results[slot]).collect())
    }

    /// Fills `out`, row by row, with the `cell` of each tree of `rows` against each of `columns`.
    /// Where the two ranges are equal, `cell` must not depend on the order of the trees.
    ///
    /// # Panics
    /// If a range is out of bounds, or `out` has another size.
    pub fn matrix<T: Copy + Send>(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
        out: &mut [T],
        cell: impl Fn(&Counts) -> T + Sync,
    ) -> Result<()> {
        assert_eq!(out.len(), rows.len() * columns.len());
        if out.is_empty() {
            return Ok(());
        }
        let edges = columns.clone().map(|column| (rows.start, column));
        self.check_leaves(edges.chain(rows.clone().map(|row| (row, columns.start))))?;
        let (is_square, width, run) = (rows == columns, columns.len(), self.pairs_per_task());
        let (row_of, column_of) = (self.first_occurrences(&rows), self.first_occurrences(&columns));
        let is_needed =
            |row: usize, column: usize| column_of[column] == column && !(is_square && column < row);

        let mut tasks = Vec::new();
        for (row, cells) in
            out.chunks_mut(width).enumerate().filter(|(row, _)| row_of[*row] == *row)
        {
            self.control.check()?;
            self.control.expect((0..width).filter(|&column| is_needed(row, column)).count() as u64);
            let start = if is_square { row } else { 0 };
            tasks.extend(
                cells[start..].chunks_mut(run).zip((start..).step_by(run)).map(|task| (row, task)),
            );
        }
        let task = |worker: &mut Worker, (row, (cells, start)): (usize, (&mut [T], usize))| {
            let mut done = 0;
            for (out, column) in cells.iter_mut().zip(start..).filter(|x| is_needed(row, x.1)) {
                *out = cell(&self.compare(rows.start + row, columns.start + column, worker)?.1);
                done += 1;
            }
            self.control.advance(done);
            Ok(())
        };
        self.control.map_with(tasks, || self.worker(), task)?;

        for (row, &from_row) in row_of.iter().enumerate() {
            self.control.check()?;
            for (column, &from) in column_of.iter().enumerate() {
                let source =
                    if is_square && from < from_row { (from, from_row) } else { (from_row, from) };
                out[row * width + column] = out[source.0 * width + source.1];
            }
        }
        Ok(())
    }

    /// Fails at the first pair with different leaves, unless those are allowed.
    pub fn check_leaves(&self, pairs: impl Iterator<Item = (usize, usize)>) -> Result<()> {
        let mut worker = self.worker();
        for (first, second) in pairs.take_while(|_| self.options.leaves == Leaves::Same) {
            self.control.check()?;
            if !self.match_up(first, second, &mut worker)? {
                let [ours, theirs] = [first, second].map(|index| self.trees[index].tree.names());
                match_leaves(ours, theirs, Leaves::Same, self.control).map_err(|error| {
                    error.between(&format!("{} and {}", (self.name)(first), (self.name)(second)))
                })?;
            }
        }
        Ok(())
    }

    fn compare(&self, first: usize, second: usize, worker: &mut Worker) -> Result<(usize, Counts)> {
        let (ours, theirs, kind) = (&self.trees[first], &self.trees[second], self.options.kind);
        let same_leaves = self.match_up(first, second, worker)?;
        let Worker { matching, level, scratch, .. } = worker;
        if same_leaves
            && let (Some(lanes), Some(rows)) = (&ours.small, &theirs.small)
            && let Some(counts) = lanes.against((rows, &theirs.shape), matching, *level, scratch)
        {
            return Ok((matching.len(), counts));
        }
        let pair = Pair::on_shared(&ours.shape, &theirs.shape, matching.clone());
        Ok((pair.n_leaves(), count_with(&pair, kind, self.options.method, self.control, scratch)?))
    }

    /// Sets the worker's matching, and says whether the two trees have the same leaves.
    #[inline]
    fn match_up(&self, first: usize, second: usize, worker: &mut Worker) -> Result<bool> {
        let (ours, theirs) = (&self.trees[first], &self.trees[second]);
        if let (Some(our_taxa), Some(their_taxa)) = (&ours.taxa, &theirs.taxa) {
            if worker.loaded != Some(first) {
                let stale =
                    worker.loaded.replace(first).and_then(|tree| self.trees[tree].taxa.as_ref());
                stale
                    .into_iter()
                    .flatten()
                    .for_each(|&taxon| worker.positions[taxon as usize] = NONE);
                our_taxa
                    .iter()
                    .zip(0..)
                    .for_each(|(&taxon, at)| worker.positions[taxon as usize] = at);
            }
            worker.matching.clear();
            worker
                .matching
                .extend(their_taxa.iter().map(|&taxon| worker.positions[taxon as usize]));
        } else {
            let (ours, theirs) = (ours.tree.names(), theirs.tree.names());
            worker.matching = match_leaves(ours, theirs, Leaves::Shared, self.control)?;
        }
        // Positions are below 2^30, so only a missing one can set every bit.
        let is_whole = worker.matching.iter().fold(0, |bits, at| bits | at) != NONE;
        Ok(is_whole && worker.matching.len() == ours.shape.n_leaves())
    }

    /// Trees with one fingerprint are the same if their distance is 0.
    fn find_originals(&self) -> Result<Vec<usize>> {
        let (hasher, mut worker) = (RandomState::default(), self.worker());
        let mut seen: HashMap<u64, usize> = HashMap::default();
        let original = |(index, tree): (usize, &Prepared)| {
            self.control.check()?;
            let key = fingerprint(&tree.shape, tree.tree.names(), self.options.kind, &hasher);
            let earlier = *seen.entry(key).or_insert(index);
            let is_repeat = earlier != index
                && self.match_up(earlier, index, &mut worker)?
                && self.compare(earlier, index, &mut worker)?.1.distance() == 0;
            Ok(if is_repeat { earlier } else { index })
        };
        self.trees.iter().enumerate().map(original).collect()
    }

    /// For each tree of `range`, the offset of the first there with its topology.
    fn first_occurrences(&self, range: &Range<usize>) -> Vec<usize> {
        let mut seen: HashMap<usize, usize> = HashMap::default();
        let originals = self.originals[range.clone()].iter().enumerate();
        originals.map(|(offset, &original)| *seen.entry(original).or_insert(offset)).collect()
    }

    fn pairs_per_task(&self) -> usize {
        let largest = self.trees.iter().map(|tree| tree.shape.n_leaves()).max().unwrap_or(1);
        (LEAVES_PER_TASK / largest).max(1)
    }

    fn worker(&self) -> Worker {
        let (positions, level) = (vec![NONE; self.n_taxa], Level::best());
        Worker { positions, loaded: None, matching: Vec::new(), level, scratch: Scratch::default() }
    }
}
