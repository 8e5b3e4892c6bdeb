//! One property, as `name: value`.

use chad_core::{Attributes, Content, FunctionKind, JsResult, Key, List, Object, Property, Value, key};

use crate::Inspector;
use crate::names::{attempt, own_constructor};
use crate::object::is_namespace;
use crate::options::Compact;
use crate::primitive::{escape, quote, symbol_text};
use crate::style::Style;
use crate::text::{Spaces, Text};

/// How many prototypes `showHidden` looks into.
const MAX_PROTOTYPES: usize = 3;

fn is_identifier(name: &[u16]) -> bool {
    let is_word = |&unit: &u16| unit < 0x80 && (unit as u8).is_ascii_alphanumeric() || unit == b'_'.into();
    name.first().is_some_and(|&first| !(first as u8).is_ascii_digit()) && name.iter().all(is_word)
}

fn is_builtin_prototype(object: Object) -> JsResult<bool> {
    let constructor = own_constructor(object)?.and_then(Object::as_function);
    let kind = constructor.map(|constructor| constructor.function_kind());
    Ok(matches!(kind, Some(FunctionKind::Native | FunctionKind::NativeConstructor)))
}

impl Inspector {
    /// A getter is called on `receiver`.
    pub(crate) fn property(&mut self, holder: Object, key: Key, receiver: Object, level: usize) -> JsResult<Text> {
        let own = holder.get_own_property(key);
        let property = match own {
            Err(_) if is_namespace(holder) => {
                attempt(own);
                return Ok(text![self.key(key), ": ", self.special("<uninitialized>")]);
            }
            _ => own?.map_or_else(|| holder.get(key).map(|value| Property::data(value, Attributes::ALL)), Ok)?,
        };
        let is_named = receiver.as_array().is_none() && receiver.as_typed_array().is_none();
        let hangs = is_named && self.options.compact == Compact::Dense;
        let value = self.property_value(property, receiver, hangs, level)?;
        let is_wide =
            || property.value().is_some() && value.width(self.options.colors) as f64 > self.options.break_length;
        let gap = if hangs && is_wide() { text!["\n", Spaces(self.indentation + 3)] } else { text![" "] };
        let (open, close) = if property.is_enumerable() { ("", "") } else { ("[", "]") };
        Ok(text![open, self.key(key), close, ":", gap, value])
    }

    fn key(&self, key: Key) -> Text {
        if let Some(symbol) = key.as_symbol() {
            return self.styled(escape(&symbol_text(symbol), true), Style::SYMBOL);
        }
        match key.to_js_string().map(|name| text![name]).unwrap_or_default() {
            name if name.is("__proto__") => text!["['__proto__']"],
            name if is_identifier(&name) => name,
            name => self.styled(quote(&name), Style::STRING),
        }
    }

    /// A value that `hangs` is indented by one more column.
    pub(crate) fn property_value(
        &mut self,
        property: Property,
        receiver: Object,
        hangs: bool,
        level: usize,
    ) -> JsResult<Text> {
        let (get, set) = match property.content {
            Content::Data(value) => return self.indented(2 + usize::from(hangs), value, level),
            Content::Accessor { get, set } => (get, set),
        };
        let label = match (get.is_undefined(), set.is_undefined()) {
            (true, true) => return self.primitive(Value::UNDEFINED),
            (true, false) => return Ok(self.special("[Setter]")),
            (false, true) => "[Getter",
            (false, false) => "[Getter/Setter",
        };
        let calls = match self.options.getters.as_string() {
            Some(which) => which.is(if set.is_undefined() { "get" } else { "set" }),
            None => self.options.getters == Value::TRUE,
        };
        let (closed, open) =
            (self.styled(text![label, "]"], Style::SPECIAL), self.styled(text![label, ":"], Style::SPECIAL));
        if !calls {
            return Ok(closed);
        }
        Ok(match get.call(receiver.into(), &[]) {
            Ok(value) if value.is_object() => text![closed, " ", self.indented(2, value, level)?],
            Ok(value) => text![open, " ", self.indented(2, value, level)?, self.special("]")],
            Err(thrown) => {
                text![open, " <Inspection threw (", self.indented(2, thrown.catch(), level)?, ")>", self.special("]")]
            }
        })
    }

    /// For `showHidden`: what the program's own prototypes hold, other than methods.
    pub(crate) fn inherited_properties(&mut self, object: Object, level: usize) -> JsResult<Vec<Text>> {
        let (mut entries, mut holder, mut shadowed) = (Vec::new(), object, List::<Key>::new());
        if !self.options.show_hidden || self.is_too_deep(level) {
            return Ok(entries);
        }
        for _ in 0..MAX_PROTOTYPES {
            match holder.get_prototype_of()? {
                Some(prototype) if !is_builtin_prototype(prototype)? => holder = prototype,
                _ => break,
            }
            for &key in &holder.own_keys()? {
                let is_method = holder.get_own_property(key)?.and_then(Property::value).is_some_and(Value::is_callable);
                if !(is_method
                    || key == key!("constructor")
                    || shadowed.contains(&key)
                    || object.has_own_property(key)?)
                {
                    self.open.push(object.into());
                    let entry = self.property(holder, key, object, level);
                    self.open.pop();
                    entries.push(if self.options.colors { text!["\x1b[2m", entry?, "\x1b[22m"] } else { entry? });
                }
                shadowed.push(key);
            }
        }
        Ok(entries)
    }
}
