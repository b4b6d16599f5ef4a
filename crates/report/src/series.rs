//! What a figure shows.

use crate::Color;

/// One set of marks in a figure. Series are drawn in the order they are added.
///
/// Bars, intervals and boxes stand at a *position* on the horizontal axis, or on the vertical axis
/// when only that one has categories. Several such series share each category side by side.
#[derive(Debug, Clone)]
pub struct Series {
    pub(crate) shape: Shape,
    pub(crate) label: Option<String>,
    pub(crate) color: Option<Color>,
    pub(crate) dashed: bool,
    pub(crate) thin: bool,
}

#[derive(Debug, Clone)]
pub(crate) enum Shape {
    Line(Vec<(f64, f64)>),
    Points(Vec<(f64, f64)>),
    Band(Vec<(f64, f64, f64)>),
    Bars(Vec<(f64, f64)>),
    Intervals(Vec<(f64, [f64; 3])>),
    Boxes(Vec<(f64, [f64; 5])>),
    Heat(Vec<(f64, f64, f64)>),
    Horizontal(f64),
    Vertical(f64),
    Diagonal,
}

impl Series {
    /// A line through `(x, y)` pairs.
    pub fn line(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(Shape::Line(points.into_iter().collect()))
    }

    /// A dot at each `(x, y)`.
    pub fn points(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(Shape::Points(points.into_iter().collect()))
    }

    /// A shaded band through `(x, lower, upper)`. Without a colour it takes that of the next series.
    pub fn band(limits: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        Self::new(Shape::Band(limits.into_iter().collect()))
    }

    /// A bar from zero for each `(position, value)`.
    pub fn bars(values: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(Shape::Bars(values.into_iter().collect()))
    }

    /// A dot with whiskers for each `(position, [lower, value, upper])`.
    pub fn intervals(values: impl IntoIterator<Item = (f64, [f64; 3])>) -> Self {
        Self::new(Shape::Intervals(values.into_iter().collect()))
    }

    /// A box for each `(position, [whisker, lower quartile, median, upper quartile, whisker])`.
    pub fn boxes(values: impl IntoIterator<Item = (f64, [f64; 5])>) -> Self {
        Self::new(Shape::Boxes(values.into_iter().collect()))
    }

    /// A coloured cell for each `(x, y, value)` of an even grid. The label names the colour key.
    pub fn heat(cells: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        Self::new(Shape::Heat(cells.into_iter().collect()))
    }

    /// A reference line across the figure at `y`.
    pub fn horizontal(y: f64) -> Self {
        Self::reference(Shape::Horizontal(y))
    }

    /// A reference line up the figure at `x`.
    pub fn vertical(x: f64) -> Self {
        Self::reference(Shape::Vertical(x))
    }

    /// The reference line `y = x`, for two axes of the same kind.
    pub fn diagonal() -> Self {
        Self::reference(Shape::Diagonal)
    }

    /// Names the series in the legend.
    #[must_use]
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    /// Sets the colour, in place of the next one in the palette.
    #[must_use]
    pub fn color(mut self, color: Color) -> Self {
        self.color = Some(color);
        self
    }

    /// Draws a line with dashes.
    #[must_use]
    pub fn dashed(mut self) -> Self {
        self.dashed = true;
        self
    }

    /// Draws a finer line or smaller dots.
    #[must_use]
    pub fn thin(mut self) -> Self {
        self.thin = true;
        self
    }

    fn new(shape: Shape) -> Self {
        Self {
            shape,
            label: None,
            color: None,
            dashed: false,
            thin: false,
        }
    }

    fn reference(shape: Shape) -> Self {
        Self::new(shape).color(Color::Black).dashed().thin()
    }
}

impl Shape {
    /// Whether the marks stand at positions, with a width of their own.
    pub(crate) fn is_positioned(&self) -> bool {
        matches!(self, Self::Bars(_) | Self::Intervals(_) | Self::Boxes(_))
    }

    /// Calls `see(x, y)` for every coordinate that the axes must reach; NaN stands for "any".
    pub(crate) fn visit(&self, sideways: bool, mut see: impl FnMut(f64, f64)) {
        let mut stand = |position: f64, values: &[f64]| {
            for &value in values {
                if sideways {
                    see(value, position)
                } else {
                    see(position, value)
                }
            }
        };
        match self {
            Self::Bars(bars) => bars
                .iter()
                .for_each(|&(at, value)| stand(at, &[0.0, value])),
            Self::Intervals(rows) => rows.iter().for_each(|(at, values)| stand(*at, values)),
            Self::Boxes(rows) => rows.iter().for_each(|(at, values)| stand(*at, values)),
            Self::Line(points) | Self::Points(points) => {
                points.iter().for_each(|&(x, y)| see(x, y))
            }
            Self::Band(limits) => limits.iter().for_each(|&(x, lower, upper)| {
                see(x, lower);
                see(x, upper);
            }),
            Self::Heat(cells) => cells.iter().for_each(|&(x, y, _)| see(x, y)),
            Self::Horizontal(y) => see(f64::NAN, *y),
            Self::Vertical(x) => see(*x, f64::NAN),
            Self::Diagonal => {}
        }
    }
}
