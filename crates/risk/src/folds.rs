//! Which rows are held out together.

use evt_core::random::Stream;

use crate::cases::Cases;

/// A series is held out in blocks of neighbouring rows, dealt to the folds in turn. A block has about
/// this many rows, but their number is a multiple of both 3 and 5, and within these bounds.
const BLOCK_ROWS: usize = 50;
const BLOCKS: [usize; 2] = [30, 90];

/// The rows of each fold, in order.
pub(crate) fn deal(cases: &Cases, count: usize, seed: u64) -> Vec<Vec<usize>> {
    let mut rows = Vec::from_iter(0..cases.len());
    if !cases.is_series {
        Stream::new(seed, 1).shuffle(&mut rows);
    }
    let blocks = (rows.len() / BLOCK_ROWS)
        .next_multiple_of(15)
        .clamp(BLOCKS[0], BLOCKS[1]);
    let mut folds = vec![Vec::new(); count];
    for (place, &row) in rows.iter().enumerate() {
        folds[place * blocks / rows.len() % count].push(row);
    }
    folds.iter_mut().for_each(|fold| fold.sort_unstable());
    folds
}

/// The rows of all the folds but one, in order.
pub(crate) fn others(folds: &[Vec<usize>], fold: usize) -> Vec<usize> {
    let mut others = [&folds[..fold], &folds[fold + 1..]].concat().concat();
    others.sort_unstable();
    others
}
