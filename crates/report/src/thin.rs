//! Reduces data, already in pixels, to what a picture can show. Extremes always survive.

use std::collections::HashSet;

pub(crate) type Pixel = (f64, f64);

const MOST_DOTS: usize = 4000;

fn same_column(a: f64, b: f64) -> bool {
    a.floor() == b.floor()
}

/// Keeps the first, lowest, highest and last point of each pass through a pixel column, which
/// draws the same picture as the whole line.
pub(crate) fn line(points: &[Pixel]) -> Vec<Pixel> {
    let mut kept = Vec::new();
    for pass in points.chunk_by(|a, b| same_column(a.0, b.0)) {
        let (lowest, highest) = extremes(pass, |point| point.1);
        let mut chosen = [0, lowest, highest, pass.len() - 1];
        chosen.sort_unstable();
        kept.extend(chosen.map(|index| pass[index]));
    }
    kept.dedup_by(|a, b| same_column(a.0, b.0) && (a.1 - b.1).abs() < 0.25);
    kept
}

/// Keeps the envelope of `(x, top, bottom)` in each pixel column.
pub(crate) fn band(limits: &[(f64, f64, f64)]) -> Vec<(f64, f64, f64)> {
    let widest = |a: (f64, f64, f64), b: (f64, f64, f64)| (a.0, a.1.min(b.1), a.2.max(b.2));
    let columns = limits.chunk_by(|a, b| same_column(a.0, b.0));
    columns
        .filter_map(|column| column.iter().copied().reduce(widest))
        .collect()
}

/// Keeps one dot in each cell of a grid, coarsened until few enough remain. An outlier has its
/// cell to itself, so only crowds are thinned.
pub(crate) fn dots(points: &[Pixel]) -> Vec<Pixel> {
    if points.is_empty() {
        return Vec::new();
    }
    let (left, right) = extremes(points, |point| point.0);
    let (top, bottom) = extremes(points, |point| point.1);
    let mut kept = [left, right, top, bottom]
        .map(|index| points[index])
        .to_vec();
    kept.extend(points);
    let mut cell = 1.0;
    loop {
        let mut taken = HashSet::new();
        let mut seen = 0;
        kept.retain(|&(x, y)| {
            seen += 1;
            taken.insert(((x / cell) as i32, (y / cell) as i32)) || seen <= 4
        });
        if kept.len() <= MOST_DOTS {
            return kept;
        }
        cell *= 1.5;
    }
}

/// The indices of the smallest and largest `key`.
fn extremes(points: &[Pixel], key: impl Fn(&Pixel) -> f64) -> (usize, usize) {
    let order = |a: &usize, b: &usize| key(&points[*a]).total_cmp(&key(&points[*b]));
    let indices = 0..points.len();
    (
        indices.clone().min_by(order).unwrap_or(0),
        indices.max_by(order).unwrap_or(0),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn noise_with_spike() -> (Vec<Pixel>, Pixel) {
        let wobble = |i: u32| (f64::from(i) / 500.0, 150.0 + 100.0 * f64::from(i).sin());
        let mut points: Vec<_> = (0..200_000).map(wobble).collect();
        points[77_777].1 = 3.0;
        let spike = points[77_777];
        (points, spike)
    }

    #[test]
    fn a_thinned_line_keeps_its_spike() {
        let (points, spike) = noise_with_spike();
        let kept = line(&points);
        assert!(kept.len() <= 4 * 400 && kept.contains(&spike));
    }

    #[test]
    fn thinned_dots_keep_their_outlier() {
        let (points, spike) = noise_with_spike();
        let kept = dots(&points);
        assert!(kept.len() <= MOST_DOTS && kept.contains(&spike));
    }

    #[test]
    fn a_thinned_band_is_the_envelope() {
        let limits = [(0.1, 5.0, 6.0), (0.6, 4.0, 5.5), (1.2, 7.0, 8.0)];
        assert_eq!(band(&limits), [(0.1, 4.0, 6.0), (1.2, 7.0, 8.0)]);
    }
}
