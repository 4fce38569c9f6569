//! The places where programs put a branch's support.

/// Keys of `[&key=value]` and NHX comments that hold a support.
const KEYS: [&[u8]; 6] = [b"support", b"posterior", b"prob", b"bootstrap", b"label", b"B"];

/// The support that an inner label states: a number, or the last of several between slashes,
/// which is where IQ-TREE puts the bootstrap.
///
/// ```
/// use triquart::read::support_in_label;
///
/// assert_eq!(["95", "88.4/97", "N1"].map(support_in_label), [Some(95.0), Some(97.0), None]);
/// ```
pub fn support_in_label(label: &str) -> Option<f64> {
    label.rsplit('/').next().and_then(|last| number(last.as_bytes()))
}

/// The support in the text between brackets: `87`, `&posterior=0.9,...` or `&&NHX:B=87:...`.
/// A bare number counts only on an inner node.
pub(super) fn support_in_comment(comment: &[u8], inner: bool) -> Option<f64> {
    let Some(fields) = comment.strip_prefix(b"&") else {
        return number(comment).filter(|_| inner);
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

fn number(text: &[u8]) -> Option<f64> {
    let value: f64 = std::str::from_utf8(text.trim_ascii()).ok()?.parse().ok()?;
    value.is_finite().then_some(value)
}
