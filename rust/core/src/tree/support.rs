//! Supports that are written as labels.

/// The support that an inner label states: a number, or the last of several between slashes,
/// which is where IQ-TREE puts the bootstrap.
pub(crate) fn support_in_label(label: &str) -> Option<f64> {
    let value: f64 = label.rsplit('/').next()?.trim_ascii().parse().ok()?;
    value.is_finite().then_some(value)
}
