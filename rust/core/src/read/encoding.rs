//! Bytes to text.

use std::borrow::Cow;

use crate::{Result, memory};

/// The characters of Windows-1252 that are not those of Latin-1, from byte 0x80 on.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
/// Shorter tokens are not worth a look at the memory.
const LONG_TOKEN: usize = 1 << 18;
/// A token is decoded, unquoted, tagged and stored, in lists that double as they grow.
const COPIES: u128 = 4;

/// UTF-8 where the bytes are that, else Windows-1252.
#[inline]
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(windows_1252).collect(), Cow::from)
}

/// [`decode`], if there is room for the copies that a reader makes of a token.
#[inline]
pub(super) fn decode_token(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if bytes.len() > LONG_TOKEN {
        // A character of Windows-1252 takes up to three bytes in UTF-8.
        let widening = if std::str::from_utf8(bytes).is_ok() { 1 } else { 3 };
        memory::require(COPIES * widening * bytes.len() as u128, "reading a very long name")?;
    }
    Ok(decode(bytes))
}

fn windows_1252(&byte: &u8) -> char {
    let special = byte.checked_sub(0x80).and_then(|index| WINDOWS_1252.chars().nth(index.into()));
    special.unwrap_or(byte.into())
}
