//! The ink of one series, and of its sample in the legend.

use crate::{
    Color, Series,
    axis::{Extent, Scale},
    color::ramp,
    frame::Frame,
    ink::{Block, Ink, Trace},
    series::Shape,
    thin::{self, Pixel},
};

/// A series with what it takes from the figure around it.
pub(crate) struct Marks<'a> {
    pub(crate) series: &'a Series,
    pub(crate) color: Color,
    /// Positions lie on the vertical axis.
    pub(crate) sideways: bool,
    /// Which of how many series side by side at each position.
    pub(crate) lane: (usize, usize),
}

impl Marks<'_> {
    pub(crate) fn inks(&self, frame: &Frame) -> Vec<Ink> {
        let (x, y) = (&frame.x, &frame.y);
        let segment = |from: Option<Pixel>, to: Option<Pixel>| {
            let ends = from.zip(to).map(|(from, to)| vec![from, to]);
            vec![self.lines(ends.into_iter().collect())]
        };
        match &self.series.shape {
            Shape::Line(points) => {
                let pieces = unbroken(points.iter().map(|&point| frame.place(point)));
                vec![self.lines(pieces.iter().map(|piece| thin::line(piece)).collect())]
            }
            Shape::Points(points) => {
                let placed = points.iter().filter_map(|&point| frame.place(point));
                let shown: Vec<_> = placed.filter(|p| x.shows(p.0) && y.shows(p.1)).collect();
                vec![self.dots(thin::dots(&shown))]
            }
            Shape::Band(limits) => vec![self.ink(Trace::Areas {
                outlines: band(frame, limits),
                opacity: 0.18,
            })],
            Shape::Bars(bars) => vec![self.bars(frame, bars)],
            Shape::Intervals(rows) => self.intervals(frame, rows),
            Shape::Boxes(rows) => self.boxes(frame, rows),
            Shape::Heat(cells) => heat(frame, cells),
            Shape::Horizontal(at) => segment(
                y.place(*at).map(|at| (x.start, at)),
                y.place(*at).map(|at| (x.end, at)),
            ),
            Shape::Vertical(at) => segment(
                x.place(*at).map(|at| (at, y.start)),
                x.place(*at).map(|at| (at, y.end)),
            ),
            Shape::Diagonal => {
                let (low, high) = x.limits();
                segment(frame.place((low, low)), frame.place((high, high)))
            }
        }
    }

    /// A sample 18 pixels wide, starting at `(x, y)`.
    pub(crate) fn swatch(&self, (x, y): Pixel) -> Ink {
        let block = vec![((x + 2.0, y - 5.0), (x + 18.0, y + 5.0))];
        match self.series.shape {
            Shape::Points(_) | Shape::Intervals(_) => self.dots(vec![(x + 12.0, y)]),
            Shape::Band(_) => self.blocks(block, 0.25),
            Shape::Bars(_) | Shape::Boxes(_) | Shape::Heat(_) => self.blocks(block, 0.85),
            _ => self.lines(vec![vec![(x, y), (x + 18.0, y)]]),
        }
    }

    fn ink(&self, trace: Trace) -> Ink {
        let color = self.color.hex().into();
        Ink { color, trace }
    }

    fn lines(&self, pieces: Vec<Vec<Pixel>>) -> Ink {
        self.ink(Trace::Lines {
            pieces,
            width: if self.series.thin { 1.0 } else { 1.8 },
            dashed: self.series.dashed,
        })
    }

    fn blocks(&self, blocks: Vec<Block>, opacity: f64) -> Ink {
        self.ink(Trace::Blocks { blocks, opacity })
    }

    fn dots(&self, centres: Vec<Pixel>) -> Ink {
        let size = match (self.series.thin, centres.len()) {
            (true, _) => 2.8,
            (false, ..=40) => 6.5,
            (false, _) => 4.5,
        };
        self.ink(Trace::Dots { centres, size })
    }

    /// The scales of positions and of values.
    fn scales<'f>(&self, frame: &Frame<'f>) -> (Scale<'f>, Scale<'f>) {
        if self.sideways {
            (frame.y, frame.x)
        } else {
            (frame.x, frame.y)
        }
    }

    fn orient(&self, position: f64, value: f64) -> Pixel {
        if self.sideways {
            (value, position)
        } else {
            (position, value)
        }
    }

    /// For each row: the centre of its lane, the lane's half-width, and the row's values.
    fn lanes<T: Copy>(&self, frame: &Frame, rows: &[(f64, T)]) -> Vec<(f64, f64, T)> {
        let (positions, _) = self.scales(frame);
        let (lane, lanes) = (self.lane.0 as f64, self.lane.1 as f64);
        let place = |&(at, values): &(f64, T)| Some((positions.place(at)?, values));
        let placed: Vec<_> = rows.iter().filter_map(place).collect();
        let room = match positions.axis.category_count() {
            Some(count) => positions.length() / count as f64,
            None => spacing(placed.iter().map(|row| row.0))
                .unwrap_or(f64::MAX)
                .min(30.0),
        };
        let width = (0.76 * room / lanes).min(44.0);
        let shift = (lane - (lanes - 1.0) / 2.0) * width;
        placed
            .into_iter()
            .map(|(at, values)| (at + shift, 0.46 * width, values))
            .collect()
    }

    fn bars(&self, frame: &Frame, bars: &[(f64, f64)]) -> Ink {
        let (_, values) = self.scales(frame);
        let base = values.place(0.0).unwrap_or(values.start);
        let bar = |(at, half, value): (f64, f64, f64)| {
            let end = values.place(value)?;
            Some((self.orient(at - half, base), self.orient(at + half, end)))
        };
        let lanes = self.lanes(frame, bars).into_iter();
        self.blocks(lanes.filter_map(bar).collect(), 0.85)
    }

    fn intervals(&self, frame: &Frame, rows: &[(f64, [f64; 3])]) -> Vec<Ink> {
        let (_, values) = self.scales(frame);
        let (mut whiskers, mut centres) = (Vec::new(), Vec::new());
        for (at, _, row) in self.lanes(frame, rows) {
            let [lower, value, upper] = row.map(|v| values.place(v).map(|v| self.orient(at, v)));
            whiskers.push([lower, value, upper].into_iter().flatten().collect());
            centres.extend(value);
        }
        vec![self.lines(whiskers), self.dots(centres)]
    }

    fn boxes(&self, frame: &Frame, rows: &[(f64, [f64; 5])]) -> Vec<Ink> {
        let (_, values) = self.scales(frame);
        let (mut bodies, mut lines) = (Vec::new(), Vec::new());
        for (at, half, row) in self.lanes(frame, rows) {
            if row.iter().any(|value| value.is_nan()) {
                continue;
            }
            let [low, lower, median, upper, high] =
                row.map(|v| values.place(v).unwrap_or(values.start));
            let (left, right) = (at - half, at + half);
            bodies.push((self.orient(left, lower), self.orient(right, upper)));
            lines.extend([
                vec![self.orient(at, low), self.orient(at, lower)],
                vec![self.orient(at, upper), self.orient(at, high)],
                vec![self.orient(left, median), self.orient(right, median)],
            ]);
        }
        vec![self.blocks(bodies, 0.4), self.lines(lines)]
    }
}

fn band(frame: &Frame, limits: &[(f64, f64, f64)]) -> Vec<Vec<Pixel>> {
    let place = |&(x, lower, upper): &(f64, f64, f64)| {
        // A lower limit at or below zero runs off the foot of a logarithmic axis.
        let bottom = frame
            .y
            .place(lower)
            .or((lower <= 0.0).then_some(frame.y.start))?;
        Some((frame.x.place(x)?, frame.y.place(upper)?, bottom))
    };
    let outline = |piece: &Vec<_>| {
        let piece = thin::band(piece);
        let top = piece.iter().map(|&(x, top, _)| (x, top));
        let bottom = piece.iter().rev().map(|&(x, _, bottom)| (x, bottom));
        top.chain(bottom).collect()
    };
    unbroken(limits.iter().map(place))
        .iter()
        .map(outline)
        .collect()
}

pub(crate) fn heat_range(cells: &[(f64, f64, f64)]) -> (f64, f64) {
    let mut extent = Extent::default();
    cells
        .iter()
        .filter(|cell| cell.2.is_finite())
        .for_each(|cell| extent.include(cell.2));
    extent.0.unwrap_or((0.0, 1.0))
}

fn heat(frame: &Frame, cells: &[(f64, f64, f64)]) -> Vec<Ink> {
    const SHADES: usize = 32;
    let (low, high) = heat_range(cells);
    let place = |&(x, y, value): &(f64, f64, f64)| Some((frame.place((x, y))?, value));
    let placed: Vec<_> = cells.iter().filter_map(place).collect();
    let half_width = spacing(placed.iter().map(|cell| cell.0.0)).unwrap_or(frame.x.length()) / 2.0;
    let half_height = spacing(placed.iter().map(|cell| cell.0.1)).unwrap_or(frame.y.length()) / 2.0;
    let mut shades = vec![Vec::new(); SHADES];
    for &((x, y), value) in placed.iter().filter(|cell| cell.1.is_finite()) {
        let shade = ((value - low) / (high - low) * SHADES as f64) as usize;
        shades[shade.min(SHADES - 1)].push((
            (x - half_width, y - half_height),
            (x + half_width, y + half_height),
        ));
    }
    let ink = |(shade, tiles): (usize, Vec<Block>)| Ink {
        color: ramp((shade as f64 + 0.5) / SHADES as f64),
        trace: Trace::Tiles(tiles),
    };
    let shades = shades.into_iter().enumerate();
    shades
        .filter(|(_, tiles)| !tiles.is_empty())
        .map(ink)
        .collect()
}

/// The smallest gap between distinct pixels.
fn spacing(pixels: impl Iterator<Item = f64>) -> Option<f64> {
    let mut pixels: Vec<_> = pixels.collect();
    pixels.sort_unstable_by(f64::total_cmp);
    pixels
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .filter(|&gap| gap > 1e-6)
        .reduce(f64::min)
}

/// The stretches between missing values.
fn unbroken<T>(items: impl Iterator<Item = Option<T>>) -> Vec<Vec<T>> {
    let (mut pieces, mut current) = (Vec::new(), Vec::new());
    for item in items.chain([None]) {
        match item {
            Some(item) => current.push(item),
            None if !current.is_empty() => pieces.push(std::mem::take(&mut current)),
            None => {}
        }
    }
    pieces
}
