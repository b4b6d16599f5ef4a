//! One dimension of a grid: its cells, and smoothing along it.

use evt_core::{Error, Result, check};

/// Increasing nodes mapped onto [0, 1].
pub(crate) struct Axis {
    /// Distances between neighbouring nodes.
    gaps: Vec<f64>,
    /// Widths of the cells, which meet at the midpoints between nodes.
    pub(crate) widths: Vec<f64>,
}

impl Axis {
    pub(crate) fn validate(nodes: &[f64]) -> Result<()> {
        check::finite("the grid", nodes)?;
        let (Some(first), Some(last)) = (nodes.first(), nodes.last()) else {
            return Err(Error::too_few("grid nodes", 0, 1, "supply a grid"));
        };
        if let Some(before) = nodes.windows(2).position(|pair| pair[0] >= pair[1]) {
            return Err(Error::out_of_range(
                format!("grid node {}", before + 2),
                nodes[before + 1],
                format!("above the node before it, {}", nodes[before]),
            ));
        }
        check::finite("the span of the grid", &[last - first])
    }

    /// The axis of nodes that have passed [`Axis::validate`].
    pub(crate) fn new(nodes: &[f64]) -> Self {
        let span = nodes[nodes.len() - 1] - nodes[0];
        let gap = |pair: &[f64]| (pair[1] - pair[0]) / span;
        let gaps: Vec<f64> = nodes.windows(2).map(gap).collect();
        // A lone node has the whole interval to itself.
        let mut widths = vec![f64::from(gaps.is_empty()); nodes.len()];
        for (left, gap) in gaps.iter().enumerate() {
            widths[left] += gap / 2.0;
            widths[left + 1] += gap / 2.0;
        }
        Self { gaps, widths }
    }

    /// Replaces `u`, found at every `stride`-th value, by the minimiser of
    /// `∫(v − u)² + length² ∫v′²`. The system is tridiagonal, and is solved in a form with no
    /// subtraction, which stays accurate for any length.
    pub(crate) fn smooth(&self, values: &mut [f64], stride: usize, length: f64) {
        // Forward: each node becomes a weighted mean of itself and all that lies to its left.
        let mut pulls = Vec::with_capacity(self.gaps.len());
        let mut mass = self.widths[0];
        for (left, gap) in self.gaps.iter().enumerate() {
            let pull = 1.0 / (1.0 + mass * gap / (length * length));
            let (carried, own) = (pull * mass, self.widths[left + 1]);
            mass = carried + own;
            let (from, to) = (left * stride, (left + 1) * stride);
            values[to] = (carried * values[from] + own * values[to]) / mass;
            pulls.push(pull);
        }
        // Backward: each node is pulled towards its finished right neighbour.
        for (left, pull) in pulls.iter().enumerate().rev() {
            let (to, from) = (left * stride, (left + 1) * stride);
            values[to] = (1.0 - pull) * values[to] + pull * values[from];
        }
    }
}
