//! The entries that are no named properties: elements, bytes, a promise's result.

use chad_buffers::{Buffer, DataView};
use chad_collections::{Collection, Map, MapIterator, Set, SetIterator, Stored, WeakMap, WeakSet, Yields};
use chad_core::{JsResult, Key, List, Object, TypedArray, Value, key};
use chad_tasks::{Promise, PromiseState};

use crate::Inspector;
use crate::layout::Frame;
use crate::style::Style;
use crate::text::{Hex, Text, plural};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contents {
    None,
    Array,
    TypedArray,
    Table,
    Iterator(Yields),
    Weak,
    Buffer,
    DataView,
    Promise,
}

/// The first keys and values of a collection, in turn, and how many entries it has.
struct Sample {
    values: List,
    count: usize,
}

impl Sample {
    fn new(entries: &mut dyn Iterator<Item = (Value, Value)>, limit: usize, count: Option<usize>) -> Self {
        let mut values = List::new();
        for (key, value) in entries.take(limit) {
            values.extend_from_slice(&[key, value]);
        }
        Self { count: count.unwrap_or_else(|| values.len() / 2 + entries.count()), values }
    }

    fn of<C: Collection>(object: Object, limit: usize) -> Option<Self> {
        let collection = object.downcast::<C>()?;
        let collection = collection.borrow();
        let mut entries = collection.table().iter().map(|(key, value)| (key, value.value()));
        Some(Self::new(&mut entries, limit, Some(collection.table().len())))
    }
}

fn note_more(entries: &mut Vec<Text>, count: usize) {
    if count > 0 {
        entries.push(text!["... ", count, " more item", plural(count)]);
    }
}

impl Inspector {
    pub(crate) fn contents(&mut self, object: Object, contents: Contents, level: usize) -> JsResult<Vec<Text>> {
        let entries = match contents {
            Contents::None => None,
            Contents::Array => Some(self.array(object, level)),
            Contents::TypedArray => object.as_typed_array().map(|array| self.typed_array(array, level)),
            Contents::Weak if !self.options.show_hidden => Some(Ok(vec![self.special("<items unknown>")])),
            Contents::Table | Contents::Weak | Contents::Iterator(_) => {
                self.sample(object).map(|sample| self.table(object, contents, &sample, level))
            }
            Contents::Buffer => object.downcast::<Buffer>().map(|buffer| self.buffer(&buffer.borrow(), level)),
            Contents::DataView => object.downcast::<DataView>().map(|view| {
                let (buffer, length, offset) =
                    (view.borrow().buffer, view.borrow().byte_length(), view.borrow().byte_offset);
                Ok(vec![
                    self.slot("byteLength", length.unwrap_or(0).into(), level)?,
                    self.slot("byteOffset", length.map(|_| offset.into()).unwrap_or_default(), level)?,
                    self.slot("buffer", buffer.into(), level)?,
                ])
            }),
            Contents::Promise => Promise::from_value(object.into()).map(|promise| {
                Ok(vec![match promise.state() {
                    PromiseState::Pending => self.special("<pending>"),
                    PromiseState::Fulfilled(value) => self.indented(2, value, level)?,
                    PromiseState::Rejected(reason) => {
                        text![self.special("<rejected>"), " ", self.indented(2, reason, level)?]
                    }
                }])
            }),
        };
        entries.unwrap_or_else(|| Ok(Vec::new()))
    }

    fn slot_text(&self, name: &str, value: &Text) -> Text {
        text![self.styled(text!["[", name, "]"], Style::STRING), ": ", value]
    }

    /// An internal slot, shown as a hidden property.
    fn slot(&mut self, name: &str, value: Value, level: usize) -> JsResult<Text> {
        let value = self.indented(2, value, level)?;
        Ok(self.slot_text(name, &value))
    }

    fn array(&mut self, array: Object, level: usize) -> JsResult<Vec<Text>> {
        let (length, mut entries, mut index) = (array.length()? as usize, Vec::new(), 0);
        let mut sparse_keys = None;
        while index < length && entries.len() < self.options.max_array_length {
            if let Some(element) = array.get_own_property(index.into())? {
                entries.push(self.property_value(element, array, false, level)?);
                index += 1;
                continue;
            }
            let holes = next_element(array, index, &mut sparse_keys)?.unwrap_or(length).min(length) - index;
            entries.push(self.styled(text!["<", holes, " empty item", plural(holes), ">"], Style::UNDEFINED));
            index += holes;
        }
        note_more(&mut entries, length - index);
        Ok(entries)
    }

    fn typed_array(&mut self, array: TypedArray, level: usize) -> JsResult<Vec<Text>> {
        let (shown, mut entries) = (array.len().min(self.options.max_array_length), Vec::new());
        for index in 0..shown {
            entries.push(self.primitive(array.element(index).unwrap_or_default())?);
        }
        note_more(&mut entries, array.len() - shown);
        if self.options.show_hidden {
            for (name, number) in [
                ("BYTES_PER_ELEMENT", array.element_type().size()),
                ("length", array.len()),
                ("byteLength", array.byte_length()),
                ("byteOffset", array.byte_offset()),
            ] {
                entries.push(self.slot(name, number.into(), level)?);
            }
            if let Some(buffer) = array.get(key!("buffer"))?.downcast::<Buffer>() {
                let (heading, length) = (self.names(*buffer, level)?.general_heading(*buffer), buffer.borrow().len());
                let summary = text![heading, " { [byteLength]: ", self.primitive(length.into())?, " }"];
                entries.push(self.slot_text("buffer", &summary));
            }
        }
        Ok(entries)
    }

    fn buffer(&mut self, buffer: &Buffer, level: usize) -> JsResult<Vec<Text>> {
        let shown = buffer.len().min(self.options.max_array_length);
        let mut bytes = text![self.special("[Uint8Contents]"), ": <"];
        for (index, byte) in buffer.bytes().cells()[..shown].iter().enumerate() {
            bytes.push(text![if index == 0 { "" } else { " " }, Hex::Lower(byte.get().into(), 2)]);
        }
        let hidden = buffer.len() - shown;
        if hidden > 0 {
            bytes.push(text![" ... ", hidden, " more byte", plural(hidden)]);
        }
        let bytes = if buffer.is_detached() { self.special("(detached)") } else { text![bytes, ">"] };
        Ok(vec![bytes, self.slot("byteLength", buffer.len().into(), level)?])
    }

    fn sample(&self, object: Object) -> Option<Sample> {
        let limit = self.options.max_array_length;
        if let Some(iterator) = object.downcast::<MapIterator>() {
            return Some(Sample::new(&mut iterator.borrow().remaining(), limit, None));
        }
        if let Some(iterator) = object.downcast::<SetIterator>() {
            return Some(Sample::new(&mut iterator.borrow().remaining(), limit, None));
        }
        Sample::of::<Map>(object, limit)
            .or_else(|| Sample::of::<Set>(object, limit))
            .or_else(|| Sample::of::<WeakMap>(object, limit))
            .or_else(|| Sample::of::<WeakSet>(object, limit))
    }

    fn table(&mut self, object: Object, contents: Contents, sample: &Sample, level: usize) -> JsResult<Vec<Text>> {
        let (is_map, mut entries) = (matches!(object.class_name(), Some("Map" | "WeakMap")), Vec::new());
        self.indentation += 2;
        for &[key, value] in sample.values.as_chunks().0 {
            entries.push(match contents {
                Contents::Iterator(Yields::Values) => self.value(value, level)?,
                Contents::Iterator(Yields::Entries) => {
                    let pair = vec![self.value(key, level)?, self.value(value, level)?];
                    self.arrange(&Frame { opening: text!["["], is_square: true, ..Frame::default() }, pair, level)
                }
                _ if is_map => text![self.value(key, level)?, " => ", self.value(value, level)?],
                _ => self.value(key, level)?,
            });
        }
        self.indentation -= 2;
        if contents == Contents::Weak && !self.options.sorted.to_boolean() {
            self.sort(&mut entries)?;
        }
        note_more(&mut entries, sample.count - sample.values.len() / 2);
        Ok(entries)
    }
}

/// The first index after this one that the array has. The keys are listed once, and only if it is not dense.
fn next_element(array: Object, after: usize, keys: &mut Option<List<Key>>) -> JsResult<Option<usize>> {
    if let Some(dense) = array.as_array().and_then(|array| array.dense()) {
        return Ok(dense.with_values(|values| (after + 1..values.len()).find(|&index| !values[index].is_hole())));
    }
    let keys = match keys {
        Some(keys) => keys,
        None => keys.insert(array.own_keys()?),
    };
    let position = keys.partition_point(|key| key.as_index().is_some_and(|index| index as usize <= after));
    Ok(keys.get(position).and_then(|key| key.as_index()).map(|index| index as usize))
}
