//! The Halton sequence.

/// Points 1 to `count` in `(0, 1)^dimension`, one after the other.
pub(super) fn halton(count: usize, dimension: usize) -> Vec<f64> {
    let is_prime = |n: &usize| (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor));
    let bases: Vec<usize> = (2..).filter(is_prime).take(dimension).collect();
    let point = |index| bases.iter().map(move |&base| radical_inverse(index, base));
    (1..=count).flat_map(point).collect()
}

fn radical_inverse(mut index: usize, base: usize) -> f64 {
    let (mut value, mut place) = (0.0, 1.0);
    while index > 0 {
        place /= base as f64;
        value += place * (index % base) as f64;
        index /= base;
    }
    value
}
