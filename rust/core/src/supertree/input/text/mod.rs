//! Reading a file with one triplet a line: the pair, the outgroup, and perhaps a weight.

mod dialect;
mod header;

use std::borrow::Cow;

use super::TripletList;
use super::weight::Weight;
use crate::names::shown;
use crate::read::{ParseError, decode};
use crate::{Control, Error, Result, memory};
use dialect::{Dialect, Fields, is_number};
use header::{Columns, PLAIN, are_titles, columns_under, is_surely_header, lacks_a_column};

/// The lines that decide the separator.
const SNIFFED: usize = 1000;

const DOUBT: &str = "the first line is read as a triplet, though its names occur nowhere else: \
                     if it holds column titles, say header=True (--header on the command line)";

impl TripletList {
    /// The triplets of a file.
    ///
    /// `header` says whether that line holds column titles. With `None`, it does if its names
    /// occur nowhere else and read as titles.
    pub fn read(text: &[u8], header: Option<bool>, control: &Control) -> Result<Self> {
        let text = decoded(text)?;
        let dialect = Dialect::of(lines(&text).take(SNIFFED).map(|line| line.1));
        let start: Vec<Fields> = lines(&text).take(2).map(|line| dialect.fields(line.1)).collect();
        // pandas and R number their rows, in a first column that has no title.
        let (has_margin, has_row_numbers) = match &start[..] {
            [first, second] if first.values.len() > 3 && first.values[0].is_empty() => {
                let corner = second.values.first().map_or("", AsRef::as_ref);
                (corner.is_empty(), is_number(corner))
            }
            _ => (false, false),
        };
        let table = Table { text: &text, dialect, skipped: (has_margin || has_row_numbers).into() };
        let first = start.first().map_or(&[][..], |line| &line.values[table.skipped..]);
        let first: Vec<&str> = first.iter().map(AsRef::as_ref).collect();
        let with_header = || table.read(1, columns_under(&first), control);

        let mut warnings = Vec::new();
        match header {
            Some(true) | None
                if start.len() > 1
                    && lacks_a_column(&first, &start[1].values)
                    && !table.recurs(&first[2..], control)? =>
            {
                return Err(Error::Invalid(format!(
                    "a triplet needs three columns of names, and there are two before {}; if that \
                     is a leaf, say header=False (--no-header on the command line)",
                    shown(first[2])
                )));
            }
            Some(true) => return with_header(),
            None if has_row_numbers || is_surely_header(&first) => {
                return with_header();
            }
            None if first.len() >= 3
                && start.len() > 1
                && !table.recurs(&first[..3], control)? =>
            {
                let list = with_header()?;
                if are_titles(&first, &list.names) {
                    return Ok(list);
                }
                let other_names_recur = list.names.len() < 3 * list.leaves.len();
                warnings.extend(other_names_recur.then(|| DOUBT.into()));
            }
            _ => {}
        }
        Ok(Self { warnings, ..table.read(0, PLAIN, control)? })
    }
}

struct Table<'a> {
    text: &'a str,
    dialect: Dialect,
    /// Columns before those that count.
    skipped: usize,
}

impl Table<'_> {
    /// Whether any of `names` occurs after the first line.
    fn recurs(&self, names: &[&str], control: &Control) -> Result<bool> {
        let mut fields = Fields::default();
        for (_, line) in lines(self.text).skip(1) {
            control.check()?;
            let _ = self.dialect.split(line, &mut fields);
            if fields.values.iter().skip(self.skipped).take(3).any(|name| names.contains(&&**name))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn read(
        &self,
        header_lines: usize,
        columns: Columns,
        control: &Control,
    ) -> Result<TripletList> {
        let (mut list, mut fields) = (TripletList::default(), Fields::default());
        let mut width = None;
        for (number, line) in lines(self.text).skip(header_lines) {
            control.check()?;
            let at = |offset: usize, cause: String| {
                let column = line[..offset].chars().count() + 1;
                ParseError { cause, tree: None, title: String::new(), line: number, column }
            };
            let unclosed = |offset| at(offset, "this quote is not closed".into());
            self.dialect.split(line, &mut fields).map_err(unclosed)?;
            let values = fields.values.get(self.skipped..).unwrap_or_default();
            let value = |role: usize| values.get(columns[role]).map_or("", AsRef::as_ref);
            let added = match values.len() {
                count @ (3 | 4) if count != *width.get_or_insert(count) => {
                    Err(Error::Invalid(format!(
                        "this line has {count} fields and the first triplet {}: give a weight on \
                     every line, or on none",
                        7 - count
                    )))
                }
                3 | 4 => weight(value(3)).and_then(|w| list.push([0, 1, 2].map(value), w)),
                _ => Err(Error::Invalid(format!(
                    "expected three names and perhaps a weight, or # before a comment, and found {}",
                    shown(line)
                ))),
            };
            added.map_err(|error| match error {
                Error::Invalid(cause) => at(0, cause).into(),
                other => other,
            })?;
        }
        Ok(list)
    }
}

/// Field by field where it is not all UTF-8, since files are joined from several sources.
fn decoded(text: &[u8]) -> Result<Cow<'_, str>> {
    if let Ok(text) = std::str::from_utf8(text) {
        return Ok(text.into());
    }
    // A character of Windows-1252 takes up to three bytes, and each field is decoded on its own.
    let widened = 2 * text.iter().filter(|byte| !byte.is_ascii()).count();
    memory::require(4 * (text.len() + widened) as u128, "decoding the triplets")?;
    let fields = text.split_inclusive(|byte| b"\n\r\t,;| ".contains(byte));
    Ok(Cow::Owned(fields.map(decode).collect()))
}

/// The lines with content, and their numbers. Excel's `sep=` line is no content.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let bytes = text.as_bytes();
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
        .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
    let all = ends
        .chain([text.len()])
        .scan(0, |start, end| Some(&text[std::mem::replace(start, end + 1)..end]));
    let trails = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '\u{1a}');
    let trimmed = all.map(move |line| line.trim_start_matches('\u{feff}').trim_end_matches(trails));
    let is_content = |line: &str| !(line.is_empty() || line.starts_with('#') || line == "sep=");
    (1..).zip(trimmed).filter(move |(_, line)| is_content(line.trim_start()))
}

fn weight(text: &str) -> Result<Weight> {
    match text.split_once(',') {
        _ if text.is_empty() => Ok(Weight::ONE),
        Some((whole, fraction)) if is_number(text) => match fraction.len() {
            3 if whole != "0" => Err(Error::Invalid(format!(
                "the comma in the weight {} may mark decimals or thousands: write a point, or \
                 nothing",
                shown(text)
            ))),
            _ => format!("{whole}.{fraction}").parse(),
        },
        _ => text.parse(),
    }
}
