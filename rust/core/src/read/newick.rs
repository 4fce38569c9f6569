//! The Newick grammar, with the fields of NHX and of extended and rich Newick.

use super::draft::Draft;
use super::encoding::decode_token;
use super::lexer::Lexer;
use super::support::support_in_comment;
use super::{Fault, Statement};
use crate::memory::Growth;
use crate::names::shown;
use crate::tree::MAX_NODES;
use crate::{Error, NONE, memory};

/// Bytes for each node while it is read, indexed and given a shape, with room to grow.
const BYTES_PER_NODE: u128 = 80;
/// A label like `lane#4`: its tag, and its places in the tables that tell trees from networks.
const BYTES_PER_TAG: usize = 320;

/// One statement of a file that is not known to be NEXUS.
pub(super) fn statement(lexer: &mut Lexer, is_first: bool) -> Result<Statement, Fault> {
    match lexer.peek()? {
        None => return Ok(Statement::Other),
        Some(b';') => {
            lexer.bump();
            return Ok(Statement::Other);
        }
        Some(b'(') => {}
        Some(_) => {
            let rest = lexer.rest();
            if rest.get(..6).is_some_and(|word| word.eq_ignore_ascii_case(b"#nexus")) {
                (0..6).for_each(|_| lexer.bump());
                return Ok(Statement::NexusHeader);
            }
            let line = &rest[..memchr::memchr3(b'\n', b'\r', b';', rest).unwrap_or(rest.len())];
            let is_counts = line.iter().all(|byte| byte.is_ascii_digit() || b" \t".contains(byte));
            let is_statement = rest.get(line.len()) == Some(&b';');
            // PHYLIP and PAML put the numbers of leaves and trees on the first line.
            if is_first && is_counts && !is_statement {
                lexer.take_while(|byte| !matches!(byte, b'\n' | b'\r'));
                return Ok(Statement::Other);
            }
            // Only a tree of one leaf starts without a parenthesis.
            if rest[0] != b'\'' && (!is_statement || line.contains(&b'(') || line.contains(&b',')) {
                let fault = lexer.unexpected("a tree, which starts with '(', or '#NEXUS'");
                lexer.take_while(|byte| !matches!(byte, b'\n' | b'\r' | b';'));
                return Err(fault);
            }
        }
    }
    Ok(Statement::Draft(tree(lexer)?.into()))
}

/// One tree and its semicolon. The comments that the lexer has just passed may mark its root.
pub(super) fn tree(lexer: &mut Lexer) -> Result<Draft, Fault> {
    lexer.peek()?;
    let leaves = count_leaves(lexer.rest())?;
    let mut draft = Draft::new(lexer.position(), leaves);
    let (mut foreseen, mut tags) = (MAX_NODES.min(2 * leaves), 0);
    let mut growth = Growth::of("reading the rest of a tree");
    for comment in lexer.comments.drain(..) {
        match comment.trim_ascii() {
            b"&R" | b"&r" => draft.annotations.rooted = Some(true),
            b"&U" | b"&u" => draft.annotations.rooted = Some(false),
            _ => {}
        }
    }
    let mut open = NONE;
    loop {
        while lexer.peek()? == Some(b'(') {
            lexer.bump();
            open = draft.add_node(open);
        }
        lexer.comments.clear();
        let leaf = draft.add_node(open);
        node_fields(lexer, &mut draft, leaf, false)?;
        while open != NONE && lexer.peek()? == Some(b')') {
            lexer.bump();
            node_fields(lexer, &mut draft, open, true)?;
            open = draft.parents[open as usize];
        }
        // A semicolon in quotes or in a comment cuts the count short, and tags are not in it.
        if draft.parents.len() > foreseen || draft.tags.len() > tags {
            if draft.parents.len() > MAX_NODES {
                return Err(too_many_nodes().into());
            }
            let nodes = draft.parents.len().saturating_sub(foreseen);
            let new_tags = draft.tags.len() - tags;
            growth.add(BYTES_PER_NODE as usize * nodes + BYTES_PER_TAG * new_tags)?;
            (foreseen, tags) = (foreseen + nodes, draft.tags.len());
        }
        match lexer.peek()? {
            Some(b',') if open != NONE => lexer.bump(),
            Some(b';') if open == NONE => {
                lexer.bump();
                return Ok(draft);
            }
            None if open == NONE => return Ok(draft),
            Some(b'(') if open == NONE && lexer.on_new_line() => return Ok(draft),
            next => return Err(misplaced(lexer, next, open != NONE)),
        }
    }
}

#[cold]
fn misplaced(lexer: &mut Lexer, next: Option<u8>, inside: bool) -> Fault {
    let cause = match (next, inside) {
        (None, _) => {
            "the input ends in the middle of the tree: a ')' is missing, or it was cut short"
        }
        (Some(b';'), _) => "unbalanced parentheses: the tree ends with a '(' still open",
        (Some(b')'), _) => "unbalanced parentheses: this ')' closes nothing",
        (Some(b','), _) => "this ',' is outside all parentheses: a '(' is missing",
        (Some(b'('), true) => "a '(' cannot stand here: a comma is missing, or a name needs quotes",
        (_, true) => return lexer.unexpected("',' or ')'"),
        (_, false) => return lexer.unexpected("';'"),
    };
    Fault::at(lexer.position(), cause)
}

fn too_many_nodes() -> Error {
    Error::TooLarge(format!("a tree may have at most {MAX_NODES} nodes"))
}

/// About how many leaves the tree at the start of `text` has, if there is room for it.
fn count_leaves(text: &[u8]) -> Result<usize, Error> {
    // Without semicolons, a tree ends where a line starts with '(' for no other reason.
    let is_end = |&at: &usize| {
        let next = || text[at + 1..].iter().find(|byte| !b" \t".contains(byte));
        text[at] == b';'
            || next() == Some(&b'(')
                && !matches!(text[..at].trim_ascii_end().last(), Some(b',' | b'('))
    };
    let text =
        &text[..memchr::memchr3_iter(b';', b'\n', b'\r', text).find(is_end).unwrap_or(text.len())];
    let count = |byte| memchr::memchr_iter(byte, text).count();
    let (leaves, inner) = (count(b',') + 1, count(b'('));
    if leaves + inner > MAX_NODES {
        return Err(too_many_nodes());
    }
    let bytes = BYTES_PER_NODE * (leaves + inner) as u128 + 2 * text.len() as u128;
    memory::require(bytes, format_args!("a tree of {leaves} leaves"))?;
    Ok(leaves)
}

/// What follows a node: `label:length:support:probability`, with comments anywhere.
#[inline(always)]
fn node_fields(lexer: &mut Lexer, draft: &mut Draft, node: u32, inner: bool) -> Result<(), Fault> {
    let at = node as usize;
    let offset = lexer.position();
    match lexer.plain_name() {
        Some(name) => draft.set_label(node, inner, name, offset),
        None => awkward_label(lexer, draft, node, inner)?,
    }
    let mut field = 0;
    while field < 3 && lexer.peek()? == Some(b':') {
        lexer.bump();
        match (field, number(lexer)?) {
            (0, Some(length)) => draft.annotations.set_length(at, length),
            (1, Some(support)) if support.is_finite() => draft.annotations.set_support(at, support),
            (2, Some(probability)) => draft.probabilities.push((node, probability)),
            _ => {}
        }
        field += 1;
    }
    if !lexer.comments.is_empty() {
        let stated = |comment| support_in_comment(comment, inner);
        if let Some(support) = lexer.comments.drain(..).find_map(stated) {
            draft.annotations.set_support(at, support);
        }
    }
    Ok(())
}

#[inline(never)]
fn awkward_label(
    lexer: &mut Lexer,
    draft: &mut Draft,
    node: u32,
    inner: bool,
) -> Result<(), Fault> {
    lexer.peek()?;
    let (offset, label) = (lexer.position(), lexer.label()?);
    if label.has_hash {
        draft.add_tag(node, !inner, &label.text, offset);
    }
    draft.set_label(node, inner, &label.text, offset);
    Ok(())
}

/// The number after a colon, which may be left out.
#[inline]
fn number(lexer: &mut Lexer) -> Result<Option<f64>, Fault> {
    lexer.peek()?;
    let offset = lexer.position();
    let token = decode_token(lexer.take_while(|byte| {
        byte > b' ' && !matches!(byte, b',' | b')' | b':' | b';' | b'[' | b'(' | b'{')
    }))?;
    // Placement programs number each branch, as in 0.1{7}.
    if lexer.peek()? == Some(b'{') {
        lexer.take_while(|byte| byte.is_ascii_digit() || b"{}".contains(&byte));
    }
    match token.parse() {
        Ok(value) => Ok(Some(value)),
        // R writes NA for a length that it lacks.
        Err(_) if token.is_empty() || token == "NA" => Ok(None),
        Err(_) => {
            let token = shown(&token);
            let cause =
                format!("the branch length {token} is no number; a name with ':' needs quotes");
            Err(Fault::at(offset, cause))
        }
    }
}
