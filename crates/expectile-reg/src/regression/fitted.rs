//! A location and a scale at every row of a sample.

#[derive(Debug, Clone, Default)]
pub(super) struct Fitted {
    pub(super) location: Vec<f64>,
    pub(super) scale: Vec<f64>,
}

impl Fitted {
    pub(super) fn standardise(&self, values: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let rows = values.into_iter().zip(&self.location).zip(&self.scale);
        rows.map(|((value, location), scale)| (value - location) / scale)
            .collect()
    }
}
