//! The palette.

/// A colour that stays distinct under the common kinds of colour blindness (after Okabe and Ito).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Color {
    /// The first colour given to a series.
    Blue,
    /// The second.
    Red,
    /// The third.
    Green,
    /// The fourth.
    Orange,
    /// The fifth.
    Purple,
    /// The sixth.
    Sky,
    /// The seventh, and the colour of reference lines.
    Black,
    /// The eighth, and the one for data in the background.
    Grey,
}

impl Color {
    /// The colour of the series at `index`, cycling through the palette.
    pub fn nth(index: usize) -> Self {
        use Color::*;
        let palette = [Blue, Red, Green, Orange, Purple, Sky, Black, Grey];
        palette[index % palette.len()]
    }

    pub(crate) fn hex(self) -> &'static str {
        match self {
            Self::Blue => "#0b66a8",
            Self::Red => "#d1491b",
            Self::Green => "#009468",
            Self::Orange => "#e69f00",
            Self::Purple => "#b5609a",
            Self::Sky => "#56b4e9",
            Self::Black => "#39434f",
            Self::Grey => "#a3adb8",
        }
    }
}

/// The heat-map colour at `share` of the range: pale yellow through green to deep blue.
pub(crate) fn ramp(share: f64) -> String {
    const STOPS: [[f64; 3]; 5] = [
        [255.0, 250.0, 205.0],
        [170.0, 220.0, 180.0],
        [70.0, 180.0, 195.0],
        [40.0, 115.0, 180.0],
        [30.0, 45.0, 130.0],
    ];
    let position = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let below = (position as usize).min(STOPS.len() - 2);
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let (from, to) = (STOPS[below][channel], STOPS[below + 1][channel]);
        (from + (to - from) * (position - below as f64)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}
