//! Telling a line of column titles from a triplet.

use super::dialect::is_number;
use crate::names::Strings;

/// Words that head a column of names.
const NAME_TITLES: &str = "column col first in ingroup label leaf left name pair right second \
                           sister species taxa taxon third tip v";
const OUTGROUP_TITLES: &str = "out outgroup outlier outsider";
const WEIGHT_TITLES: &str = "count freq frequency score support weight";

/// The columns of the pair, the outgroup and the weight.
pub(super) type Columns = [usize; 4];

pub(super) const PLAIN: Columns = [0, 1, 2, 3];

/// The columns in the order that their titles give.
pub(super) fn columns_under(titles: &[&str]) -> Columns {
    let mut columns = PLAIN;
    let is = |words, column: usize| titles.get(column).is_some_and(|title| is_title(title, words));
    if titles.len() == 4 {
        columns.sort_by_key(|&column| is(WEIGHT_TITLES, column));
    }
    columns[..3].sort_by_key(|&column| is(OUTGROUP_TITLES, column));
    columns
}

/// Whether three or more `fields`, which occur nowhere else, are titles above leaves with `names`.
pub(super) fn are_titles(fields: &[&str], names: &Strings) -> bool {
    let is_known = |text: &str| is_title(text, NAME_TITLES) || is_title(text, OUTGROUP_TITLES);
    let three = &fields[..3];
    let are_words = three.iter().all(|field| is_known(field)) && !names.iter().any(is_known);
    let are_letters = matches!(&*three.join(" ").to_lowercase(), "a b c" | "x y z" | "0 1 2")
        && names.iter().all(|name| name.len() > 1 && !is_number(name));
    let head_numbers = !three.iter().any(|field| is_number(field)) && names.iter().all(is_number);
    let heads_weights = fields.get(3).is_some_and(|field| !is_number(field));
    let names_outgroup = three.iter().any(|field| is_title(field, OUTGROUP_TITLES))
        && three.iter().filter(|field| is_known(field)).count() > 1;
    are_words || are_letters || head_numbers || heads_weights || names_outgroup
}

/// No weight can be mistaken for the title of the weights.
pub(super) fn is_surely_header(fields: &[&str]) -> bool {
    fields.len() == 4 && is_title(fields[3], WEIGHT_TITLES)
}

/// Whether the `first` line has the title of the weights where the outgroup should be.
pub(super) fn lacks_a_column(first: &[&str], second: &[impl AsRef<str>]) -> bool {
    matches!(first, [_, _, title] if is_title(title, WEIGHT_TITLES))
        && second.last().is_some_and(|field| is_number(field.as_ref()))
}

/// Whether `text` is one of `words`, but for case, punctuation and a last digit or letter.
fn is_title(text: &str, words: &str) -> bool {
    let bare: String = text.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
    words.split(' ').any(|word| bare.strip_prefix(word).is_some_and(|rest| rest.len() <= 1))
}
