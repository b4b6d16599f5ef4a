//! Which rows lie in each of many boxes, as bit sets.
//!
//! Comparing every row with every box costs rows × boxes. Here the boxes' edges are sorted, each
//! row is dropped into the gap between two edges, and a running union over the gaps gives the rows
//! below each edge. A box is then a difference of two sets, 512 rows to an instruction.

use multiversion::multiversion;

/// The most boxes to handle at once, so that the sets of one block stay in the first-level cache.
pub(super) const BATCH: usize = 256;
pub(super) const WORD: usize = u64::BITS as usize;
const BLOCK_WORDS: usize = 8;
const BLOCK_ROWS: usize = BLOCK_WORDS * WORD;
/// Grid cells per edge: enough that few cells hold more than two.
const CELLS_PER_EDGE: usize = 6;
/// The edges that a row is compared with at once.
const LOOKAHEAD: usize = 3;

type Block = [u64; BLOCK_WORDS];

/// A block that fills exactly one cache line.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
struct Line(Block);

/// One set of rows per box, with the scratch space that computes them.
#[derive(Debug, Clone, Default)]
pub(super) struct Windows {
    blocks_per_set: usize,
    sets: Vec<Block>,
    /// Whether no side has been applied yet, so that `sets` holds nothing of use.
    fresh: bool,
    edges: Edges,
    below: Vec<Line>,
}

impl Windows {
    /// Finds the rows within `bandwidth` of each of `count` centres, in every coordinate.
    /// `projection` holds `rows` values per coordinate; `centre` takes a box and a coordinate.
    pub(super) fn around(
        &mut self,
        projection: &[f64],
        rows: usize,
        count: usize,
        centre: impl Fn(usize, usize) -> f64,
        bandwidth: f64,
    ) {
        self.start(rows, count);
        for (coordinate, values) in projection.chunks(rows).enumerate() {
            let middles = (0..count).map(|index| centre(index, coordinate));
            let sides = middles.map(|c| [c - bandwidth, (c + bandwidth).next_up()]);
            self.restrict(values, sides);
        }
    }

    /// Finds the rows whose value is below each limit.
    pub(super) fn under(&mut self, values: &[f64], limits: &[f64]) {
        let least = values.iter().chain(limits).fold(f64::MAX, |a, &b| a.min(b));
        self.start(values.len(), limits.len());
        self.restrict(values, limits.iter().map(|&limit| [least, limit]));
    }

    /// The rows in one box: row `i` is bit `i % 64` of word `i / 64`.
    pub(super) fn set(&self, index: usize) -> &[u64] {
        self.sets[index * self.blocks_per_set..][..self.blocks_per_set].as_flattened()
    }

    pub(super) fn remove(&mut self, index: usize, row: usize) {
        let words = self.sets[index * self.blocks_per_set..].as_flattened_mut();
        words[row / WORD] &= !(1 << (row % WORD));
    }

    fn start(&mut self, rows: usize, count: usize) {
        self.blocks_per_set = rows.div_ceil(BLOCK_ROWS);
        self.sets
            .resize(count * self.blocks_per_set, [0; BLOCK_WORDS]);
        self.fresh = true;
    }

    /// Keeps in each box the rows with `from ≤ value < to`.
    fn restrict(&mut self, values: &[f64], sides: impl Iterator<Item = [f64; 2]>) {
        self.edges.sort(sides);
        self.below.resize(self.edges.sorted.len(), Line::default());
        intersect(
            values,
            &self.edges,
            &mut self.below,
            &mut self.sets,
            self.fresh,
        );
        self.fresh = false;
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+bmi2", "x86_64+avx2+bmi2"))]
fn intersect(values: &[f64], edges: &Edges, below: &mut [Line], sets: &mut [Block], fresh: bool) {
    let blocks_per_set = values.len().div_ceil(BLOCK_ROWS);
    let (sorted, first_in_cell) = (edges.sorted.as_slice(), edges.first_in_cell.as_slice());
    let (mut cells, mut gaps) = ([0; WORD], [0; WORD]);
    for (block, values) in values.chunks(BLOCK_ROWS).enumerate() {
        below.fill(Line::default());
        for (word, values) in (0..BLOCK_WORDS).zip(values.chunks(WORD)) {
            for (cell, &value) in cells.iter_mut().zip(values) {
                *cell = edges.grid.cell(value);
            }
            // Three short loops overlap their memory accesses far better than one long one.
            for ((gap, &cell), &value) in gaps.iter_mut().zip(&cells).zip(values) {
                let first = first_in_cell[cell] as usize;
                // Two steps are taken together and without a branch; a third is rare.
                let next = &sorted[first..first + LOOKAHEAD];
                *gap = first + usize::from(next[0] <= value) + usize::from(next[1] <= value);
                if next[2] <= value {
                    *gap += sorted[*gap..]
                        .iter()
                        .take_while(|&&edge| edge <= value)
                        .count();
                }
            }
            // Reading a group of gaps first spares each read a wait for the write before it.
            let (groups, rest) = gaps[..values.len()].as_chunks::<8>();
            let mut bit = 1u64;
            let mut add = |gap: usize| {
                below[gap].0[word] |= bit;
                bit <<= 1;
            };
            groups
                .iter()
                .for_each(|&group| group.into_iter().for_each(&mut add));
            rest.iter().copied().for_each(add);
        }
        let mut union = [0; BLOCK_WORDS];
        for Line(gap) in below.iter_mut() {
            union = std::array::from_fn(|word| union[word] | gap[word]);
            *gap = union;
        }
        for (set, ranks) in sets
            .chunks_exact_mut(blocks_per_set)
            .zip(edges.ranks.as_chunks().0)
        {
            let [from, to]: [Block; 2] = ranks.map(|rank| below[rank as usize].0);
            let before = if fresh {
                [u64::MAX; BLOCK_WORDS]
            } else {
                set[block]
            };
            set[block] = std::array::from_fn(|word| before[word] & to[word] & !from[word]);
        }
    }
}

/// Equal cells that span the edges.
#[derive(Debug, Clone, Copy, Default)]
struct Grid {
    origin: f64,
    cells_per_unit: f64,
    last_cell: f64,
}

impl Grid {
    /// Never decreases with `value`, which is all that exactness needs.
    #[inline(always)]
    fn cell(self, value: f64) -> usize {
        // Adding 2⁵² leaves the nearest integer in the low bits. Unlike a cast, it is vectorised.
        const SHIFT: f64 = (1u64 << 52) as f64;
        let position = (value - self.origin) * self.cells_per_unit;
        let position = if position > 0.0 { position } else { 0.0 };
        let position = if position < self.last_cell {
            position
        } else {
            self.last_cell
        };
        (position + SHIFT).to_bits() as u32 as usize
    }
}

/// The edges of the boxes along one coordinate.
#[derive(Debug, Clone, Default)]
struct Edges {
    given: Vec<f64>,
    /// Increasing, and closed by NaNs, which no value reaches.
    sorted: Vec<f64>,
    /// The position in `sorted` of each given edge.
    ranks: Vec<u32>,
    owners: Vec<u32>,
    grid: Grid,
    /// How many edges lie in lower cells.
    first_in_cell: Vec<u32>,
}

impl Edges {
    /// A counting sort by cell, finished by insertion.
    fn sort(&mut self, sides: impl Iterator<Item = [f64; 2]>) {
        self.given.clear();
        sides.for_each(|side| self.given.extend(side));
        let count = self.given.len();
        let (least, most) = evt_core::summary::range(&self.given);
        let last_cell = CELLS_PER_EDGE * count;
        let grid = Grid {
            origin: least,
            cells_per_unit: last_cell as f64 / (most - least),
            last_cell: last_cell as f64,
        };
        self.grid = grid;

        self.first_in_cell.clear();
        self.first_in_cell.resize(last_cell + 1, 0);
        for &edge in &self.given {
            self.first_in_cell[grid.cell(edge)] += 1;
        }
        let mut total = 0;
        for end in &mut self.first_in_cell {
            total += *end;
            *end = total;
        }
        self.owners.resize(count, 0);
        for (owner, &edge) in (0..).zip(&self.given) {
            let first = &mut self.first_in_cell[grid.cell(edge)];
            *first -= 1;
            self.owners[*first as usize] = owner;
        }
        let edge = |owner: u32| self.given[owner as usize];
        for next in 1..count {
            let mut at = next;
            while at > 0 && edge(self.owners[at - 1]) > edge(self.owners[at]) {
                self.owners.swap(at - 1, at);
                at -= 1;
            }
        }

        self.sorted.clear();
        self.sorted
            .extend(self.owners.iter().map(|&owner| edge(owner)));
        self.sorted.extend([f64::NAN; LOOKAHEAD]);
        self.ranks.resize(count, 0);
        for (rank, &owner) in (0..).zip(&self.owners) {
            self.ranks[owner as usize] = rank;
        }
    }
}

/// The number of rows in a set.
#[inline(always)]
pub(super) fn size(set: &[u64]) -> usize {
    set.iter().map(|word| word.count_ones() as usize).sum()
}

/// The row that has `rank` members of the set before it.
#[inline(always)]
pub(super) fn member(set: &[u64], mut rank: usize) -> Option<usize> {
    for (index, &word) in set.iter().enumerate() {
        let count = word.count_ones() as usize;
        if rank < count {
            let rest = (0..rank).fold(word, |rest, _| rest & (rest - 1));
            return Some(index * WORD + rest.trailing_zeros() as usize);
        }
        rank -= count;
    }
    None
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

    use super::*;

    /// Eighths are exact, so many rows fall on an edge and many edges coincide.
    fn coordinate() -> impl Strategy<Value = f64> {
        prop_oneof![(-16..16).prop_map(|i| f64::from(i) / 8.0), -2.0..2.0]
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 48,
            rng_seed: RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_sets_equal_those_of_direct_comparison(
            rows in vec([coordinate(), coordinate()], 1..1200),
            centres in vec([coordinate(), coordinate()], 1..40),
            bandwidth in prop_oneof![Just(0.25), 0.0..3.0],
        ) {
            let projection: Vec<f64> = (0..2).flat_map(|j| rows.iter().map(move |r| r[j])).collect();
            let mut windows = Windows::default();
            windows.around(&projection, rows.len(), centres.len(), |i, j| centres[i][j], bandwidth);
            for (index, centre) in centres.iter().enumerate() {
                let inside = |&i: &usize| (0..2).all(|j| (rows[i][j] - centre[j]).abs() <= bandwidth);
                let expected: Vec<usize> = (0..rows.len()).filter(inside).collect();
                let set = windows.set(index);
                let found: Vec<usize> = (0..).map_while(|rank| member(set, rank)).collect();
                prop_assert_eq!(size(set), expected.len());
                prop_assert_eq!(found, expected);
            }
        }
    }
}
