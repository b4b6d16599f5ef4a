//! A figure: its axes, series and legend, put together as SVG.

use maud::{Markup, html};

use crate::{
    Axis, Color, Drawing, Series,
    axis::Extent,
    color::ramp,
    frame::{Frame, Px},
    marks::{Marks, heat_range},
    number,
    series::Shape,
    text,
};

/// Narrow enough that the text is still legible when the figure is shrunk to a phone.
pub(crate) const NARROW: f64 = 440.0;
pub(crate) const WIDE: f64 = 920.0;
const LEGEND_ROW: f64 = 19.0;

/// A titled plot of any number of [`Series`] on two axes.
#[derive(Debug, Clone)]
pub struct Figure {
    title: String,
    caption: Option<String>,
    pub(crate) wide: bool,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

impl Figure {
    /// An empty figure with horizontal axis `x` and vertical axis `y`.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            caption: None,
            wide: false,
            x,
            y,
            series: Vec::new(),
        }
    }

    /// Adds a series on top of the others.
    #[must_use]
    pub fn with(self, series: Series) -> Self {
        self.with_all([series])
    }

    /// Adds each series in turn.
    #[must_use]
    pub fn with_all(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }

    /// Says how to read the figure. A page shows this under it.
    #[must_use]
    pub fn caption(mut self, caption: impl Into<String>) -> Self {
        self.caption = Some(caption.into());
        self
    }

    /// Doubles the width, which suits a long series.
    #[must_use]
    pub fn wide(mut self) -> Self {
        self.wide = true;
        self
    }

    /// Replaces the title.
    #[must_use]
    pub fn titled(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// The title.
    pub fn title_text(&self) -> &str {
        &self.title
    }

    /// The caption, if there is one.
    pub fn caption_text(&self) -> Option<&str> {
        self.caption.as_deref()
    }

    /// The figure as a standalone SVG document, with its title.
    pub fn to_svg(&self) -> String {
        self.draw(self.width_alone(), true).into_string() + "\n"
    }

    /// The figure as plain data, for drawing it in some other way.
    pub fn to_drawing(&self) -> Drawing {
        let frame = self.frame(0.0, self.width_alone());
        Drawing::new(&self.title, &frame, &self.marks())
    }

    fn width_alone(&self) -> f64 {
        if self.wide { WIDE } else { 560.0 }
    }

    pub(crate) fn draw(&self, width: f64, titled: bool) -> Markup {
        let marks = self.marks();
        let (legend, legend_end) = legend(&marks, if titled { 30.0 } else { 0.0 }, width);
        let frame = self.frame(legend_end + 10.0, width);
        let (x, y) = (Px(frame.x.start), Px(frame.top()));
        let (inner_width, inner_height) = (Px(frame.x.length()), Px(frame.y.length()));
        let height = Px(frame.height());
        html! {
            svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (width) " " (height) }
                width=(width) height=(height) role="img" aria-label=(text::fit(&self.title, f64::MAX))
                font-family="system-ui,Segoe UI,Helvetica,Arial,sans-serif" font-size="13"
                fill="#1d2733" {
                rect width="100%" height="100%" fill="#fff" {}
                @if titled {
                    text x="8" y="20" font-size="14" font-weight="600" {
                        (text::fit(&self.title, width - 30.0))
                    }
                }
                (legend)
                (frame.draw())
                // An inner viewport clips with no `id`, which could clash within a page.
                svg x=(x) y=(y) width=(inner_width) height=(inner_height)
                    viewBox={ (x) " " (y) " " (inner_width) " " (inner_height) } {
                    @for ink in marks.iter().flat_map(|marks| marks.inks(&frame)) { (ink.to_svg()) }
                }
            }
        }
    }

    fn sideways(&self) -> bool {
        self.y.category_count().is_some() && self.x.category_count().is_none()
    }

    fn marks(&self) -> Vec<Marks<'_>> {
        let lanes = self
            .series
            .iter()
            .filter(|series| series.shape.is_positioned())
            .count();
        let (mut colors_used, mut lanes_used) = (0, 0);
        let mut all = Vec::new();
        for series in &self.series {
            let color = series.color.unwrap_or(Color::nth(colors_used));
            all.push(Marks {
                series,
                color,
                sideways: self.sideways(),
                lane: (lanes_used, lanes),
            });
            let takes_color = !matches!(series.shape, Shape::Band(_) | Shape::Heat(_));
            colors_used += usize::from(series.color.is_none() && takes_color);
            lanes_used += usize::from(series.shape.is_positioned());
        }
        all
    }

    fn frame(&self, top: f64, width: f64) -> Frame<'_> {
        let (mut across, mut up) = (Extent::default(), Extent::default());
        for series in &self.series {
            series.shape.visit(self.sideways(), |x, y| {
                if self.x.accepts(x) {
                    across.include(x);
                }
                if self.y.accepts(y) {
                    up.include(y);
                }
            });
        }
        let positioned = self
            .series
            .iter()
            .any(|series| series.shape.is_positioned());
        let x = self.x.scale(across, if positioned { 0.06 } else { 0.02 });
        Frame::new(x, self.y.scale(up, 0.04), top, width)
    }
}

/// The legend, flowing in rows from `top`, and where it ends.
fn legend(marks: &[Marks], top: f64, width: f64) -> (Markup, f64) {
    const INDENT: f64 = 8.0;
    let (mut x, mut bottom) = (f64::INFINITY, top);
    let mut entries = Vec::new();
    for marks in marks {
        let Some(label) = &marks.series.label else {
            continue;
        };
        let label = text::fit(label, width - 40.0);
        let (key, key_width) = match &marks.series.shape {
            Shape::Heat(cells) => heat_key(heat_range(cells)),
            _ => (marks.swatch((0.0, 0.0)).to_svg(), 23.0),
        };
        let entry_width = key_width + text::width(&label) + 10.0;
        if x + entry_width > width {
            (x, bottom) = (INDENT, bottom + LEGEND_ROW);
        }
        entries.push(html! {
            g transform={ "translate(" (Px(x)) " " (Px(bottom - 9.0)) ")" } font-size="12" {
                (key) text x=(Px(key_width)) y="4" { (label) }
            }
        });
        x += entry_width;
    }
    (html! { @for entry in entries { (entry) } }, bottom)
}

/// The colour ramp between its two end values, and its width.
fn heat_key((low, high): (f64, f64)) -> (Markup, f64) {
    let (low, high) = (number(low), number(high));
    let start = text::width(&low) + 4.0;
    let end = start + 80.0;
    let key = html! {
        text x=(Px(start - 4.0)) y="4" text-anchor="end" { (low) }
        @for step in (0..16).map(f64::from) {
            rect x=(Px(start + 5.0 * step)) y="-5" width="5.5" height="10" fill=(ramp(step / 15.0)) {}
        }
        text x=(Px(end + 4.0)) y="4" { (high) }
    };
    (key, end + text::width(&high) + 10.0)
}
