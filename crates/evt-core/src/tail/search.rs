//! Maximising along one parameter, with no derivatives.

/// Ordered first by how nearly a point is allowed, which is zero if it is, and then by its merit.
/// So a search walks into the allowed region and then across it, with no boundary to be found.
pub(super) type Score = (f64, f64);

/// Enough golden sections to use up half the digits, which is all that a maximum has.
const SECTIONS: usize = 36;

/// The best score, and what came with it, among `centre + step × (−reach ..= reach)` and then
/// between the neighbours of the best of those.
pub(super) fn maximise<T>(
    centre: f64,
    step: f64,
    reach: i32,
    objective: impl Fn(f64) -> (Score, T),
) -> (Score, T) {
    let at = |position: f64| {
        let (score, found) = objective(position);
        let is_lost = score.0.is_nan() || score.1.is_nan();
        (if is_lost { (f64::MIN, 0.0) } else { score }, found)
    };
    let (mut position, mut best) = (centre, at(centre));
    for other in (-reach..=reach).filter(|&node| node != 0) {
        let other = centre + step * f64::from(other);
        let challenger = at(other);
        if challenger.0 > best.0 {
            (position, best) = (other, challenger);
        }
    }
    let (mut near, mut far) = (position - step, position + step);
    for _ in 0..SECTIONS {
        if (near - position).abs() > (far - position).abs() {
            (near, far) = (far, near);
        }
        let other = position + 0.381_966 * (far - position);
        let challenger = at(other);
        if challenger.0 > best.0 {
            (near, position, best) = (position, other, challenger);
        } else {
            far = other;
        }
    }
    best
}
