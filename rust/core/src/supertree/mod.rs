//! Small supertrees from rooted triplets: q-MAXRTC, after Mampentzidis (2019), chapter 4.
//!
//! Names, text or trees become [`Triplets`], and [`supertree`] finds a tree that keeps many of
//! them. [`compress`] solves the case of a single tree, among its contractions, exactly.
//!
//! `input` makes the triplets. The `published` algorithms each turn them into a `Skeleton`, and
//! the `search` improves several of those, with `contract` to bring them back to size.
//!
//! ```
//! use triquart::Control;
//! use triquart::supertree::{Method, TripletList, supertree};
//!
//! let control = Control::default();
//! let list = TripletList::read(b"4 5 3\n2 5 3\n1 3 5\n2 4 5\n2 3 1", None, &control)?;
//! let triplets = list.finish(&control)?;
//! let found = supertree(&triplets, Method::Auto, Some(3), 0, &control)?.expect("a tree");
//! assert_eq!((found.tree.shape().clades().len(), found.satisfied, triplets.total()), (3, 3, 5));
//! # Ok::<(), triquart::Error>(())
//! ```

mod contract;
mod effort;
mod input;
mod links;
mod published;
mod search;
mod skeleton;

pub use contract::compress;
pub use input::{Selection, TripletList, Triplets, Weight};

use effort::Effort;
use links::Links;
use published::build::{self, Outcome};
use published::{greedy, guaranteed};
use skeleton::Skeleton;

use crate::names::{Strings, shown};
use crate::{Control, Error, Result, Tree, memory};

/// How a supertree is found. The first three take a number of inner nodes, and the others none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// Local search, which keeps at least as much as [`Guaranteed`](Self::Guaranteed).
    #[default]
    Auto,
    /// Conditional expectations on a fixed shape.
    Guaranteed,
    /// Random places on the same shape.
    Randomized,
    /// Every triplet, or a [`Conflict`].
    Build,
    /// A ladder that keeps a third.
    OneLeafSplit,
    /// A binary tree that keeps a third.
    ModifiedWu,
}

/// A tree on all leaves of some [`Triplets`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Supertree {
    /// Each inner node has two or more children.
    pub tree: Tree,
    /// The weight that the tree keeps, in the units of [`Triplets::total`].
    pub satisfied: u64,
    /// The share that the method keeps of any input: a numerator and a denominator.
    pub guarantee: (u64, u64),
}

/// Triplets `xy|z` that no tree keeps together, as `[x, y, z]`: positions in [`Triplets::names`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict(pub Vec<[u32; 3]>);

impl Conflict {
    /// A message that names the first few.
    pub fn describe(&self, names: &Strings) -> String {
        const LISTED: usize = 10;
        let written = |triplet: &[u32; 3]| {
            let [x, y, z] = triplet.map(|leaf| shown(names.get(leaf as usize)));
            format!("{x} {y} | {z}")
        };
        let few: Vec<String> = self.0.iter().take(LISTED).map(written).collect();
        let (count, more) = (self.0.len(), if self.0.len() > LISTED { "; ..." } else { "" });
        format!(
            "no tree keeps every triplet, since these {count} conflict: {}{more}. The other \
             methods keep as many as they can",
            few.join("; ")
        )
    }
}

/// A tree with exactly `internal_nodes` that keeps many of `triplets`. Only [`Method::Build`] can
/// end in a [`Conflict`]. The result depends on `seed`, and never on the threads.
pub fn supertree(
    triplets: &Triplets,
    method: Method,
    internal_nodes: Option<usize>,
    seed: u64,
    control: &Control,
) -> Result<std::result::Result<Supertree, Conflict>> {
    let (n, list) = (triplets.names.len(), &triplets.list[..]);
    let q = checked_size(method, internal_nodes, n)?;
    let searches =
        if method == Method::Auto { control.threads().min(search::FEWEST_STARTS) } else { 0 };
    let bytes = (48 + 96 * searches as u128) * list.len() as u128
        + (1 + searches as u128) * 600 * n as u128;
    memory::require(bytes, format_args!("a supertree of {} triplets", list.len()))?;
    let sized = |tree: Skeleton| (tree.padded(q), guaranteed::guarantee(q));
    let (tree, guarantee) = match method {
        Method::Auto => sized(search::search(n, list, q, seed, control)?),
        Method::Guaranteed => {
            sized(guaranteed::derandomized(&Links::new(n, list, control)?, q, control)?)
        }
        Method::Randomized => sized(guaranteed::randomized(n, list, q, seed, control)?),
        Method::OneLeafSplit => (greedy::one_leaf_split(n, list, control)?, (1, 3)),
        Method::ModifiedWu => (greedy::modified_wu(n, list, control)?.padded(n - 1), (1, 3)),
        Method::Build => match build::build(n, list, &mut Effort::new(u64::MAX, control))? {
            Outcome::Tree(outline) => (Skeleton::new(n, &outline), (1, 1)),
            Outcome::Conflict(all) => return Ok(Err(Conflict(build::shrink(n, all, control)?))),
            Outcome::Unfinished => unreachable!("the effort has no limit"),
        },
    };
    let satisfied = tree.score(list, control)?;
    Ok(Ok(Supertree { tree: tree.to_tree(&triplets.names)?, satisfied, guarantee }))
}

/// The number of inner nodes; for a baseline, the most that it may use.
fn checked_size(method: Method, internal_nodes: Option<usize>, n: usize) -> Result<usize> {
    let is_sized = matches!(method, Method::Auto | Method::Guaranteed | Method::Randomized);
    let range = format!("from 2 to {} for {n} leaves", n - 1);
    Err(Error::Invalid(match internal_nodes {
        None if !is_sized => return Ok(n - 1),
        Some(q) if is_sized && (2..n).contains(&q) => return Ok(q),
        None => format!("this method needs internal_nodes, {range}"),
        Some(_) if is_sized => format!("internal_nodes must be {range}"),
        Some(_) => "this method chooses the size of its tree, and takes no internal_nodes".into(),
    }))
}
