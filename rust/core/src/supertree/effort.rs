//! A limit on work that is counted in steps, so that results do not depend on the clock.

use crate::{Control, Result};

/// A step is one look at a triplet or a node.
pub(super) struct Effort<'a> {
    pub control: &'a Control,
    left: u64,
}

impl<'a> Effort<'a> {
    pub fn new(steps: u64, control: &'a Control) -> Self {
        Self { control, left: steps }
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.left = self.left.saturating_sub(steps as u64);
        self.control.check()
    }

    pub fn is_spent(&self) -> bool {
        self.left == 0
    }
}
