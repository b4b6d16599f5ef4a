//! Axes, and the scales that place values along them.

use crate::ticks::{self, Tick};

/// One labelled axis of a figure. It spans the data unless given a [`range`](Self::range).
#[derive(Debug, Clone)]
pub struct Axis {
    pub(crate) label: String,
    kind: Kind,
    range: Option<(f64, f64)>,
}

#[derive(Debug, Clone, PartialEq)]
enum Kind {
    Linear,
    Percent,
    Log,
    Years,
    Dates,
    Categories(Vec<String>),
}

impl Axis {
    /// An evenly spaced axis.
    pub fn linear(label: impl Into<String>) -> Self {
        Self::new(label, Kind::Linear)
    }

    /// An evenly spaced axis that shows 0.05 as 5%.
    pub fn percent(label: impl Into<String>) -> Self {
        Self::new(label, Kind::Percent)
    }

    /// A logarithmic axis. Values that are not positive are left out.
    pub fn log(label: impl Into<String>) -> Self {
        Self::new(label, Kind::Log)
    }

    /// An axis of calendar years, which are whole and have no separator of thousands.
    pub fn years(label: impl Into<String>) -> Self {
        Self::new(label, Kind::Years)
    }

    /// An axis whose values are seconds since 1970-01-01 00:00.
    pub fn dates(label: impl Into<String>) -> Self {
        Self::new(label, Kind::Dates)
    }

    /// An axis with one name at each of 0, 1, 2, …
    ///
    /// As the vertical axis it runs downwards and turns bars, intervals and boxes on their side,
    /// which suits long names.
    pub fn categories(
        label: impl Into<String>,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self::new(
            label,
            Kind::Categories(names.into_iter().map(Into::into).collect()),
        )
    }

    /// Shows `low` to `high` and clips the rest. Ignored unless the axis can place both, in order.
    #[must_use]
    pub fn range(mut self, low: f64, high: f64) -> Self {
        self.range = (low < high && self.accepts(low) && self.accepts(high)).then_some((low, high));
        self
    }

    fn new(label: impl Into<String>, kind: Kind) -> Self {
        Self {
            label: label.into(),
            kind,
            range: None,
        }
    }

    pub(crate) fn category_count(&self) -> Option<usize> {
        match &self.kind {
            Kind::Categories(names) => Some(names.len()),
            _ => None,
        }
    }

    pub(crate) fn has_dates(&self) -> bool {
        self.kind == Kind::Dates
    }

    pub(crate) fn is_log(&self) -> bool {
        self.kind == Kind::Log
    }

    pub(crate) fn accepts(&self, value: f64) -> bool {
        value.is_finite() && (!self.is_log() || value > 0.0)
    }

    fn straighten(&self, value: f64) -> f64 {
        if self.is_log() { value.log10() } else { value }
    }

    fn bend(&self, straight: f64) -> f64 {
        if self.is_log() {
            10_f64.powf(straight)
        } else {
            straight
        }
    }

    /// The scale that shows `extent`, with `margin` of its length spare at each end.
    pub(crate) fn scale(&self, extent: Extent, margin: f64) -> Scale<'_> {
        let (low, high) = match (self.category_count(), self.range, extent.0) {
            (Some(count), ..) => (-0.5, count.max(1) as f64 - 0.5),
            (_, Some((low, high)), _) => (self.straighten(low), self.straighten(high)),
            (_, _, Some((low, high))) => pad(self.straighten(low), self.straighten(high), margin),
            (_, _, None) => (0.0, 1.0),
        };
        Scale {
            axis: self,
            low,
            high,
            start: 0.0,
            end: 1.0,
        }
    }
}

fn pad(low: f64, high: f64, margin: f64) -> (f64, f64) {
    let size = low.abs().max(high.abs());
    let spare = if high - low > size * 1e-12 {
        (high - low) * margin
    } else if size > 0.0 {
        size / 10.0
    } else {
        1.0
    };
    (low - spare, high + spare)
}

/// The smallest and largest of the values seen so far.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Extent(pub(crate) Option<(f64, f64)>);

impl Extent {
    pub(crate) fn include(&mut self, value: f64) {
        let (low, high) = self.0.unwrap_or((value, value));
        self.0 = Some((low.min(value), high.max(value)));
    }
}

/// An axis laid along the pixels from `start` to `end`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale<'a> {
    pub(crate) axis: &'a Axis,
    low: f64,
    high: f64,
    pub(crate) start: f64,
    pub(crate) end: f64,
}

impl Scale<'_> {
    pub(crate) fn along(self, start: f64, end: f64) -> Self {
        Self { start, end, ..self }
    }

    pub(crate) fn length(&self) -> f64 {
        (self.end - self.start).abs()
    }

    pub(crate) fn place(&self, value: f64) -> Option<f64> {
        let share = (self.axis.straighten(value) - self.low) / (self.high - self.low);
        // Renderers drop a whole path that has one huge coordinate.
        let pixel = self.start + share.clamp(-100.0, 100.0) * (self.end - self.start);
        (self.axis.accepts(value) && pixel.is_finite()).then_some(pixel)
    }

    /// The value that is placed at a pixel.
    pub(crate) fn value_at(&self, pixel: f64) -> f64 {
        let share = (pixel - self.start) / (self.end - self.start);
        self.axis.bend(self.low + share * (self.high - self.low))
    }

    pub(crate) fn shows(&self, pixel: f64) -> bool {
        (self.start.min(self.end) - 0.5..=self.start.max(self.end) + 0.5).contains(&pixel)
    }

    /// The values at the two ends.
    pub(crate) fn limits(&self) -> (f64, f64) {
        (self.axis.bend(self.low), self.axis.bend(self.high))
    }

    /// Ticks about `spacing` pixels apart.
    pub(crate) fn ticks(&self, spacing: f64) -> Vec<Tick> {
        let (low, high) = self.limits();
        let most = (self.length() / spacing).max(3.0);
        match &self.axis.kind {
            Kind::Linear => ticks::linear(low, high, most),
            Kind::Percent => ticks::percent(low, high, most),
            Kind::Log => ticks::log(low, high, most),
            Kind::Years => ticks::years(low, high, most),
            Kind::Dates => ticks::dates(low, high, most),
            Kind::Categories(names) => ticks::categories(names, self.length() / 15.0),
        }
    }
}
