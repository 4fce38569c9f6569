//! How the lines of a triplet file divide into fields.

use std::borrow::Cow;

/// With a blank among them, any run of blanks and tabs separates.
const SEPARATORS: [&str; 6] = ["\t", ";", ",", " \t", "|", " \t,;"];

#[derive(Clone, Copy)]
pub(super) struct Dialect {
    /// The bytes that end a field.
    stops: [bool; 256],
    /// Whether a bar sets the outgroup apart, as in `a,b|c` and `c|a,b`.
    has_bar: bool,
}

/// The fields of a line. With a bar, the pair comes first.
#[derive(Default)]
pub(super) struct Fields<'a> {
    pub values: Vec<Cow<'a, str>>,
    bars: usize,
}

impl Dialect {
    /// The one that makes triplets of the most `lines`.
    pub fn of<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> Self {
        let all = [false, true].into_iter().flat_map(|has_bar| {
            SEPARATORS.map(|separators| {
                let stops = |c: char| separators.contains(c) || has_bar && c == '|';
                Self { stops: std::array::from_fn(|byte| stops(byte as u8 as char)), has_bar }
            })
        });
        let best = all.rev().max_by_key(|dialect| dialect.fit(lines.clone()));
        best.expect("there are dialects")
    }

    /// The lines that are triplets; whether each has a weight, which another dialect might take
    /// for the end of a name; and the lines that are at least long enough.
    fn fit<'a>(&self, lines: impl Iterator<Item = &'a str>) -> (usize, bool, usize) {
        let (mut triplets, mut weighted, mut long) = (0, 0, 0);
        let mut fields = Fields::default();
        for line in lines {
            if self.split(line, &mut fields).is_err() || self.has_bar && fields.bars != 1 {
                continue;
            }
            let values = &fields.values;
            let has_weight = values.len() == 4 && is_number(&values[3]);
            let has_stray_bar =
                values.iter().any(|value| value.starts_with('|') || value.ends_with('|'));
            triplets += usize::from((values.len() == 3 || has_weight) && !has_stray_bar);
            weighted += usize::from(has_weight && !has_stray_bar);
            long += usize::from(values.len() >= 3);
        }
        (triplets, weighted > 0 && weighted == triplets, long)
    }

    /// The fields up to any fault.
    pub fn fields<'a>(&self, line: &'a str) -> Fields<'a> {
        let mut fields = Fields::default();
        let _ = self.split(line, &mut fields);
        fields
    }

    /// Fails with the offset of a quote that is not closed.
    pub fn split<'a>(&self, line: &'a str, fields: &mut Fields<'a>) -> Result<(), usize> {
        fields.values.clear();
        fields.bars = 0;
        let mut outgroup_is_first = false;
        let mut rest = self.unpadded(line);
        while !(rest.is_empty() || fields.values.len() >= 3 && rest.starts_with("# ")) {
            let (value, after) = match self.quoted(rest) {
                Some(found) => found,
                None if rest.starts_with('"') => return Err(line.len() - rest.len()),
                None => {
                    let end = rest.bytes().position(|byte| self.stops[usize::from(byte)]);
                    let (value, after) = rest.split_at(end.unwrap_or(rest.len()));
                    (value.trim().into(), after)
                }
            };
            fields.values.push(value);
            rest = self.unpadded(after);
            if self.is_at_stop(rest) {
                if self.has_bar && rest.starts_with('|') {
                    fields.bars += 1;
                    outgroup_is_first = fields.values.len() == 1;
                }
                rest = self.unpadded(&rest[1..]);
            }
        }
        while fields.values.pop_if(|value| value.is_empty()).is_some() {}
        if outgroup_is_first && fields.values.len() >= 3 {
            fields.values[..3].rotate_left(1);
        }
        Ok(())
    }

    /// The field in quotes that starts `text`, and what follows. Quotes inside it are doubled.
    #[inline]
    fn quoted<'a>(&self, text: &'a str) -> Option<(Cow<'a, str>, &'a str)> {
        let (quote, doubled) = match text.as_bytes()[0] {
            b'"' => ("\"", "\"\""),
            b'\'' => ("'", "''"),
            _ => return None,
        };
        let mut end = 1 + text[1..].find(quote)?;
        while text[end..].starts_with(doubled) {
            end += 2 + text[end + 2..].find(quote)?;
        }
        let (inside, after) = (&text[1..end], &text[end + 1..]);
        let next = self.unpadded(after);
        let value = if inside.contains(quote) {
            inside.replace(doubled, quote).into()
        } else {
            inside.into()
        };
        (next.is_empty() || self.is_at_stop(after) || self.is_at_stop(next))
            .then_some((value, after))
    }

    fn is_at_stop(&self, text: &str) -> bool {
        text.bytes().next().is_some_and(|byte| self.stops[usize::from(byte)])
    }

    #[inline]
    fn unpadded<'a>(&self, text: &'a str) -> &'a str {
        let tabs_pad = self.stops[usize::from(b' ')] || !self.stops[usize::from(b'\t')];
        &text[text.bytes().take_while(|&byte| byte == b' ' || byte == b'\t' && tabs_pad).count()..]
    }
}

/// Also with a decimal comma.
pub(super) fn is_number(text: &str) -> bool {
    text.replace(',', ".").parse::<f64>().is_ok()
}
