//! Sorting floats by distributing them into buckets, which is most of the cost of a Hill plot.
//!
//! A float's bits grow like its logarithm, so equal steps of bits split a heavy-tailed sample
//! fairly evenly. One pass leaves buckets that fit in the cache, and a second leaves each value
//! within a few places of its own.

use std::array::from_fn;

/// Below this length the standard library's sort is as fast.
const SHORT: usize = 64;

/// Up to this length a run fits in the cache, and gets about one bucket for each value.
const CACHED: usize = 1 << 18;

/// Longer runs get this many bits of buckets, few enough that their write positions stay cached.
const COARSE_BITS: u32 = 11;

/// Buckets up to this length are left to the final insertion sort.
const TINY: usize = 16;

/// Values are read this many at a time before any is written. Otherwise a processor that does not
/// let a read overtake a write, as in many virtual machines, handles them strictly one by one.
const GROUP: usize = 8;

/// The finite `values` from the largest down.
pub(crate) fn decreasing(values: &[f64]) -> Vec<f64> {
    let mut sorted = vec![0.0; values.len()];
    distribute(values, &mut sorted);
    sorted
}

/// The indices that put `values` in decreasing order, ties in their own order.
pub(crate) fn decreasing_order(values: &[f64]) -> Vec<usize> {
    // One word sorts faster than a pair: the index takes the place of the key's last bits, and
    // the few values that differ only there are put right afterwards.
    let index_bits = (values.len() as u64).next_power_of_two() - 1;
    let pack = |(&value, index): (&f64, u64)| key(value) & !index_bits | index;
    let mut words: Vec<u64> = values.iter().zip(0..).map(pack).collect();
    words.sort_unstable();
    let index = |word: u64| (word & index_bits) as usize;
    for run in words
        .chunk_by_mut(|a, b| a ^ b <= index_bits)
        .filter(|run| run.len() > 1)
    {
        run.sort_by_key(|&word| key(values[index(word)]));
    }
    words.into_iter().map(index).collect()
}

/// An integer that grows as the value falls.
#[inline]
fn key(value: f64) -> u64 {
    let bits = value.to_bits();
    bits ^ (((!bits as i64) >> 63) as u64 >> 1)
}

#[multiversion::multiversion(targets = "simd")]
fn key_range(values: &[f64]) -> (u64, u64) {
    let (mut low, mut high) = (u64::MAX, 0);
    for &value in values {
        (low, high) = (low.min(key(value)), high.max(key(value)));
    }
    (low, high)
}

/// Writes `source` into `target` in order. Each level of recursion uses up at least 7 bits.
fn distribute(source: &[f64], target: &mut [f64]) {
    let (low, high) = key_range(source);
    if source.len() < SHORT || low == high {
        target.copy_from_slice(source);
        target.sort_unstable_by_key(|&v| key(v));
        return;
    }
    let bits = if source.len() > CACHED {
        COARSE_BITS
    } else {
        source.len().ilog2() + 1
    };
    let shift = ((high - low).ilog2() + 1).saturating_sub(bits);
    let bucket = |value: f64| ((key(value) - low) >> shift) as usize;

    let mut next = vec![0_usize; ((high - low) >> shift) as usize + 1];
    let buckets = |group: &[f64; GROUP]| -> [usize; GROUP] { from_fn(|i| bucket(group[i])) };
    let (groups, rest) = source.as_chunks::<GROUP>();
    for group in groups {
        for bucket in buckets(group) {
            next[bucket] += 1;
        }
    }
    rest.iter().for_each(|&value| next[bucket(value)] += 1);
    let (mut start, mut crowded) = (0, Vec::new());
    for place in &mut next {
        let end = start + std::mem::replace(place, start);
        if end - start > TINY {
            crowded.push(start..end);
        }
        start = end;
    }
    let mut take_place = |bucket: usize| {
        next[bucket] += 1;
        next[bucket] - 1
    };
    for &group in groups {
        let mut places = buckets(&group);
        for place in &mut places {
            *place = take_place(*place);
        }
        for i in 0..GROUP {
            target[places[i]] = group[i];
        }
    }
    for &value in rest {
        target[take_place(bucket(value))] = value;
    }

    let (mut done, mut scratch) = (0, Vec::new());
    for range in crowded {
        insertion_sort(&mut target[done..range.start]);
        done = range.end;
        scratch.clear();
        scratch.extend_from_slice(&target[range.clone()]);
        distribute(&scratch, &mut target[range]);
    }
    insertion_sort(&mut target[done..]);
}

/// For values that are nearly in order. Most are in place or one step from it, and that step is
/// taken without a branch.
fn insertion_sort(values: &mut [f64]) {
    let Some(&(mut smallest)) = values.first() else {
        return;
    };
    for end in 1..values.len() {
        let value = values[end];
        let larger = if value > smallest { value } else { smallest };
        smallest = if value > smallest { smallest } else { value };
        values[end] = smallest;
        let mut place = end - 1;
        while place > 0 && values[place - 1] < larger {
            values[place] = values[place - 1];
            place -= 1;
        }
        values[place] = larger;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    #[test]
    fn it_agrees_with_the_standard_sort() {
        let shapes: [fn(&mut Stream) -> f64; 5] = [
            |s| s.normal(),
            |s| s.uniform().powf(-0.5),
            |s| (3.0 * s.normal()).round(),
            |s| s.sign() * (700.0 * s.uniform()).exp(),
            |s| 1.0 + s.index(1_000) as f64 * f64::EPSILON,
        ];
        for (shape, length) in shapes
            .iter()
            .flat_map(|s| [0, 1, 63, 3_000, 270_000].map(|n| (s, n)))
        {
            let mut stream = Stream::new(1, 0);
            let values: Vec<f64> = (0..length).map(|_| shape(&mut stream)).collect();
            let mut expected = values.clone();
            expected.sort_by(|a, b| b.total_cmp(a));
            assert_eq!(decreasing(&values), expected);
            let ordered: Vec<f64> = decreasing_order(&values)
                .iter()
                .map(|&i| values[i])
                .collect();
            assert_eq!(ordered, expected);
        }
    }
}
