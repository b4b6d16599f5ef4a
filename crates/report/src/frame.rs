//! The plotting area: where it lies, and its grid, ticks and axis labels.

use std::fmt;

use maud::{Markup, html};

use crate::{axis::Scale, text, thin::Pixel, ticks::Tick};

const MUTED: &str = "#55606d";
const GRID: &str = "#e6eaee";
const RIGHT_MARGIN: f64 = 16.0;
const MOST_LABEL_WIDTH: f64 = 175.0;

/// A coordinate, written to a tenth of a pixel.
pub(crate) struct Px(pub(crate) f64);

impl fmt::Display for Px {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", (self.0 * 10.0).round() / 10.0)
    }
}

pub(crate) struct Frame<'a> {
    pub(crate) x: Scale<'a>,
    pub(crate) y: Scale<'a>,
    x_ticks: Vec<Tick>,
    y_ticks: Vec<Tick>,
    /// The height that slanted category names take, if they are too wide to stand level.
    slant: Option<f64>,
}

impl<'a> Frame<'a> {
    pub(crate) fn new(x: Scale<'a>, y: Scale<'a>, top: f64, width: f64) -> Self {
        let y = match y.axis.category_count() {
            Some(rows) => y.along(top, top + (rows as f64 * 26.0).clamp(130.0, 780.0)),
            None => y.along(top + 230.0, top),
        };
        let y_ticks = y.ticks(32.0);
        let label_room = if y.axis.label.is_empty() { 12.0 } else { 32.0 };
        let x = x.along(label_room + widest(&y_ticks), width - RIGHT_MARGIN);
        let x_ticks = x.ticks(if x.axis.has_dates() { 80.0 } else { 58.0 });
        let crowded = widest(&x_ticks) * x_ticks.len() as f64 > x.length();
        let slant = (crowded && x.axis.category_count().is_some()).then(|| 0.65 * widest(&x_ticks));
        Self {
            x,
            y,
            x_ticks,
            y_ticks,
            slant,
        }
    }

    pub(crate) fn place(&self, (x, y): (f64, f64)) -> Option<Pixel> {
        self.x.place(x).zip(self.y.place(y))
    }

    pub(crate) fn top(&self) -> f64 {
        self.y.start.min(self.y.end)
    }

    fn bottom(&self) -> f64 {
        self.y.start.max(self.y.end)
    }

    /// The height of the whole figure.
    pub(crate) fn height(&self) -> f64 {
        let label_room = if self.x.axis.label.is_empty() {
            0.0
        } else {
            20.0
        };
        self.bottom() + 26.0 + self.slant.unwrap_or(0.0) + label_room
    }

    pub(crate) fn draw(&self) -> Markup {
        let (left, right, top, bottom) = (self.x.start, self.x.end, self.top(), self.bottom());
        let middle = (top + bottom) / 2.0;
        html! {
            g fill=(MUTED) font-size="12" {
                @for (x, label) in placed(&self.x, &self.x_ticks) {
                    @if self.x.axis.category_count().is_none() {
                        path d={ "M" (Px(x)) " " (Px(top)) "V" (Px(bottom)) } stroke=(GRID) {}
                    }
                    @if self.slant.is_some() {
                        text text-anchor="end" transform={
                            "translate(" (Px(x + 4.0)) " " (Px(bottom + 14.0)) ")rotate(-40)"
                        } { (label) }
                    } @else {
                        @let inside = x.min(right + RIGHT_MARGIN - text::width(&label) / 2.0);
                        text x=(Px(inside)) y=(Px(bottom + 17.0)) text-anchor="middle" { (label) }
                    }
                }
                @for (y, label) in placed(&self.y, &self.y_ticks) {
                    path d={ "M" (Px(left)) " " (Px(y)) "H" (Px(right)) } stroke=(GRID) {}
                    text x=(Px(left - 7.0)) y=(Px(y + 4.0)) text-anchor="end" { (label) }
                }
            }
            path d={ "M" (Px(left)) " " (Px(top)) "V" (Px(bottom)) "H" (Px(right)) }
                fill="none" stroke="#9aa4b0" {}
            text x=(Px((left + right) / 2.0)) y=(Px(self.height() - 7.0)) text-anchor="middle" {
                (text::fit(&self.x.axis.label, self.x.length() + 2.0 * RIGHT_MARGIN))
            }
            text transform={ "translate(14 " (Px(middle)) ")rotate(-90)" } text-anchor="middle" {
                (text::fit(&self.y.axis.label, 2.2 * middle))
            }
        }
    }
}

fn widest(ticks: &[Tick]) -> f64 {
    ticks
        .iter()
        .map(|tick| text::width(&tick.label))
        .fold(0.0, f64::max)
        .min(MOST_LABEL_WIDTH)
}

fn placed(scale: &Scale, ticks: &[Tick]) -> Vec<(f64, String)> {
    let place = |tick: &Tick| {
        Some((
            scale.place(tick.value)?,
            text::fit(&tick.label, MOST_LABEL_WIDTH),
        ))
    };
    ticks.iter().filter_map(place).collect()
}
