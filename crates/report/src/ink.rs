//! The few kinds of ink that every figure is made of, and their SVG.

use maud::{Markup, html};

use crate::{frame::Px, thin::Pixel};

/// Two opposite corners.
pub(crate) type Block = (Pixel, Pixel);

pub(crate) struct Ink {
    pub(crate) color: String,
    pub(crate) trace: Trace,
}

pub(crate) enum Trace {
    Lines {
        pieces: Vec<Vec<Pixel>>,
        width: f64,
        dashed: bool,
    },
    Areas {
        outlines: Vec<Vec<Pixel>>,
        opacity: f64,
    },
    Blocks {
        blocks: Vec<Block>,
        opacity: f64,
    },
    /// Blocks that touch.
    Tiles(Vec<Block>),
    Dots {
        centres: Vec<Pixel>,
        size: f64,
    },
}

impl Ink {
    pub(crate) fn to_svg(&self) -> Markup {
        let color = &self.color;
        html! {
            @match &self.trace {
                Trace::Lines { pieces, width, dashed } => {
                    path d={ @for piece in pieces { (path(piece)) } }
                        fill="none" stroke=(color) stroke-linejoin="round" stroke-width=(width)
                        stroke-dasharray=[dashed.then_some("5 3")] {}
                }
                Trace::Areas { outlines, opacity } => {
                    path d={ @for outline in outlines { (path(outline)) "Z" } }
                        fill=(color) fill-opacity=(opacity) {}
                }
                Trace::Blocks { blocks, opacity } => {
                    path d=(rectangles(blocks)) fill=(color) fill-opacity=(opacity) {}
                }
                // The stroke closes the hairline gaps that anti-aliasing leaves between cells.
                Trace::Tiles(blocks) => {
                    path d=(rectangles(blocks)) fill=(color) stroke=(color) stroke-width="0.7" {}
                }
                // Dots are zero-length strokes with round caps, a quarter the size of `<circle>`s.
                Trace::Dots { centres, size } => {
                    path d={ @for &(x, y) in centres { "M" (Px(x)) " " (Px(y)) "h0" } }
                        stroke=(color) stroke-width=(size) stroke-linecap="round" {}
                }
            }
        }
    }
}

fn path(points: &[Pixel]) -> String {
    let step = |(index, &(x, y)): (usize, &Pixel)| {
        format!("{}{} {}", if index == 0 { 'M' } else { ' ' }, Px(x), Px(y))
    };
    points.iter().enumerate().map(step).collect()
}

fn rectangles(blocks: &[Block]) -> String {
    let rectangle = |&((left, top), (right, bottom)): &Block| {
        let (left, top, right, bottom) = (Px(left), Px(top), Px(right), Px(bottom));
        format!("M{left} {top}H{right}V{bottom}H{left}Z")
    };
    blocks.iter().map(rectangle).collect()
}
