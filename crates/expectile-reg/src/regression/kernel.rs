//! The Epanechnikov Nadaraya–Watson smoother in linear time, by running sums over a sorted index.

/// The kernel windows of the rows of one index, which serve any number of responses.
///
/// Responses and results are in the order of [`Windows::order`].
#[derive(Clone, Debug)]
pub(super) struct Windows {
    order: Vec<u32>,
    /// The sorted index, in bandwidths from its median.
    pub(super) positions: Vec<f64>,
    pub(super) origin: f64,
    bandwidth: f64,
    bounds: Vec<[u32; 2]>,
    /// The sum of the kernel weights `1 − u²` in each window.
    masses: Vec<f64>,
}

/// Cumulative sums of `y`, `y z` and `y z²`, whose differences give any window's weighted sum.
#[derive(Clone, Debug)]
pub(super) struct RunningSums(pub(super) Vec<[f64; 3]>);

impl RunningSums {
    fn new(positions: &[f64], values: impl Iterator<Item = f64>) -> Self {
        let mut sums = Vec::with_capacity(positions.len() + 1);
        let mut total = [0.0; 3];
        sums.push(total);
        sums.extend(positions.iter().zip(values).map(|(z, y)| {
            total = [total[0] + y, total[1] + y * z, total[2] + y * z * z];
            total
        }));
        Self(sums)
    }

    /// `Σ y (1 − (z − centre)²)` over the rows `start..end`.
    fn weighted(&self, [start, end]: [u32; 2], centre: f64) -> f64 {
        let (low, high) = (self.0[start as usize], self.0[end as usize]);
        let [plain, first, second] = [0, 1, 2].map(|i| high[i] - low[i]);
        plain * (1.0 - centre * centre) + 2.0 * centre * first - second
    }
}

impl Windows {
    /// A window with less weight than this holds nothing but rounding error.
    const SMALLEST_MASS: f64 = 1e-4;

    pub(super) fn new(index: &[f64], bandwidth: f64) -> Self {
        let mut rows: Vec<(f64, u32)> = index.iter().copied().zip(0..).collect();
        rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let origin = rows[rows.len() / 2].0;
        let positions: Vec<f64> = rows
            .iter()
            .map(|row| (row.0 - origin) / bandwidth)
            .collect();
        let order = rows.into_iter().map(|row| row.1).collect();
        Self::of_sorted(order, positions, origin, bandwidth)
    }

    /// From increasing positions, and the row of each.
    pub(super) fn of_sorted(
        order: Vec<u32>,
        positions: Vec<f64>,
        origin: f64,
        bandwidth: f64,
    ) -> Self {
        let (mut start, mut end) = (0, 0);
        let slide = |(row, &centre): (usize, &f64)| {
            start += positions[start..row]
                .iter()
                .take_while(|&&z| z <= centre - 1.0)
                .count();
            end = end.max(row + 1);
            end += positions[end..]
                .iter()
                .take_while(|&&z| z < centre + 1.0)
                .count();
            [start as u32, end as u32]
        };
        let bounds: Vec<[u32; 2]> = positions.iter().enumerate().map(slide).collect();
        let ones = RunningSums::new(&positions, std::iter::repeat(1.0));
        let masses = bounds
            .iter()
            .zip(&positions)
            .map(|(&b, &z)| ones.weighted(b, z))
            .collect();
        Self {
            order,
            positions,
            origin,
            bandwidth,
            bounds,
            masses,
        }
    }

    /// The rows by increasing index.
    pub(super) fn order(&self) -> impl ExactSizeIterator<Item = usize> {
        self.order.iter().map(|&row| row as usize)
    }

    /// How many rows each row's window holds.
    pub(super) fn counts(&self) -> impl Iterator<Item = usize> {
        self.bounds
            .iter()
            .map(|[start, end]| (end - start) as usize)
    }

    pub(super) fn sums(&self, values: impl Iterator<Item = f64>) -> RunningSums {
        RunningSums::new(&self.positions, values)
    }

    /// The smooth at every row.
    pub(super) fn smooth(&self, sums: &RunningSums) -> Vec<f64> {
        self.window_sums(sums)
            .map(|(total, mass)| total / mass)
            .collect()
    }

    /// The smooth at every row without that row, or the overall mean if it is alone in its window.
    pub(super) fn leave_one_out(&self, values: &[f64]) -> Vec<f64> {
        let sums = self.sums(values.iter().copied());
        let mean = sums.0[values.len()][0] / values.len() as f64;
        let without = |((total, mass), own): ((f64, f64), &f64)| match mass - 1.0 {
            others if others > Self::SMALLEST_MASS => (total - own) / others,
            _ => mean,
        };
        self.window_sums(&sums).zip(values).map(without).collect()
    }

    fn window_sums(&self, sums: &RunningSums) -> impl Iterator<Item = (f64, f64)> {
        let windows = self.bounds.iter().zip(&self.positions).zip(&self.masses);
        windows.map(|((&bounds, &centre), &mass)| (sums.weighted(bounds, centre), mass))
    }

    /// The smooths of two responses at any value of the index, unless no row is near it.
    pub(super) fn at(
        &self,
        index: f64,
        responses: [&RunningSums; 2],
        ones: &RunningSums,
    ) -> Option<[f64; 2]> {
        let centre = (index - self.origin) / self.bandwidth;
        let start = self.positions.partition_point(|&z| z <= centre - 1.0);
        let end = self
            .positions
            .partition_point(|&z| z < centre + 1.0)
            .max(start);
        let bounds = [start as u32, end as u32];
        let mass = ones.weighted(bounds, centre);
        (mass > Self::SMALLEST_MASS)
            .then(|| responses.map(|sums| sums.weighted(bounds, centre) / mass))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn running_sums_match_the_quadratic_definition() {
        let index: Vec<f64> = (0..300)
            .map(|i| 50.0 + (f64::from(i * i).sin() * 40.0).round() / 20.0)
            .collect();
        let response: Vec<f64> = (0..300).map(|i| f64::from(i).cos()).collect();
        let plain = |centre: f64, skipped: Option<usize>| {
            let kept = (0..300).filter(|&j| Some(j) != skipped);
            let weight = |j: usize| (1.0 - ((index[j] - centre) / 0.3).powi(2)).max(0.0);
            kept.clone().map(|j| weight(j) * response[j]).sum::<f64>()
                / kept.map(weight).sum::<f64>()
        };
        let windows = Windows::new(&index, 0.3);
        let sorted: Vec<f64> = windows.order().map(|row| response[row]).collect();
        let sums = windows.sums(sorted.iter().copied());
        let (smooth, held_out) = (windows.smooth(&sums), windows.leave_one_out(&sorted));
        for (rank, row) in windows.order().enumerate() {
            assert!((smooth[rank] - plain(index[row], None)).abs() < 1e-10);
            assert!((held_out[rank] - plain(index[row], Some(row))).abs() < 1e-10);
        }
        let ones = windows.sums(std::iter::repeat(1.0));
        let [between, _] = windows.at(50.123, [&sums; 2], &ones).unwrap();
        assert!((between - plain(50.123, None)).abs() < 1e-10);
        assert!(windows.at(53.0, [&sums; 2], &ones).is_none());
    }
}
