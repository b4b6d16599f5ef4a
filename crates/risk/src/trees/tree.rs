//! One small tree, grown where its split gains most.

use super::bins::{BINS, Feature, MISSING};

/// Enough for three or four covariates to act together.
const LEAVES: usize = 12;

/// A leaf has at least this many rows, and is shrunk as if it had this many more with no effect.
const FEWEST_ROWS: f32 = 20.0;
pub(super) const PRIOR_ROWS: f32 = 10.0;

/// A category of this many levels gives about as many splits as a number does.
const PLAIN_LEVELS: f32 = 4.0;

/// A row that has come to `leaf` moves on to a new one if its bin of `feature` is among `bins`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Split {
    pub(super) leaf: u16,
    pub(super) feature: u16,
    pub(super) bins: u64,
}

/// Every row starts in leaf 0, and split `k` makes leaf `k + 1`.
#[derive(Debug, Clone)]
pub(super) struct Tree {
    pub(super) splits: Vec<Split>,
    pub(super) values: Vec<f32>,
}

impl Tree {
    /// The value of a row with these bins. It passes every split, which is quicker than a branch
    /// that cannot be foretold.
    #[inline]
    pub(super) fn value(&self, bins: &[u8]) -> f64 {
        let mut leaf = 0;
        for (new, split) in (1..).zip(&self.splits) {
            let is_among = split.bins >> (bins[usize::from(split.feature)] & MISSING) & 1 == 1;
            leaf = std::hint::select_unpredictable(is_among & (leaf == split.leaf), new, leaf);
        }
        self.values[usize::from(leaf)].into()
    }
}

/// The sum of the scores in a bin, and its number of rows.
type Tally = [f32; 2];

/// What a tree is grown from.
pub(super) struct Soil<'a> {
    pub(super) features: &'a [Feature],
    /// The features that this tree may use.
    pub(super) offered: &'a [usize],
    /// The bin of each feature, row after row.
    pub(super) bins: &'a [u8],
    /// Which way, and how hard, each row pulls.
    pub(super) scores: &'a [f32],
}

struct Leaf {
    rows: Vec<u32>,
    /// For each offered feature.
    tallies: Vec<[Tally; BINS]>,
    /// The gain of its best split, with its feature and bins.
    best: (f32, usize, u64),
}

impl Soil<'_> {
    /// The splits, and the rows of each leaf.
    pub(super) fn grow(&self, rows: Vec<u32>) -> (Vec<Split>, Vec<Vec<u32>>) {
        let tallies = self.tally(&rows);
        let (mut splits, mut leaves) = (Vec::new(), vec![self.leaf(rows, tallies)]);
        while leaves.len() < LEAVES {
            let gain = |&leaf: &usize| leaves[leaf].best.0;
            let best = (0..leaves.len()).max_by(|a, b| gain(a).total_cmp(&gain(b)));
            let Some(at) = best.filter(|leaf| gain(leaf) > 0.0) else {
                break;
            };
            let (_, feature, bins) = leaves[at].best;
            let bin = |row: u32| self.bins[row as usize * self.features.len() + feature];
            let (moved, kept) = divide(&leaves[at].rows, |row| bins >> bin(row) & 1 == 1);
            // The larger side is what the smaller leaves of the whole.
            let moves_fewer = moved.len() < kept.len();
            let fewer = self.tally(if moves_fewer { &moved } else { &kept });
            let mut more = std::mem::take(&mut leaves[at].tallies);
            let whole = more.as_flattened_mut().as_flattened_mut().iter_mut();
            (whole.zip(fewer.as_flattened().as_flattened())).for_each(|(all, part)| *all -= part);
            let [of_moved, of_kept] = if moves_fewer {
                [fewer, more]
            } else {
                [more, fewer]
            };
            leaves[at] = self.leaf(kept, of_kept);
            leaves.push(self.leaf(moved, of_moved));
            splits.push(Split {
                leaf: at as u16,
                feature: feature as u16,
                bins,
            });
        }
        (splits, leaves.into_iter().map(|leaf| leaf.rows).collect())
    }

    fn tally(&self, rows: &[u32]) -> Vec<[Tally; BINS]> {
        let (mut tallies, width) = (
            vec![[[0.0; 2]; BINS]; self.offered.len()],
            self.features.len(),
        );
        for &row in rows {
            let bins = &self.bins[row as usize * width..][..width];
            let score = self.scores[row as usize];
            for (tally, &feature) in tallies.iter_mut().zip(self.offered) {
                let [sum, count] = &mut tally[usize::from(bins[feature] & MISSING)];
                (*sum, *count) = (*sum + score, *count + 1.0);
            }
        }
        tallies
    }

    fn leaf(&self, rows: Vec<u32>, tallies: Vec<[Tally; BINS]>) -> Leaf {
        let mut best = (0.0, 0, 0);
        if rows.len() as f32 >= 2.0 * FEWEST_ROWS {
            for (tally, &feature) in tallies.iter().zip(self.offered) {
                let (gain, bins) = best_split(tally, &self.features[feature]);
                if gain > best.0 {
                    best = (gain, feature, bins);
                }
            }
        }
        Leaf {
            rows,
            tallies,
            best,
        }
    }
}

/// The rows that move and those that stay, without a branch on each.
fn divide(rows: &[u32], moves: impl Fn(u32) -> bool) -> (Vec<u32>, Vec<u32>) {
    let (mut moved, mut kept, mut count) = (rows.to_vec(), rows.to_vec(), 0);
    for (seen, &row) in rows.iter().enumerate() {
        (moved[count], kept[seen - count]) = (row, row);
        count += usize::from(moves(row));
    }
    moved.truncate(count);
    kept.truncate(rows.len() - count);
    (moved, kept)
}

/// The largest fall in the squared error of the scores, and the bins that move to get it.
fn best_split(tally: &[Tally; BINS], feature: &Feature) -> (f32, u64) {
    let used = feature
        .edges
        .as_ref()
        .map_or(BINS - 1, |edges| edges.len() + 1);
    let missing = tally[usize::from(MISSING)];
    let add = |[sum, rows]: Tally, own: &Tally| [sum + own[0], rows + own[1]];
    let [total, rows] = tally[..used].iter().fold(missing, add);
    let mean = total / rows;
    let scan = |order: &mut dyn Iterator<Item = usize>| {
        let (mut best, mut side, mut bins) = ((0.0, 0, 0.0), [0.0; 2], 0_u64);
        for bin in order {
            (side, bins) = (add(side, &tally[bin]), bins | 1 << bin);
            let (own, others) = (side[1], rows - side[1]);
            let gain = (side[0] - mean * own).powi(2) * (rows + 2.0 * PRIOR_ROWS)
                / ((own + PRIOR_ROWS) * (others + PRIOR_ROWS));
            if gain > best.0 && own.min(others) >= FEWEST_ROWS {
                best = (gain, bins, own);
            }
        }
        best
    };
    if feature.edges.is_none() {
        // Levels stand in the order of their shrunk means. A rare one follows the majority.
        let mut order = Vec::from_iter((0..BINS).filter(|&bin| tally[bin][1] >= PRIOR_ROWS));
        let pull =
            |bin: usize| (tally[bin][0] - mean * tally[bin][1]) / (tally[bin][1] + PRIOR_ROWS);
        order.sort_unstable_by(|&a, &b| pull(a).total_cmp(&pull(b)));
        let half = order.len().div_ceil(2);
        let [low, high] = [
            scan(&mut order.iter().copied().take(half)),
            scan(&mut order.iter().copied().rev().take(half)),
        ];
        let (gain, bins, _) = if low.0 > high.0 { low } else { high };
        // Among many levels, noise alone makes a good split.
        return (
            gain / (order.len() as f32 / PLAIN_LEVELS).max(1.0).sqrt(),
            bins,
        );
    }
    let (gain, bins, moved) = scan(&mut (0..used));
    if missing[1] == 0.0 {
        return (gain, bins | u64::from(2.0 * moved > rows) << MISSING);
    }
    let beside = scan(&mut [usize::from(MISSING)].into_iter().chain(0..used));
    if beside.0 > gain {
        (beside.0, beside.1)
    } else {
        (gain, bins)
    }
}
