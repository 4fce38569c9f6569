//! Supports that are written in comments.

use crate::tree::support_in_label;

/// Keys of `[&key=value]` and NHX comments that hold a support.
const KEYS: [&[u8]; 6] = [b"support", b"posterior", b"prob", b"bootstrap", b"label", b"B"];

/// The support in the text between brackets: `87`, `&posterior=0.9,...` or `&&NHX:B=87:...`.
/// A bare number counts only on an inner node.
pub(super) fn support_in_comment(comment: &[u8], inner: bool) -> Option<f64> {
    let Some(fields) = comment.strip_prefix(b"&") else {
        return std::str::from_utf8(comment).ok().filter(|_| inner).and_then(support_in_label);
    };
    memchr::memchr_iter(b'=', fields).find_map(|equals| {
        let is_separator = |byte: &u8| matches!(byte, b',' | b':');
        let key = fields[..equals].rsplitn(2, |byte| is_separator(byte) || *byte == b'=').next()?;
        let key = KEYS.into_iter().find(|&known| known == key.trim_ascii())?;
        let value = fields[equals + 1..].split(is_separator).next()?;
        let value = std::str::from_utf8(value).ok()?.trim_matches('"');
        support_in_label(value).filter(|_| inner || key == b"support")
    })
}
