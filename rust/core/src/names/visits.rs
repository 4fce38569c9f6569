//! Many visits to a large array, put in an order that is kind to memory.

/// The visits that are ordered together. They and their names fit in the cache.
pub(super) const BATCH: usize = 1 << 16;
/// Within a region the order is free, so that one round of counting sorts them.
const REGIONS: usize = 256;
/// An array with fewer entries stays in the cache whatever the order.
const LARGE: usize = 1 << 19;

/// The name at `index` wants to look at `place`.
#[derive(Clone, Copy, Default)]
pub(super) struct Visit {
    pub place: u32,
    pub index: u32,
}

#[derive(Default)]
pub(super) struct Visits {
    pub list: Vec<Visit>,
    /// A short key for each name of the batch, in the order of the names.
    pub keys: Vec<u64>,
    spare: Vec<Visit>,
}

impl Visits {
    /// Orders them by region of an array of `size` entries, a power of two, so that a batch loads
    /// each page once. Higher bits of a place are ignored, and equal places keep their order.
    pub fn sort(&mut self, size: usize) {
        if size < LARGE {
            return;
        }
        let shift = (size / REGIONS).ilog2();
        let region = |visit: &Visit| (visit.place >> shift) as usize % REGIONS;
        let (mut next, mut total) = ([0; REGIONS], 0);
        self.list.iter().for_each(|visit| next[region(visit)] += 1);
        for start in &mut next {
            (*start, total) = (total, total + *start);
        }
        self.spare.resize(self.list.len(), Visit::default());
        for visit in &self.list {
            self.spare[next[region(visit)]] = *visit;
            next[region(visit)] += 1;
        }
        std::mem::swap(&mut self.list, &mut self.spare);
    }

    /// The visit that comes some `steps` after `at`, or else the last.
    #[inline]
    pub fn ahead(&self, at: usize, steps: usize) -> Visit {
        self.list[(at + steps).min(self.list.len() - 1)]
    }
}
