//! How many claims a year is expected to have above each amount.
//!
//! With the count's [mixing](crate::count::Mixing), this one curve decides the law of the total.
//! The area under it between two amounts is the yearly cost of that layer.

use evt_core::{law::Distribution, roots};

/// The knots are a law's quantiles at evenly spaced log odds, from 0.25% to 1 − 7·10⁻¹³. At this
/// step a parabola follows a power law to about one part in 10,000.
const FIRST_LOG_ODDS: f64 = -6.0;
const LOG_ODDS_STEP: f64 = 0.25;
const KNOTS: u32 = 137;

/// These place an amount within its piece as closely as the parabola is right.
const HALVINGS: usize = 14;

/// A parabola that has the curve's heights at both ends, and its area.
#[derive(Debug, Clone, Copy)]
struct Piece {
    width: f64,
    first: f64,
    last: f64,
    average: f64,
}

impl Piece {
    fn bulge(&self) -> f64 {
        6.0 * self.average - 3.0 * (self.first + self.last)
    }

    fn height(&self, offset: f64) -> f64 {
        let share = offset / self.width;
        self.first + share * (self.last - self.first + (1.0 - share) * self.bulge())
    }

    fn area_to(&self, offset: f64) -> f64 {
        let (share, bulge) = (offset / self.width, self.bulge());
        let rise = (self.last - self.first + bulge) / 2.0 - share * bulge / 3.0;
        offset * (self.first + share * rise)
    }

    fn between(&self, from: f64, to: f64) -> Self {
        let [first, middle, last] = [from, from.midpoint(to), to].map(|at| self.height(at));
        Self {
            width: to - from,
            first,
            last,
            average: (first + 4.0 * middle + last) / 6.0,
        }
    }

    fn map(&self, height: impl Fn(f64) -> f64) -> Self {
        let [first, last, average] = [self.first, self.last, self.average].map(height);
        Self {
            width: self.width,
            first,
            last,
            average,
        }
    }
}

/// The curve from zero up. It may jump between two pieces, where claims pile up.
#[derive(Debug, Clone, Default)]
pub(crate) struct Intensity {
    pieces: Vec<Piece>,
    /// The area after the last piece, which is infinite if the claims have no mean.
    beyond: f64,
}

impl Intensity {
    /// Of the parts between two amounts of so many `claims` from a law.
    pub(crate) fn new(law: &dyn Distribution, claims: f64, from: f64, to: f64) -> Self {
        let (most, least) = (
            law.survival(from),
            if to.is_finite() {
                law.survival(to)
            } else {
                0.0
            },
        );
        let chances = (0..KNOTS)
            .map(|knot| 1.0 / (1.0 + (FIRST_LOG_ODDS + LOG_ODDS_STEP * f64::from(knot)).exp()))
            .filter(|&chance| least < chance && chance < most);
        let ends = chances
            .map(|chance| law.exceeded_with(chance).min(to))
            .chain([to]);
        let (mut pieces, mut start) = (Vec::new(), from);
        for end in ends.filter(|end| end.is_finite()) {
            if end > start {
                let (first, last) = (law.survival(start), law.survival(end.next_down()));
                // Rounding spoils the area of a very narrow piece.
                let average = (law.area(start, end) / (end - start)).max(last).min(first);
                pieces.push(
                    Piece {
                        width: end - start,
                        first,
                        last,
                        average,
                    }
                    .map(|chance| claims * chance),
                );
                start = end;
            }
        }
        Self {
            pieces,
            beyond: claims * law.area(start, to),
        }
    }

    /// Each piece with the amount at which it starts.
    fn placed(&self) -> impl Iterator<Item = (f64, &Piece)> {
        self.pieces.iter().scan(0.0, |end, piece| {
            Some((std::mem::replace(end, *end + piece.width), piece))
        })
    }

    /// Of what is left of each claim when only these ranges of it are kept, in increasing order.
    pub(crate) fn keeping(&self, ranges: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut kept = Self::default();
        for (from, to) in ranges.into_iter().filter(|range| range.0 < range.1) {
            for (start, piece) in self.placed() {
                let (left, right) = ((from - start).max(0.0), (to - start).min(piece.width));
                kept.pieces
                    .extend((left < right).then(|| piece.between(left, right)));
            }
            if to == f64::INFINITY {
                kept.beyond = self.beyond;
            }
        }
        kept
    }

    /// This body under a `tail`, with the claims between each two knots multiplied by a `weight`.
    /// So far, `above` claims have lain beyond the body.
    pub(crate) fn reweighted(
        &self,
        above: f64,
        tail: Self,
        mut weight: impl FnMut(f64, f64) -> f64,
    ) -> Self {
        let (mut old_floor, mut new_floor) = (above, tail.claims());
        let mut pieces = Vec::with_capacity(self.pieces.len() + tail.pieces.len());
        for (start, piece) in Vec::from_iter(self.placed()).into_iter().rev() {
            let weight = weight(start, start + piece.width);
            let moved = piece.map(|height| new_floor + weight * (height - old_floor));
            (old_floor, new_floor) = (piece.first, moved.first);
            pieces.push(moved);
        }
        pieces.reverse();
        pieces.extend(tail.pieces);
        Self { pieces, ..tail }
    }

    /// With `more` times as many claims, each `larger` times as large.
    pub(crate) fn scaled(mut self, more: f64, larger: f64) -> Self {
        for piece in &mut self.pieces {
            *piece = Piece {
                width: larger * piece.width,
                ..piece.map(|height| more * height)
            };
        }
        self.beyond *= more * larger;
        self
    }

    /// The expected number of claims above zero.
    pub(crate) fn claims(&self) -> f64 {
        self.pieces.first().map_or(0.0, |piece| piece.first)
    }

    /// The expected number of claims above an amount.
    pub(crate) fn above(&self, amount: f64) -> f64 {
        let holder = self
            .placed()
            .find(|(start, piece)| amount < start + piece.width);
        holder.map_or(0.0, |(start, piece)| {
            piece.height((amount - start).max(0.0))
        })
    }

    /// The amount that so many claims exceed.
    pub(crate) fn exceeded_by(&self, claims: f64) -> f64 {
        match self.placed().find(|(_, piece)| piece.last <= claims) {
            Some((start, piece)) if piece.first <= claims => start,
            Some((start, piece)) => {
                start + roots::bracket(0.0, piece.width, HALVINGS, |at| piece.height(at) > claims).1
            }
            None => self.knot_above(claims),
        }
    }

    /// The first knot that at most so many claims exceed, or else the last.
    pub(crate) fn knot_above(&self, claims: f64) -> f64 {
        let before = self.pieces.iter().take_while(|piece| piece.first > claims);
        before.map(|piece| piece.width).sum()
    }

    /// The mean of the total.
    pub(crate) fn mean(&self) -> f64 {
        let areas = self.pieces.iter().map(|piece| piece.width * piece.average);
        areas.sum::<f64>() + self.beyond
    }

    /// The expected sum of the claims and of their squares, each claim being cut off at `cap` and
    /// measured in that unit.
    pub(crate) fn moments(&self, cap: f64) -> [f64; 2] {
        let below = self.placed().take_while(|(start, _)| *start < cap);
        below.fold([0.0; 2], |[sum, squares], (start, piece)| {
            let piece = piece.between(0.0, piece.width.min(cap - start));
            let (start, width) = (start / cap, piece.width / cap);
            let area = width * piece.average;
            let lean = width * width * (piece.last - piece.first) / 6.0;
            [sum + area, squares + (2.0 * start + width) * area + lean]
        })
    }

    /// The average height over each of so many cells from zero up.
    pub(crate) fn averages(&self, step: f64, cells: usize) -> Vec<f64> {
        let (mut averages, mut cell) = (vec![0.0; cells], 0);
        for (start, piece) in self.placed() {
            let mut counted = 0.0;
            while cell < cells {
                let edge = (cell + 1) as f64 * step - start;
                let area = piece.area_to(edge.min(piece.width));
                averages[cell] += (area - counted) / step;
                counted = area;
                if edge > piece.width {
                    break;
                }
                cell += 1;
            }
        }
        averages
    }
}
