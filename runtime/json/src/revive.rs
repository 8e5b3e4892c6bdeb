//! `JSON.parse` with a reviver.

use chad_core::{Array, JsResult, JsString, Key, List, Object, Value, check_stack, key};

use crate::parse::parse_recording;

/// What the text said of each value that is not yet in a container, so that a reviver can be shown its source.
///
/// A snapshot is an array of the value and a detail: a primitive's source, or a container of its members' snapshots.
pub struct Snapshots(List);

impl Snapshots {
    pub fn add_leaf(&mut self, value: Value, source: JsString) {
        let detail = if value.is_object() { Value::UNDEFINED } else { source.into() };
        self.0.push(Array::from_slice(&[value, detail]).into());
    }

    /// Takes the last so many as the members. An array has no keys.
    pub fn add_container(&mut self, value: Value, keys: &[Key], count: usize) {
        let first = self.0.len() - count;
        let members = &self.0[first..];
        let detail = if keys.is_empty() { *Array::from_slice(members) } else { Object::from_entries(keys, members) };
        self.0.truncate(first);
        self.0.push(Array::from_slice(&[value, detail.into()]).into());
    }
}

pub fn parse_and_revive(text: JsString, reviver: Value) -> JsResult {
    let mut snapshots = Snapshots(List::new());
    let value = parse_recording(text, Some(&mut snapshots))?;
    internalize(Object::from_entries(&[key!("")], &[value]), key!(""), snapshots.0.pop(), reviver)
}

/// The snapshot's detail, unless the reviver has put another value in that place.
fn detail_of(snapshot: Option<Value>, value: Value) -> Option<Value> {
    let pair = snapshot?.as_array()?.dense()?;
    pair.get(1).filter(|_| pair.get(0).is_some_and(|parsed| parsed.same_value(value)))
}

/// InternalizeJSONProperty.
fn internalize(holder: Object, name: Key, snapshot: Option<Value>, reviver: Value) -> JsResult {
    check_stack()?;
    let value = holder.get(name)?;
    let detail = detail_of(snapshot, value);
    let context = Object::new();
    if let Some(object) = value.as_object() {
        let revise = |key: Key| {
            let snapshot = detail.and_then(Value::as_object).and_then(|members| members.get_own_data(key));
            match internalize(object, key, snapshot, reviver)?.defined() {
                Some(revised) => object.create_data_property(key, revised).map(drop),
                None => object.delete(key).map(drop),
            }
        };
        if object.is_array()? {
            (0..object.length()?).map(Key::from).try_for_each(revise)?;
        } else {
            object.enumerable_keys()?.iter().copied().try_for_each(revise)?;
        }
    } else if let Some(source) = detail {
        context.init(key!("source"), source);
    }
    reviver.call(holder.into(), &[name.to_value(), value, context.into()])
}
