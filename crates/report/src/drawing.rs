//! A figure as plain data, for drawing it with something other than SVG.

use crate::{
    axis::Scale,
    color::ramp,
    frame::Frame,
    ink::{Block, Ink, Trace},
    marks::{Marks, heat_range},
    number,
    series::Shape,
    thin::Pixel,
};

/// What a [`Figure`](crate::Figure) shows, as lines, areas and dots in the units of its axes.
/// Crowded data are thinned, as in the SVG.
///
/// ```
/// use evt_report::{Axis, Figure, Form, Series};
///
/// let figure = Figure::new("Tail", Axis::log("Claim"), Axis::linear("Count"))
///     .with(Series::line([(1.0, 9.0), (10.0, 4.0), (-1.0, 0.0), (100.0, 2.0)]));
/// let line = &figure.to_drawing().strokes[0];
///
/// assert_eq!(line.form, Form::Lines);
/// assert!((line.x[1] - 10.0).abs() < 1e-9 && (line.y[1] - 4.0).abs() < 1e-9);
/// // A logarithmic axis has no place for -1, so the line breaks there.
/// assert!(line.x[2].is_nan());
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Drawing {
    /// The title.
    pub title: String,
    /// The horizontal axis.
    pub x: Ruler,
    /// The vertical axis.
    pub y: Ruler,
    /// From the bottom layer up.
    pub strokes: Vec<Stroke>,
}

/// An axis of a [`Drawing`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Ruler {
    /// What it measures.
    pub label: String,
    /// The values at its left and right ends, or at its bottom and top.
    pub limits: [f64; 2],
    /// Whether it is logarithmic.
    pub is_log: bool,
    /// Whether its ticks are names.
    pub has_categories: bool,
    /// The values at which it is labelled.
    pub ticks: Vec<f64>,
    /// The label of each.
    pub tick_labels: Vec<String>,
}

/// How the points of a [`Stroke`] are drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Form {
    /// Joined.
    Lines,
    /// Joined, closed and filled.
    Areas,
    /// Each by itself.
    Dots,
}

/// Points that are drawn in one way. NaN separates one line or area from the next.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Stroke {
    /// How.
    pub form: Form,
    /// The points along the horizontal axis.
    pub x: Vec<f64>,
    /// The points along the vertical axis.
    pub y: Vec<f64>,
    /// As `#rrggbb`.
    pub color: String,
    /// From 0 to 1.
    pub opacity: f64,
    /// The width of a line or a dot, in pixels.
    pub size: f64,
    /// Whether a line has dashes.
    pub is_dashed: bool,
    /// Its entry in the legend.
    pub label: Option<String>,
}

impl Drawing {
    pub(crate) fn new(title: &str, frame: &Frame, all: &[Marks]) -> Self {
        let mut strokes = Vec::new();
        for marks in all {
            let inks = marks.inks(frame).into_iter();
            let mut own: Vec<_> = inks.map(|ink| Stroke::new(ink, frame)).collect();
            match (&marks.series.label, &marks.series.shape, own.last_mut()) {
                (Some(label), Shape::Heat(cells), _) => {
                    let (low, high) = heat_range(cells);
                    own.extend([(0.0, low), (1.0, high)].map(|(share, value)| {
                        let (color, trace) = (ramp(share), Trace::Tiles(Vec::new()));
                        Stroke {
                            label: Some(format!("{label}: {}", number(value))),
                            ..Stroke::new(Ink { color, trace }, frame)
                        }
                    }));
                }
                (label, _, Some(last)) => last.label.clone_from(label),
                _ => {}
            }
            strokes.extend(own);
        }
        let (x, y) = (&frame.x, &frame.y);
        Self {
            title: title.into(),
            x: Ruler::new(x, [x.start, x.end], 80.0),
            y: Ruler::new(y, [y.start.max(y.end), frame.top()], 32.0),
            strokes,
        }
    }
}

impl Ruler {
    fn new(scale: &Scale, ends: [f64; 2], spacing: f64) -> Self {
        let ticks = scale.ticks(spacing).into_iter();
        let (ticks, tick_labels) = ticks.map(|tick| (tick.value, tick.label)).unzip();
        Self {
            label: scale.axis.label.clone(),
            limits: ends.map(|pixel| scale.value_at(pixel)),
            is_log: scale.axis.is_log(),
            has_categories: scale.axis.category_count().is_some(),
            ticks,
            tick_labels,
        }
    }
}

impl Stroke {
    fn new(Ink { color, trace }: Ink, frame: &Frame) -> Self {
        let is_dashed = matches!(trace, Trace::Lines { dashed: true, .. });
        let (form, pieces, opacity, size) = match trace {
            Trace::Lines { pieces, width, .. } => (Form::Lines, pieces, 1.0, width),
            Trace::Areas { outlines, opacity } => (Form::Areas, outlines, opacity, 0.0),
            Trace::Blocks { blocks, opacity } => (Form::Areas, outlines(blocks), opacity, 0.0),
            Trace::Tiles(blocks) => (Form::Areas, outlines(blocks), 1.0, 0.0),
            Trace::Dots { centres, size } => (Form::Dots, vec![centres], 1.0, size),
        };
        let points = pieces.join(&(f64::NAN, f64::NAN)).into_iter();
        let (x, y) = points
            .map(|(x, y)| (frame.x.value_at(x), frame.y.value_at(y)))
            .unzip();
        Self {
            form,
            x,
            y,
            color,
            opacity,
            size,
            is_dashed,
            label: None,
        }
    }
}

fn outlines(blocks: Vec<Block>) -> Vec<Vec<Pixel>> {
    let corners = |(from, to): Block| vec![from, (to.0, from.1), to, (from.0, to.1)];
    blocks.into_iter().map(corners).collect()
}
