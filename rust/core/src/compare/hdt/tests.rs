//! The whole engine against the oracle and the scan.

use super::*;
use crate::compare::scan;
use crate::testing::{brute_force, for_random_pairs, pair};

const KINDS: [Kind; 2] = [Kind::Triplet, Kind::Quartet];

#[test]
fn equals_the_oracle() {
    let control = Control::with_threads(1);
    for (rounds, sizes) in [(3000, 4..14), (200, 14..45)] {
        for_random_pairs(rounds, sizes, |pair, case| {
            for kind in KINDS {
                let counts = count(pair, kind, &control).unwrap();
                assert_eq!(counts, brute_force(pair, kind), "{kind:?}, {case}");
            }
        });
    }
}

#[test]
fn equals_the_scan() {
    let control = Control::with_threads(1);
    for (rounds, sizes) in [(300, 45..500), (30, 500..5000)] {
        for_random_pairs(rounds, sizes, |pair, case| {
            for kind in KINDS {
                let counts = count(pair, kind, &control).unwrap();
                assert_eq!(counts, scan::count(pair, kind, &control).unwrap(), "{kind:?}, {case}");
            }
        });
    }
}

#[test]
fn stops_when_asked() {
    let tree = "((a,b),c,(d,e));".parse().unwrap();
    let control = Control::with_threads(1);
    control.stop();
    for kind in KINDS {
        assert!(matches!(count(&pair(&tree, &tree), kind, &control), Err(Error::Interrupted)));
    }
}
