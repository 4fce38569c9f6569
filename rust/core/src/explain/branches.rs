//! How gene trees resolve the quartets around each branch of a reference tree.
//!
//! ```text
//!     A         C
//!      \_______/        A quartet around the branch has its four leaves in four of the subtrees
//!      /       \        at its ends, two at each end.
//!     B         D
//! ```

use crate::compare::{Pair, count};
use crate::names::match_leaves;
use crate::tree::{Shape, inner_children};
use crate::{Control, Kind, Leaves, Method, NONE, Result, Tree, memory};

/// A branch in a list that doubles, with its first few bounds.
const BYTES_PER_BRANCH: u128 = 2 * size_of::<BranchSupport>() as u128 + 64;

/// The quartets around one inner branch, summed over all trees.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BranchSupport {
    /// The index of the reference's clade under the branch.
    pub clade: usize,
    /// Where a root with two children divides the branch, the clade at its other end.
    pub twin: Option<usize>,
    /// Subtree `i` holds the leaves `bounds[i]..bounds[i + 1]`, counted round past the last.
    pub bounds: Vec<u32>,
    /// How many of those subtrees are in the clade; they come first.
    pub below: usize,
    /// Resolved as in the reference: AB|CD.
    pub agree: u128,
    /// Resolved otherwise.
    pub disagree: u128,
    /// Those as AC|BD and as AD|BC. `None` beside a polytomy, which has no A, B, C and D.
    pub alternatives: Option<[u128; 2]>,
    /// Stars.
    pub unresolved: u128,
}

/// The support of each inner branch of `reference`, whose root is ignored; and how many of the
/// trees' leaves it lacks. A quartet counts in each tree that has its four leaves.
///
/// ```
/// use triquart::{Control, Leaves, Tree, explain::branch_support};
///
/// let (reference, gene): (Tree, Tree) = ("((a,b),(c,d));".parse()?, "((a,c),(b,d));".parse()?);
/// let (branches, _) = branch_support(&reference, &[&gene], Leaves::Same, &Control::default())?;
/// assert_eq!((branches[0].agree, branches[0].alternatives), (0, Some([1, 0])));
/// # Ok::<(), triquart::Error>(())
/// ```
pub fn branch_support(
    reference: &Tree,
    trees: &[&Tree],
    leaves: Leaves,
    control: &Control,
) -> Result<(Vec<BranchSupport>, usize)> {
    let sizes = || trees.iter().map(|tree| tree.n_leaves() as u128);
    memory::require(8 * sizes().sum::<u128>(), "matching the leaves of the trees")?;
    let gene = |(index, tree): (usize, &&Tree)| {
        let found = match_leaves(reference.names(), tree.names(), leaves, control)
            .map_err(|error| error.between(&format!("the reference and tree {}", index + 1)))?;
        Ok((tree.shape().ends(), found))
    };
    let matched: Vec<_> = trees.iter().enumerate().map(gene).collect::<Result<_>>()?;
    let strangers = matched.iter().flat_map(|(_, found)| found).filter(|&&at| at == NONE).count();
    let branches = branches(reference.shape(), control)?;
    let prefixes = 32 * sizes().max().unwrap_or(0) * control.threads() as u128;
    let results = 2 * size_of_val(&branches[..]) as u128;
    memory::require(prefixes + results, "counting around the branches")?;
    control.expect(branches.len() as u64);
    let n = reference.n_leaves() as u32;
    let fill = |prefixes: &mut Vec<[u32; 4]>, mut branch: BranchSupport| {
        let start = branch.bounds[0];
        let turned = |&at: &u32| if at < start { at + n } else { at };
        for (tree, (ends, found)) in trees.iter().zip(&matched) {
            control.check()?;
            if branch.alternatives.is_some() {
                add_four_subtrees(
                    &mut branch,
                    tree.shape(),
                    ends,
                    found.iter().map(turned),
                    prefixes,
                );
            } else {
                let from_start = |at: &u32| if *at == NONE { NONE } else { turned(at) - start };
                add_polytomy(
                    &mut branch,
                    tree.shape(),
                    found.iter().map(from_start).collect(),
                    control,
                )?;
            }
        }
        control.advance(1);
        Ok(branch)
    };
    Ok((control.map_with(branches, Vec::new, fill)?, strangers))
}

/// The inner branches in preorder, with nothing counted yet.
fn branches(shape: &Shape, control: &Control) -> Result<Vec<BranchSupport>> {
    let (n, clades, ends, degrees) =
        (shape.n_leaves() as u32, shape.clades(), shape.ends(), shape.degrees());
    let subtrees = clades
        .iter()
        .skip(1)
        .map(|clade| BYTES_PER_BRANCH + 8 * u128::from(degrees[clade.parent as usize]));
    memory::require(subtrees.sum(), "listing the branches")?;
    let child_ends = |clade: usize| {
        let (mut bounds, mut from) = (Vec::new(), clades[clade].lo);
        for child in inner_children(&ends, clade).map(|child| clades[child]) {
            bounds.extend((from + 1..=child.lo).chain([child.hi]));
            from = child.hi;
        }
        bounds.extend(from + 1..=clades[clade].hi);
        bounds
    };
    let mut branches = Vec::new();
    for (index, clade) in clades.iter().enumerate().filter(|(_, clade)| clade.size() + 1 < n) {
        control.check()?;
        let parent = clade.parent as usize;
        let mut bounds = [vec![clade.lo], child_ends(index)].concat();
        let below = bounds.len() - 1;
        let twin = (parent == 0 && degrees[0] == 2).then(|| ends[index] as usize);
        if let Some(twin) = twin {
            // The root only divides one branch, which its first child stands for.
            if clade.lo > 0 {
                continue;
            }
            bounds.extend(child_ends(twin));
        } else {
            let siblings = child_ends(parent);
            bounds.extend(siblings.iter().filter(|&&end| end > clade.hi));
            bounds.extend((parent > 0).then_some(clades[parent].lo + n));
            bounds.extend(siblings.iter().filter(|&&end| end <= clade.lo).map(|end| end + n));
        }
        let alternatives = (bounds.len() == 5).then_some([0; 2]);
        branches.push(BranchSupport {
            clade: index,
            twin,
            bounds,
            below,
            alternatives,
            ..Default::default()
        });
    }
    Ok(branches)
}

/// One pass over the gene tree. A quartet `ab|cd` is counted at the node where `c` and `d` part.
fn add_four_subtrees(
    branch: &mut BranchSupport,
    gene: &Shape,
    ends: &[u32],
    leaves: impl Iterator<Item = u32>,
    prefixes: &mut Vec<[u32; 4]>,
) {
    let bounds = [0, 1, 2, 3, 4].map(|i| branch.bounds[i]);
    let mut all = [0; 4];
    prefixes.clear();
    prefixes.push(all);
    prefixes.extend(leaves.map(|at| {
        all = [0, 1, 2, 3].map(|i| all[i] + u32::from((bounds[i]..bounds[i + 1]).contains(&at)));
        all
    }));
    let minus = |a: [u32; 4], b: [u32; 4]| [0, 1, 2, 3].map(|i| a[i] - b[i]);
    let under = |clade: usize| {
        let clade = gene.clades()[clade];
        minus(prefixes[clade.hi as usize], prefixes[clade.lo as usize])
    };
    let times = |a: u32, b: u32| u64::from(a) * u64::from(b);
    let mut resolved = [0u128; 3];
    // A node with only one of the four subtrees under it is no end of such a quartet's middle path.
    let is_mixed = |&node: &usize| under(node).iter().filter(|&&count| count > 0).count() > 1;
    for node in (0..gene.clades().len()).filter(is_mixed) {
        let sides = inner_children(ends, node).map(under).chain([minus(all, under(node))]);
        for (sum, [a, b, c, d]) in
            resolved.iter_mut().zip([[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2]])
        {
            let together: u64 = sides.clone().map(|side| times(side[c], side[d])).sum();
            for side in sides.clone() {
                let parted = times(all[c] - side[c], all[d] - side[d])
                    - (together - times(side[c], side[d]));
                *sum += u128::from(times(side[a], side[b])) * u128::from(parted);
            }
        }
    }
    let [agree, second, third] = resolved;
    branch.agree += agree;
    branch.disagree += second + third;
    branch.alternatives = branch.alternatives.map(|sums| [sums[0] + second, sums[1] + third]);
    branch.unresolved += all.map(u128::from).iter().product::<u128>() - agree - second - third;
}

/// With each subtree as a star, the quartets around the branch are those that contracting it loses.
fn add_polytomy(
    branch: &mut BranchSupport,
    gene: &Shape,
    found: Vec<u32>,
    control: &Control,
) -> Result<()> {
    let bounds: Vec<u32> = branch.bounds.iter().map(|bound| bound - branch.bounds[0]).collect();
    let n = bounds[bounds.len() - 1];
    let counts = |clade_end: u32| {
        let subtrees = bounds.windows(2).map(|pair| (pair[0], pair[1]));
        let shape = Shape::from_ranges(n, [(0, n), (0, clade_end)].into_iter().chain(subtrees));
        count(&Pair::on_shared(&shape, gene, found.clone()), Kind::Quartet, Method::Auto, control)
    };
    let (with, without) = (counts(bounds[branch.below])?, counts(0)?);
    branch.agree += with.agree - without.agree;
    branch.disagree += with.disagree - without.disagree;
    branch.unresolved += with.only_first - without.only_first;
    Ok(())
}
