//! A list of distinct names that can be searched.
//!
//! The table is our own because a million look-ups are a million cache misses, three times over:
//! slot, bounds, text. Doing each stage for a batch of names lets the misses overlap.

use std::hash::{BuildHasher, Hasher};
use std::ops::{Deref, Range};

use foldhash::fast::RandomState;

use super::{Strings, shown};
use crate::NONE;
use crate::simd::prefetch;

const BATCH: usize = 64;

/// Why a list of strings cannot name leaves. Each holds the position of the culprit.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum NameFault {
    /// An empty name.
    #[error("a leaf has no name")]
    Missing(usize),
    /// The second use of a name.
    #[error("the leaf name {} occurs more than once", shown(.1))]
    Repeated(usize, String),
}

impl From<NameFault> for crate::Error {
    fn from(fault: NameFault) -> Self {
        Self::Invalid(fault.to_string())
    }
}

/// Leaf names, none empty and none repeated.
///
/// ```
/// let names = triquart::names::Names::new(["ash", "elm"].into_iter().collect()).unwrap();
/// assert_eq!((names.find("elm"), names.find("oak")), (Some(1), None));
/// ```
#[derive(Clone, Debug)]
pub struct Names {
    list: Strings,
    hasher: RandomState,
    /// Open addressing. A slot holds a position in its low bits, and bits of the hash above them.
    slots: Vec<u32>,
}

impl Names {
    /// Checks and indexes `list`.
    pub fn new(list: Strings) -> Result<Self, NameFault> {
        let slots = vec![NONE; (list.len() * 3 / 2 + 1).next_power_of_two()];
        let mut names = Self { list, hasher: RandomState::default(), slots };
        let mut hashes = [0; BATCH];
        for batch in batches(0..names.len()) {
            names.warm_up(&names.list, batch.clone(), &mut hashes);
            for (position, &hash) in batch.zip(&hashes) {
                let name = names.list.get(position);
                if name.is_empty() {
                    return Err(NameFault::Missing(position));
                }
                match names.probe(hash, |other| names.list.get(other) == name) {
                    Ok(_) => return Err(NameFault::Repeated(position, name.into())),
                    Err(free) => names.slots[free] = names.tag(hash) | position as u32,
                }
            }
        }
        Ok(names)
    }

    /// The position of exactly this name.
    pub fn find(&self, name: &str) -> Option<u32> {
        self.probe(self.hash(name.as_bytes()), |other| self.list.get(other) == name).ok()
    }

    /// Fills `found` with the positions here of `wanted[start..]`, or `NONE`.
    pub(super) fn find_all(&self, wanted: &Strings, start: usize, found: &mut [u32]) {
        let mut hashes = [0; BATCH];
        let mut spans = [const { 0..0 }; BATCH];
        let text = self.list.bytes();
        for (batch, found) in batches(start..start + found.len()).zip(found.chunks_mut(BATCH)) {
            self.warm_up(wanted, batch.clone(), &mut hashes);
            for (found, &hash) in found.iter_mut().zip(&hashes) {
                *found = self.probe(hash, |_| true).unwrap_or(NONE);
                self.list.prefetch_span(*found as usize);
            }
            for (span, &found) in spans.iter_mut().zip(&*found) {
                *span = if found == NONE { 0..0 } else { self.list.span(found as usize) };
                prefetch(text, span.start);
                prefetch(text, span.end.max(span.start + 8) - 1);
            }
            for ((found, span), index) in found.iter_mut().zip(&spans).zip(batch) {
                if *found != NONE && !same(text, span, wanted.bytes(), &wanted.span(index)) {
                    *found = self.find(wanted.get(index)).unwrap_or(NONE);
                }
            }
        }
    }

    /// Hashes a batch, and reads its slots into the cache.
    fn warm_up(&self, list: &Strings, batch: Range<usize>, hashes: &mut [u64; BATCH]) {
        for (hash, index) in hashes.iter_mut().zip(batch) {
            *hash = self.hash(&list.bytes()[list.span(index)]);
            prefetch(&self.slots, *hash as usize & self.mask());
        }
    }

    /// The position that `accept` takes among those with this hash, or else the free slot.
    #[inline]
    fn probe(&self, hash: u64, accept: impl Fn(usize) -> bool) -> Result<u32, usize> {
        let (mask, tag) = (self.mask(), self.tag(hash));
        let mut at = hash as usize & mask;
        loop {
            let slot = self.slots[at];
            if slot == NONE {
                return Err(at);
            }
            let position = slot ^ tag;
            if position as usize <= mask && accept(position as usize) {
                return Ok(position);
            }
            at = (at + 1) & mask;
        }
    }

    #[inline]
    fn hash(&self, name: &[u8]) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(name);
        hasher.finish()
    }

    #[inline]
    fn mask(&self) -> usize {
        self.slots.len() - 1
    }

    #[inline]
    fn tag(&self, hash: u64) -> u32 {
        (hash >> 32) as u32 & !(self.mask() as u32)
    }
}

impl Deref for Names {
    type Target = Strings;

    fn deref(&self) -> &Strings {
        &self.list
    }
}

/// Up to eight bytes from the start of a name.
#[inline]
fn start_of(text: &[u8], name: &Range<usize>) -> u64 {
    let mut bytes = [0; 8];
    match text[name.start..].first_chunk() {
        Some(&eight) => bytes = eight,
        None => bytes[..name.len()].copy_from_slice(&text[name.clone()]),
    }
    u64::from_le_bytes(bytes) & u64::MAX.unbounded_shr(64 - 8 * name.len().min(8) as u32)
}

/// For short names, a call of `memcmp` would cost more than the whole look-up.
#[inline]
fn same(text: &[u8], name: &Range<usize>, other_text: &[u8], other: &Range<usize>) -> bool {
    name.len() == other.len()
        && start_of(text, name) == start_of(other_text, other)
        && (name.len() <= 8 || text[name.clone()] == other_text[other.clone()])
}

fn batches(all: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let end = all.end;
    all.step_by(BATCH).map(move |start| start..end.min(start + BATCH))
}
