//! Tells what kind an object is, and puts its text together.

use chad_buffers::Buffer;
use chad_collections::{Collection, Map, MapIterator, Set, SetIterator, Yields};
use chad_core::{JsResult, Key, List, Object, Property, Throw, Unpacked, Value, check_stack, owners, symbols, throw};

use crate::Inspector;
use crate::contents::Contents;
use crate::layout::Frame;
use crate::names::{Names, internal_name};
use crate::options::Compact;
use crate::style::Style;
use crate::text::Text;

/// An object before any value inside it is formatted.
pub struct Outline {
    pub frame: Frame,
    pub contents: Contents,
    pub keys: List<Key>,
    /// The whole text, should there be no property to show.
    pub alone: Option<Text>,
}

impl Outline {
    /// With a size of zero, and no property, the brackets are left empty.
    fn bracketed(heading: Text, is_square: bool, contents: Contents, size: Option<usize>, keys: List<Key>) -> Self {
        let opening = text![heading, if heading.is_empty() { "" } else { " " }, if is_square { "[" } else { "{" }];
        let alone = (size == Some(0)).then(|| text![opening, if is_square { "]" } else { "}" }]);
        Self { frame: Frame { opening, is_square, ..Frame::default() }, contents, keys, alone }
    }

    /// An object that says what it is with no brackets, until it has properties.
    fn based(base: Text, alone: Text, keys: List<Key>) -> Self {
        let frame = Frame { base, opening: text!["{"], ..Frame::default() };
        Self { frame, contents: Contents::None, keys, alone: Some(alone) }
    }
}

impl Inspector {
    pub(crate) fn lists(&self, property: Property) -> bool {
        self.options.show_hidden || property.is_enumerable()
    }

    fn listed(&self, object: Object, keys: &[Key]) -> JsResult<List<Key>> {
        let mut listed = List::new();
        for &key in keys {
            // Asking about an export throws until it is initialised.
            let is_export = is_namespace(object) && !key.is_symbol();
            if is_export || object.get_own_property(key)?.is_some_and(|property| self.lists(property)) {
                listed.push(key);
            }
        }
        Ok(listed)
    }

    pub(crate) fn object(&mut self, object: Object, level: usize) -> JsResult<Text> {
        let names = self.names(object, level)?;
        let inherited = self.inherited_properties(object, level)?;
        let Outline { mut frame, contents, keys, alone } = self.outline(object, &names)?;
        let stops_short = self.is_too_deep(level) && object.class_name() == Some("RegExp");
        if let Some(alone) = alone.filter(|_| stops_short || keys.is_empty() && inherited.is_empty()) {
            return Ok(alone);
        }
        if self.is_too_deep(level) {
            let heading = names.general_heading(object);
            return Ok(
                self.styled(if names.class.is_some() { text!["[", heading, "]"] } else { heading }, Style::SPECIAL)
            );
        }

        let (level, indentation, open_count) = (level + 1, self.indentation, self.open.len());
        self.open.push(object.into());
        self.last_opened = level;
        let entries = self.entries(object, contents, &keys, level);
        self.open.truncate(open_count);
        self.indentation = indentation;
        let mut entries = match entries {
            Ok(entries) => entries,
            Err(thrown) => return self.interrupted(thrown, names.general_heading(object)),
        };
        entries.extend(inherited);

        if let Some(label) = self.label(object) {
            let place = if self.options.compact == Compact::Dense { &mut frame.opening } else { &mut frame.base };
            let reference = self.styled(text!["<ref *", label, ">"], Style::SPECIAL);
            *place = text![reference, if place.is_empty() { "" } else { " " }, *place];
        }
        if self.options.sorted.to_boolean() {
            let start = if frame.is_square { entries.len() - keys.len() } else { 0 };
            self.sort(&mut entries[start..])?;
        }
        let text = self.arrange(&frame, entries, level);
        self.spend(text.len());
        Ok(text)
    }

    /// An overflow of the stack cuts the text short. Any other exception goes on.
    #[cold]
    fn interrupted(&self, thrown: Throw, heading: Text) -> JsResult<Text> {
        let error = thrown.catch();
        let overflow = "RangeError: Maximum call stack size exceeded";
        if !error.as_object().is_some_and(Object::is_error) || !error.describe().is(overflow) {
            return Err(throw(error));
        }
        check_stack()?;
        let text = text!["[", heading, ": Inspection interrupted prematurely. Maximum call stack size exceeded.]"];
        Ok(self.styled(text, Style::SPECIAL))
    }

    fn entries(&mut self, object: Object, contents: Contents, keys: &[Key], level: usize) -> JsResult<Vec<Text>> {
        let mut entries = self.contents(object, contents, level)?;
        for &key in keys {
            entries.push(self.property(object, key, object, level)?);
        }
        Ok(entries)
    }

    /// A stable insertion sort, which is small, and safe with any comparator.
    pub(crate) fn sort(&self, entries: &mut [Text]) -> JsResult<()> {
        let comparator = self.options.sorted;
        for next in 1..entries.len() {
            let (mut low, mut high) = (0, next);
            while low < high {
                let (middle, entry) = (low.midpoint(high), &entries[next]);
                let is_before = if comparator.is_callable() {
                    comparator.call(Value::UNDEFINED, &[entry.to_value()?, entries[middle].to_value()?])?.to_number()?
                        < 0.0
                } else {
                    *entry < entries[middle]
                };
                if is_before { high = middle } else { low = middle + 1 }
            }
            entries[low..=next].rotate_right(1);
        }
        Ok(())
    }

    fn outline(&mut self, object: Object, names: &Names) -> JsResult<Outline> {
        let is_iterable = names.class.is_none() || object.has_property(symbols::iterator.key())?;
        if is_iterable && let Some(outline) = self.collection_outline(object, names)? {
            return Ok(outline);
        }
        let is_string = !names.class_is("Object") && object.wrapped().is_some_and(Value::is_string);
        let mut keys = self.listed(object, &if is_string { object.named_keys() } else { object.own_keys()? })?;
        let kind = object.class_name().unwrap_or("");

        if object.is_callable() {
            let base = self.function_base(object, names)?;
            return Ok(Outline::based(base.clone(), self.styled(base, Style::SPECIAL), keys));
        }
        if names.class_is("Object") {
            let heading = match kind {
                "Arguments" => text!["[Arguments]"],
                _ if names.tag.is_empty() => text![],
                _ => names.heading(&[], None),
            };
            return Ok(Outline::bracketed(heading, false, Contents::None, Some(0), keys));
        }
        if let ("RegExp" | "Date", Some([first, second])) = (kind, object.reveal()) {
            let (value, style) = match kind {
                "Date" => (text![first.to_js_string()?], Style::DATE),
                _ => (text!["/", first.to_js_string()?, "/", second.to_js_string()?], Style::REGEXP),
            };
            let heading = names.heading(&text![kind], None);
            let base = if heading.is(kind) { value } else { text![heading, " ", value] };
            return Ok(Outline::based(base.clone(), self.styled(base, style), keys));
        }
        if is_error(object)? {
            let base = self.error_base(object, names, &mut keys)?;
            return Ok(Outline::based(base.clone(), base, keys));
        }
        if let Some(primitive) = object.wrapped() {
            let (base, style) = self.boxed_base(primitive, names)?;
            let base = if keys.is_empty() { self.styled(base, style) } else { base };
            return Ok(Outline::based(base.clone(), base, keys));
        }
        let contents = match kind {
            "ArrayBuffer" => Contents::Buffer,
            "DataView" => Contents::DataView,
            "Promise" => Contents::Promise,
            "WeakMap" | "WeakSet" => Contents::Weak,
            "Module" => {
                return Ok(Outline::bracketed(names.heading(&text![kind], None), false, Contents::None, None, keys));
            }
            _ => return Ok(Outline::bracketed(names.general_heading(object), false, Contents::None, Some(0), keys)),
        };
        let is_shared = object.downcast::<Buffer>().is_some_and(|buffer| buffer.borrow().is_shared());
        let heading = names.heading(&text![if is_shared { "Shared" } else { "" }, kind], None);
        Ok(Outline::bracketed(heading, false, contents, None, keys))
    }

    fn collection_outline(&self, object: Object, names: &Names) -> JsResult<Option<Outline>> {
        let kind = text![internal_name(object)];
        if object.is_array()? || object.as_typed_array().is_some() {
            let (length, contents) = match object.as_typed_array() {
                Some(array) => (array.len(), Contents::TypedArray),
                None => (object.length()? as usize, Contents::Array),
            };
            let is_plain = contents == Contents::Array && names.class_is("Array") && names.tag.is_empty();
            let heading = if is_plain { text![] } else { names.heading(&kind, Some(length)) };
            let size = Some(length).filter(|_| !self.options.show_hidden);
            let keys = self.listed(object, &object.named_keys())?;
            let mut outline = Outline::bracketed(heading, true, contents, size, keys);
            outline.frame.list = Some(object);
            return Ok(Some(outline));
        }
        let size = (object.downcast::<Map>().map(|map| map.borrow().table().len()))
            .or_else(|| object.downcast::<Set>().map(|set| set.borrow().table().len()));
        let iterator = (object.downcast::<MapIterator>().map(|iterator| iterator.borrow().yields))
            .or_else(|| object.downcast::<SetIterator>().map(|iterator| iterator.borrow().yields));
        let (heading, contents) = match iterator {
            Some(yields) => {
                let tag = if names.tag.is_empty() || names.tag == kind { text![] } else { text!["[", names.tag, "] "] };
                let name = if yields == Yields::Entries { text![&kind[..3], " Entries"] } else { kind };
                (text![tag, "[", name, "]"], Contents::Iterator(yields))
            }
            None if size.is_some() => (names.heading(&kind, size), Contents::Table),
            None => return Ok(None),
        };
        Ok(Some(Outline::bracketed(heading, false, contents, size, self.listed(object, &object.own_keys()?)?)))
    }

    /// As in `[Number: 1]`.
    fn boxed_base(&mut self, primitive: Value, names: &Names) -> JsResult<(Text, Style)> {
        let (kind, style) = match primitive.unpack() {
            Unpacked::String(_) => ("String", Style::STRING),
            Unpacked::Symbol(_) => ("Symbol", Style::SYMBOL),
            Unpacked::BigInt(_) => ("BigInt", Style::BIGINT),
            Unpacked::Boolean(_) => ("Boolean", Style::BOOLEAN),
            Unpacked::Number(_) | Unpacked::Undefined | Unpacked::Null | Unpacked::Object(_) => {
                ("Number", Style::NUMBER)
            }
        };
        let class = match &names.class {
            Some(class) if class.is(kind) => text![],
            Some(class) => text![" (", class, ")"],
            None => text![" (null prototype)"],
        };
        let colors = std::mem::replace(&mut self.options.colors, false);
        let value = self.primitive(primitive);
        self.options.colors = colors;
        Ok((text!["[", kind, class, ": ", value?, "]", names.distinct_tag()], style))
    }

    pub(crate) fn proxy(&mut self, target: Value, handler: Value, level: usize) -> JsResult<Text> {
        if self.is_too_deep(level) {
            return Ok(self.special("Proxy [Array]"));
        }
        let entries = vec![self.indented(2, target, level + 1)?, self.indented(2, handler, level + 1)?];
        Ok(self.arrange(&Frame { opening: text!["Proxy ["], is_square: true, ..Frame::default() }, entries, level + 1))
    }
}

pub fn is_namespace(object: Object) -> bool {
    object.class_name() == Some("Module")
}

pub fn is_error(object: Object) -> JsResult<bool> {
    match owners::ERROR_PROTOTYPE.peek() {
        Some(prototype) if !object.is_error() => object.inherits_from(prototype),
        _ => Ok(object.is_error()),
    }
}
