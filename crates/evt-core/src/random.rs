//! Random numbers that repeat on any number of threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use rand::{Rng, RngCore, SeedableRng, distr::Open01, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, Gamma, StandardNormal};
use rayon::prelude::*;

use crate::Progress;

/// The seed of every method unless another is set.
pub const DEFAULT_SEED: u64 = 1;

/// One of 2⁶⁴ independent ChaCha streams of a seed.
#[derive(Debug, Clone)]
pub struct Stream(ChaCha8Rng);

impl Stream {
    /// Stream number `index` of `seed`.
    pub fn new(seed: u64, index: u64) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(index);
        Self(generator)
    }

    /// A uniform draw strictly between 0 and 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.0.sample(Open01)
    }

    /// A standard normal draw.
    #[inline]
    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// An exponential draw with mean 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        self.0.sample(Exp1)
    }

    /// A gamma draw of unit scale; NaN unless `shape` is positive.
    pub fn gamma(&mut self, shape: f64) -> f64 {
        Gamma::new(shape, 1.0).map_or(f64::NAN, |law| self.0.sample(law))
    }

    /// −1 or 1, with equal chances.
    #[inline]
    pub fn sign(&mut self) -> f64 {
        if self.0.random() { 1.0 } else { -1.0 }
    }

    /// A uniform index below `length`; 0 when `length` is 0.
    #[inline]
    pub fn index(&mut self, length: usize) -> usize {
        self.0.random_range(0..length.max(1))
    }

    /// Puts the items in a uniformly random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }

    /// A seed for a nested computation.
    pub fn seed(&mut self) -> u64 {
        self.0.next_u64()
    }
}

/// Runs `task` `count` times in parallel, replication `i` on stream `i` of `seed`, and returns
/// the results in that order.
pub fn replicate<T: Send>(
    count: usize,
    seed: u64,
    progress: &Progress,
    task: impl Fn(&mut Stream) -> T + Sync,
) -> Vec<T> {
    let done = AtomicUsize::new(0);
    let run = |index: usize| {
        let result = task(&mut Stream::new(seed, index as u64));
        progress.report(done.fetch_add(1, Ordering::Relaxed) + 1, count);
        result
    };
    (0..count)
        .into_par_iter()
        .with_max_len(16)
        .map(run)
        .collect()
}

/// The first `count` Halton points of the unit cube, one after another, leaving out the origin.
pub fn halton(count: usize, dimension: usize) -> Vec<f64> {
    let is_prime = |&n: &usize| (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor));
    let bases: Vec<usize> = (2..).filter(is_prime).take(dimension).collect();
    let mirror = |mut index: usize, base: usize| {
        let (mut value, mut place) = (0.0, 1.0);
        while index > 0 {
            place /= base as f64;
            value += place * (index % base) as f64;
            index /= base;
        }
        value
    };
    (1..=count)
        .flat_map(|index| bases.iter().map(move |&base| mirror(index, base)))
        .collect()
}
