//! The algorithms of Mampentzidis (2019), chapter 4: the approximation, and its three baselines.

pub(super) mod build;
pub(super) mod greedy;
pub(super) mod guaranteed;
