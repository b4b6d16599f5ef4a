//! JSON as R's lists and vectors.

use savvy::{NotAvailableValue, OwnedListSexp, Sexp};
use serde::Serialize;
use serde_json::Value;

pub(crate) fn serialized(value: &impl Serialize) -> savvy::Result<Sexp> {
    from_json(&serde_json::to_value(value)?)
}

/// An array of numbers or of strings is a vector, and a null among numbers is `NA`.
///
/// Nothing protects the value from R's collector: store it before allocating again.
pub(crate) fn from_json(value: &Value) -> savvy::Result<Sexp> {
    match value {
        Value::Null => ().try_into(),
        Value::Bool(truth) => (*truth).try_into(),
        Value::Number(number) => number.as_f64().unwrap_or(f64::na()).try_into(),
        Value::String(text) => text.as_str().try_into(),
        Value::Array(items) => from_array(items),
        Value::Object(entries) => {
            let mut list = OwnedListSexp::new(entries.len(), true)?;
            for (at, (key, entry)) in entries.iter().enumerate() {
                list.set_name_and_value(at, key, from_json(entry)?)?;
            }
            list.into()
        }
    }
}

fn from_array(items: &[Value]) -> savvy::Result<Sexp> {
    let all = |test: fn(&Value) -> bool| !items.is_empty() && items.iter().all(test);
    if all(|item| item.is_number() || item.is_null()) {
        let numbers = items.iter().map(|item| item.as_f64().unwrap_or(f64::na()));
        return numbers.collect::<Vec<_>>().try_into();
    }
    if all(Value::is_string) {
        let texts = items.iter().filter_map(Value::as_str);
        return texts.collect::<Vec<_>>().try_into();
    }
    let mut list = OwnedListSexp::new(items.len(), false)?;
    for (at, item) in items.iter().enumerate() {
        list.set_value(at, from_json(item)?)?;
    }
    list.into()
}
