//! `.ods`, streamed. The format says "repeat this cell" of a million empty ones, which a reader that
//! builds the whole sheet pays for.

use std::collections::HashSet;
use std::io::BufReader;
use std::ops::ControlFlow;

use jiff::SignedDuration;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{XmlVersion, escape};

use super::cells::{Book, Visit};
use crate::input::archive::{Archive, damaged};
use crate::input::bytes::Stream;
use crate::record::Typed;
use crate::times::DAY;
use crate::{Result, limits};

pub(super) const CONTENT: &str = "content.xml";

pub(super) struct OpenDocument {
    archive: Archive,
    sheets: Vec<(String, bool)>,
}

struct Xml {
    reader: quick_xml::Reader<BufReader<Stream<'static>>>,
    buffer: Vec<u8>,
}

impl Xml {
    fn of(archive: &mut Archive) -> Result<Self> {
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.part(CONTENT)?));
        reader.config_mut().expand_empty_elements = true;
        Ok(Self {
            reader,
            buffer: Vec::new(),
        })
    }

    fn next(&mut self) -> Result<Event<'_>> {
        self.buffer.clear();
        self.reader
            .read_event_into(&mut self.buffer)
            .map_err(damaged)
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let value = tag
        .try_get_attribute(name)
        .ok()??
        .normalized_value(XmlVersion::Implicit1_0)
        .ok()?
        .into_owned();
    Some(value)
}

fn repeats(tag: &BytesStart<'_>, name: &str) -> u32 {
    attribute(tag, name)
        .and_then(|count| count.parse().ok())
        .unwrap_or(1)
}

impl OpenDocument {
    pub(super) fn open(mut archive: Archive) -> Result<Self> {
        let mut xml = Xml::of(&mut archive)?;
        let (mut sheets, mut hidden_styles, mut style) = (Vec::new(), HashSet::new(), None);
        loop {
            match xml.next()? {
                Event::Start(tag) => match tag.name().0 {
                    "style:style" => style = attribute(&tag, "style:name"),
                    "style:table-properties"
                        if attribute(&tag, "table:display").as_deref() == Some("false") =>
                    {
                        hidden_styles.extend(style.take());
                    }
                    "table:table" => {
                        let is_hidden = attribute(&tag, "table:style-name")
                            .is_some_and(|style| hidden_styles.contains(&style));
                        sheets.push((
                            attribute(&tag, "table:name").unwrap_or_default(),
                            !is_hidden,
                        ));
                    }
                    _ => {}
                },
                Event::Eof => return Ok(Self { archive, sheets }),
                _ => {}
            }
        }
    }
}

impl Book for OpenDocument {
    fn sheets(&self) -> Vec<(String, bool)> {
        self.sheets.clone()
    }

    fn cells(&mut self, sheet: &str, visit: &mut Visit<'_>) -> Result<()> {
        let mut xml = Xml::of(&mut self.archive)?;
        let size = self.archive.bytes.get_ref().len() as u64;
        let (mut is_inside, mut row, mut produced) = (false, 0_u32, 0_u64);
        loop {
            let count = match xml.next()? {
                Event::Start(tag) if tag.name().0 == "table:table" => {
                    is_inside = attribute(&tag, "table:name").unwrap_or_default() == sheet;
                    continue;
                }
                Event::Start(tag) if is_inside && tag.name().0 == "table:table-row" => {
                    repeats(&tag, "table:number-rows-repeated")
                }
                Event::End(tag) if is_inside && tag.name().0 == "table:table" => return Ok(()),
                Event::Eof => return Ok(()),
                _ => continue,
            };
            let cells = read_row(&mut xml, row)?;
            let rows = row..row.saturating_add(count);
            row = rows.end;
            for row in rows.take_while(|_| !cells.is_empty()) {
                for (columns, value) in &cells {
                    produced += columns.len() as u64 * value.size();
                    limits::check_expansion(size, produced)?;
                    let mut flows = columns
                        .clone()
                        .map(|column| visit(row, column, value.typed()));
                    if let Some(stop) =
                        flows.find(|flow| !matches!(flow, Ok(ControlFlow::Continue(()))))
                    {
                        return stop.map(drop);
                    }
                }
            }
        }
    }
}

enum Value {
    Text(String),
    Other(Typed<'static>),
}

impl Value {
    /// `None` if the cell's paragraphs are its value.
    fn of(tag: &BytesStart<'_>) -> Option<Self> {
        if attribute(tag, "calcext:value-type").as_deref() == Some("error") {
            return Some(Self::Other(Typed::Text("#N/A")));
        }
        Some(match attribute(tag, "office:value-type")?.as_str() {
            "float" | "percentage" | "currency" => {
                Self::Other(Typed::Number(attribute(tag, "office:value")?.parse().ok()?))
            }
            "boolean" => Self::Other(Typed::Flag(
                attribute(tag, "office:boolean-value")? == "true",
            )),
            "date" => Self::Text(attribute(tag, "office:date-value")?),
            "time" => {
                let span: SignedDuration = attribute(tag, "office:time-value")?.parse().ok()?;
                let clock = i64::try_from(span.as_micros())
                    .ok()
                    .filter(|clock| (0..DAY).contains(clock));
                Self::Other(
                    clock.map_or(Typed::Number(span.as_secs_f64() / 86_400.0), Typed::Clock),
                )
            }
            _ => return None,
        })
    }

    fn typed(&self) -> Typed<'_> {
        match self {
            Self::Text(text) => Typed::Text(text),
            Self::Other(typed) => *typed,
        }
    }

    /// About what it would take in a text file.
    fn size(&self) -> u64 {
        match self {
            Self::Text(text) => 8 + text.len() as u64,
            Self::Other(_) => 8,
        }
    }
}

/// The filled cells of a row, each with the columns that it is repeated over.
fn read_row(xml: &mut Xml, row: u32) -> Result<Vec<(std::ops::Range<usize>, Value)>> {
    let (mut cells, mut column) = (Vec::new(), 0_usize);
    loop {
        let (count, value) = match xml.next()? {
            Event::Start(tag) if tag.name().0.ends_with("table-cell") => (
                repeats(&tag, "table:number-columns-repeated"),
                Value::of(&tag),
            ),
            Event::End(tag) if tag.name().0 == "table:table-row" => return Ok(cells),
            Event::Eof => return Err(damaged("a row does not end")),
            _ => continue,
        };
        let text = read_text(xml, row)?;
        let columns = column..column.saturating_add(count as usize);
        column = columns.end;
        if let Some(value) = value.or_else(|| (!text.is_empty()).then_some(Value::Text(text))) {
            if column > limits::COLUMNS {
                return Err(limits::too_many_columns(row.saturating_add(1)));
            }
            cells.push((columns, value));
        }
    }
}

/// Reads to the end of a cell. Comments and drawings that are anchored in it are not its text.
fn read_text(xml: &mut Xml, row: u32) -> Result<String> {
    let (mut text, mut depth, mut is_shown) = (String::new(), 0, false);
    while text.len() <= limits::LINE_BYTES {
        match xml.next()? {
            Event::Start(tag) => {
                if depth == 0 {
                    is_shown = tag.name().0 == "text:p";
                }
                if is_shown
                    && !text.is_empty()
                    && matches!(
                        tag.name().0,
                        "text:p" | "text:s" | "text:tab" | "text:line-break"
                    )
                {
                    text.push(' ');
                }
                depth += 1;
            }
            Event::End(_) if depth == 0 => return Ok(text),
            Event::End(_) => depth -= 1,
            Event::Text(part) if is_shown && depth > 0 => text.push_str(&part.xml10_content()),
            Event::GeneralRef(entity) if is_shown && depth > 0 => {
                match entity.resolve_char_ref().map_err(damaged)? {
                    Some(character) => text.push(character),
                    None => text.push_str(
                        escape::resolve_predefined_entity(&entity.xml10_content())
                            .unwrap_or_default(),
                    ),
                }
            }
            Event::Eof => return Err(damaged("a cell does not end")),
            _ => {}
        }
    }
    Err(limits::line_too_long(row.saturating_add(1)))
}
