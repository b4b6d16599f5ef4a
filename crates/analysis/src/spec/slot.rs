//! Filling a field from text, in the same way for every front end.

use std::str::FromStr;

use evt_core::{Level, Measure};
use evt_table::{Block, DateOrder, Decimal, Separator};
use strum::{EnumMessage, VariantArray};

use super::{
    choices::{Design, IntervalMethod, Layer, ModelKind, TailKind},
    terms::Inflation,
};
use crate::{
    message::{Message, say},
    origin::Frame,
};

/// How many values a setting takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// It is on or off.
    Switch,
    /// One.
    One,
    /// Any number.
    Many,
}

/// A word and its meaning.
pub(super) type Choice = (&'static str, &'static str);

/// A field of a request.
pub(super) trait Slot {
    fn shape(&self) -> Shape;
    fn is_set(&self) -> bool;
    /// Fails with what the text must be.
    fn put(&mut self, text: &str) -> Result<(), Message>;
    fn choices(&self) -> Vec<Choice> {
        Vec::new()
    }
}

impl Slot for bool {
    fn shape(&self) -> Shape {
        Shape::Switch
    }

    fn is_set(&self) -> bool {
        *self
    }

    fn put(&mut self, text: &str) -> Result<(), Message> {
        *self = Self::read(text)?;
        Ok(())
    }
}

impl<T: Value> Slot for Option<T> {
    fn shape(&self) -> Shape {
        Shape::One
    }

    fn is_set(&self) -> bool {
        self.is_some()
    }

    fn put(&mut self, text: &str) -> Result<(), Message> {
        *self = Some(T::read(text)?);
        Ok(())
    }

    fn choices(&self) -> Vec<Choice> {
        T::choices()
    }
}

impl<T: Value> Slot for Vec<T> {
    fn shape(&self) -> Shape {
        Shape::Many
    }

    fn is_set(&self) -> bool {
        !self.is_empty()
    }

    fn put(&mut self, text: &str) -> Result<(), Message> {
        for part in text.split(|letter| letter == ',' && !T::HOLDS_COMMAS) {
            self.push(T::read(part)?);
        }
        Ok(())
    }

    fn choices(&self) -> Vec<Choice> {
        T::choices()
    }
}

trait Value: Sized {
    const HOLDS_COMMAS: bool = false;
    fn read(text: &str) -> Result<Self, Message>;
    fn choices() -> Vec<Choice> {
        Vec::new()
    }
}

impl Value for String {
    const HOLDS_COMMAS: bool = true;
    fn read(text: &str) -> Result<Self, Message> {
        Ok(text.into())
    }
}

impl Value for Frame {
    fn read(text: &str) -> Result<Self, Message> {
        Ok(Self::from_path(text))
    }
}

impl Value for bool {
    fn read(text: &str) -> Result<Self, Message> {
        match text.to_lowercase().as_str() {
            "y" | "yes" | "t" | "true" | "on" | "1" => Ok(true),
            "n" | "no" | "f" | "false" | "off" | "0" => Ok(false),
            _ => Err("it must be yes or no".into()),
        }
    }
}

impl Value for f64 {
    fn read(text: &str) -> Result<Self, Message> {
        let number = text.trim().parse().ok().filter(|x: &f64| x.is_finite());
        number.ok_or_else(|| "it must be a finite number".into())
    }
}

impl Value for usize {
    /// `1e5` and `250.0` count, as R and Python write whole numbers so.
    fn read(text: &str) -> Result<Self, Message> {
        let is_whole = |number: &f64| *number >= 0.0 && number.fract() == 0.0;
        let number = f64::read(text).ok().filter(is_whole);
        number
            .map(|number| number as usize)
            .ok_or_else(|| "it must be a whole number, 0 or more".into())
    }
}

impl Value for Level {
    fn read(text: &str) -> Result<Self, Message> {
        let level = f64::read(text).ok().and_then(|p| Level::new(p).ok());
        level.ok_or_else(|| say!["it must lie strictly between 0 and 1"; "write 99% as 0.99"])
    }
}

impl Value for Measure {
    fn read(text: &str) -> Result<Self, Message> {
        match text.trim() {
            "quantile" => Ok(Self::Quantile),
            "expectile" => Ok(Self::Expectile),
            "shortfall" => Ok(Self::Shortfall),
            _ => Err("it must be one of quantile, expectile, shortfall".into()),
        }
    }
}

impl<T: Value> Value for (T, T) {
    fn read(text: &str) -> Result<Self, Message> {
        let both = |(first, second)| T::read(first).ok().zip(T::read(second).ok());
        let pair = text.split_once(',').and_then(both);
        pair.ok_or_else(|| "it must be two numbers with a comma between".into())
    }
}

fn parse<T: FromStr<Err: Into<Message>>>(text: &str) -> Result<T, Message> {
    text.parse().map_err(Into::into)
}

macro_rules! parsed {
    ($($kind:ty),*) => {$(
        impl Value for $kind {
            fn read(text: &str) -> Result<Self, Message> {
                parse(text)
            }
        }
    )*};
}
parsed!(Block, DateOrder, Decimal, Separator, Layer, Inflation);

macro_rules! one_of {
    ($($kind:ty),*) => {$(
        impl Value for $kind {
            fn read(text: &str) -> Result<Self, Message> {
                // Keywords have underscores, so their users expect them in values too.
                text.trim().replace('_', "-").parse().map_err(|_| {
                    let words: Vec<_> = Self::choices().iter().map(|choice| choice.0).collect();
                    format!("it must be one of {}", words.join(", ")).into()
                })
            }

            fn choices() -> Vec<Choice> {
                let choice = |one: &Self| (one.into(), one.get_documentation().unwrap_or_default());
                Self::VARIANTS.iter().map(choice).collect()
            }
        }
    )*};
}
one_of!(Design, IntervalMethod, ModelKind, TailKind);
