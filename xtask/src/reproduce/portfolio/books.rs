//! Books drawn at random on a set of prices.

use evt_core::random::Stream;

/// The books are part of the design, so they do not follow the seed of a run.
const SEED: u64 = 25;
/// Of each kind, on each set of prices. Every second one is set aside.
const BOOKS_PER_KIND: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Long,
    Neutral,
    Pair,
}

pub(super) struct Holdings {
    /// Whether it played no part in the tuning.
    pub(super) is_set_aside: bool,
    pub(super) amounts: Vec<f64>,
}

pub(super) fn draw(positions: usize) -> Vec<Holdings> {
    let mut stream = Stream::new(SEED, positions as u64);
    let kinds = [Kind::Long, Kind::Neutral, Kind::Pair];
    let book = |index: usize| {
        let kind = kinds[index / BOOKS_PER_KIND];
        let mut order: Vec<usize> = (0..positions).collect();
        stream.shuffle(&mut order);
        let held = match kind {
            Kind::Pair => 2,
            _ => positions - stream.index(positions / 2),
        };
        let mut sizes: Vec<f64> = (0..held).map(|_| stream.exponential()).collect();
        if kind != Kind::Long {
            let (long, short) = sizes.split_at_mut(held / 2);
            for (side, sign) in [(long, 1.0), (short, -1.0)] {
                let total: f64 = side.iter().sum();
                side.iter_mut().for_each(|size| *size *= sign / total);
            }
        }
        let mut amounts = vec![0.0; positions];
        for (position, size) in order.into_iter().zip(sizes) {
            amounts[position] = size;
        }
        Holdings {
            is_set_aside: index % 2 == 1,
            amounts,
        }
    };
    (0..kinds.len() * BOOKS_PER_KIND).map(book).collect()
}
