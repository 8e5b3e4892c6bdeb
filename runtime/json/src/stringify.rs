//! `JSON.stringify`.

use chad_core::{
    JsResult, JsString, Key, List, Object, StringBuilder, Unpacked, Value, check_stack, get, key, range_error,
    type_error,
};

use crate::RawJson;
use crate::quote::quote;

/// Looking for a cycle takes time in proportion to the depth, so there is a limit, which is beyond Node's.
const MAX_DEPTH: usize = 20_000;
const MAX_GAP: usize = 10;

struct Serializer {
    output: StringBuilder,
    replacer: Option<Value>,
    allowed_keys: Option<List<Key>>,
    gap: Option<JsString>,
    /// The containers being written. Each is also held by a frame on the stack, which keeps it alive.
    path: Vec<(Key, Object)>,
}

/// `JSON.stringify`: a string, or `undefined`.
pub fn stringify(value: Value, replacer: Value, space: Value) -> JsResult {
    let allowed_keys = match replacer.as_object() {
        Some(list) if !list.is_callable() && list.is_array()? => Some(allowed_keys(list)?),
        _ => None,
    };
    let replacer = Some(replacer).filter(|replacer| replacer.is_callable());
    let gap = gap(space)?;
    let mut serializer = Serializer { output: StringBuilder::new(), replacer, allowed_keys, gap, path: Vec::new() };
    let holder = replacer.map_or(Value::UNDEFINED, |_| Object::from_entries(&[key!("")], &[value]).into());
    let Some(value) = serializer.resolve(holder, key!(""), value)? else { return Ok(Value::UNDEFINED) };
    serializer.write(key!(""), value)?;
    Ok(serializer.output.finish()?.into())
}

fn unwrapped(value: Value) -> Value {
    value.as_object().and_then(Object::wrapped).unwrap_or(value)
}

fn allowed_keys(list: Object) -> JsResult<List<Key>> {
    let mut keys = List::new();
    for index in 0..list.length()? {
        let item = list.get_index(index)?;
        if unwrapped(item).is_string() || unwrapped(item).is_number() {
            let key = item.to_js_string()?.into();
            if !keys.contains(&key) {
                keys.push(key);
            }
        }
    }
    Ok(keys)
}

fn gap(space: Value) -> JsResult<Option<JsString>> {
    let gap = match unwrapped(space).unpack() {
        Unpacked::Number(_) => JsString::from_latin1(&[b' '; MAX_GAP][..(space.to_number()? as usize).min(MAX_GAP)]),
        Unpacked::String(_) => space.to_js_string()?.slice(0, MAX_GAP),
        _ => return Ok(None),
    };
    Ok(Some(gap).filter(|gap| !gap.is_empty()))
}

impl Serializer {
    /// What stands for a property's value after `toJSON` and the replacer. `None` if it is left out.
    #[inline(always)]
    fn resolve(&self, holder: Value, key: Key, mut value: Value) -> JsResult<Option<Value>> {
        if (value.is_number() || value.is_string()) && self.replacer.is_none() {
            return Ok(Some(value));
        }
        if value.is_object() || value.is_bigint() {
            let method = get!(value, "toJSON")?;
            if method.is_callable() {
                value = call(method, value, key, None)?;
            }
        }
        if let Some(replacer) = self.replacer {
            value = call(replacer, holder, key, Some(value))?;
        }
        Ok(value.defined().filter(|value| !value.is_symbol() && !value.is_callable()))
    }

    #[inline(never)]
    fn write(&mut self, key: Key, value: Value) -> JsResult<()> {
        match value.unpack() {
            Unpacked::String(string) => quote(string, &mut self.output),
            Unpacked::Number(number) if number.is_finite() => self.output.push_number(number),
            Unpacked::Boolean(true) => self.output.push_latin1(b"true"),
            Unpacked::Boolean(false) => self.output.push_latin1(b"false"),
            Unpacked::BigInt(_) => return Err(type_error!("Do not know how to serialize a BigInt")),
            Unpacked::Object(object) if object.is_ordinary() => return self.write_object(key, object),
            Unpacked::Object(object) if object.as_array().is_some() => return self.write_array(key, object),
            Unpacked::Object(object) => return self.write_special(key, object),
            Unpacked::Number(_) | Unpacked::Null | Unpacked::Undefined | Unpacked::Symbol(_) => {
                self.output.push_latin1(b"null");
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn write_special(&mut self, key: Key, object: Object) -> JsResult<()> {
        if let Some(raw) = object.downcast::<RawJson>() {
            self.output.push_string(raw.borrow().text);
            return Ok(());
        }
        match object.wrapped().filter(|primitive| !primitive.is_symbol()) {
            Some(primitive) if primitive.is_number() => self.write(key, Value::from(object).to_number()?.into()),
            Some(primitive) if primitive.is_string() => self.write(key, Value::from(object).to_js_string()?.into()),
            Some(primitive) => self.write(key, primitive),
            None if object.is_array()? => self.write_array(key, object),
            None => self.write_object(key, object),
        }
    }

    #[inline(always)]
    fn open(&mut self, key: Key, container: Object, bracket: u8) -> JsResult<()> {
        check_stack()?;
        if let Some(start) = self.path.iter().position(|&(_, outer)| outer == container) {
            return Err(crate::cycle::circular(&self.path[start..], key));
        }
        if self.path.len() == MAX_DEPTH {
            return Err(range_error!("Maximum call stack size exceeded"));
        }
        self.path.push((key, container));
        self.output.push_byte(bracket);
        Ok(())
    }

    #[inline(always)]
    fn separate(&mut self, is_first: bool) {
        if !is_first {
            self.output.push_byte(b',');
        }
        if let Some(gap) = self.gap {
            self.new_line(gap);
        }
    }

    #[inline(never)]
    fn new_line(&mut self, gap: JsString) {
        self.output.push_byte(b'\n');
        let gap = gap.units();
        (0..self.path.len()).for_each(|_| self.output.push_units(gap));
    }

    /// The key and the container are passed so that the caller's frame holds them to the end.
    #[inline(always)]
    fn close(&mut self, key: Key, container: Object, is_empty: bool, bracket: u8) -> JsResult<()> {
        std::hint::black_box((key, container));
        self.path.pop();
        if let Some(gap) = self.gap.filter(|_| !is_empty) {
            self.new_line(gap);
        }
        self.output.push_byte(bracket);
        self.output.check_length()
    }

    #[inline(never)]
    fn write_array(&mut self, key: Key, array: Object) -> JsResult<()> {
        self.open(key, array, b'[')?;
        let length = array.length()?;
        if length > JsString::MAX_LENGTH as u64 / 2 {
            return Err(range_error!("Invalid string length"));
        }
        for index in 0..length as u32 {
            self.separate(index == 0);
            let value = self.resolve(array.into(), index.into(), array.get_index(index.into())?)?;
            self.write(index.into(), value.unwrap_or(Value::NULL))?;
        }
        self.close(key, array, length == 0, b']')
    }

    #[inline(never)]
    fn write_object(&mut self, key: Key, object: Object) -> JsResult<()> {
        self.open(key, object, b'{')?;
        let mut is_empty = true;
        if self.allowed_keys.is_none() {
            object.for_each_listed(|key, value| self.write_member(object, key, value, &mut is_empty))?;
        }
        let mut index = 0;
        while let Some(&key) = self.allowed_keys.as_ref().and_then(|keys| keys.get(index)) {
            self.write_member(object, key, object.get(key)?, &mut is_empty)?;
            index += 1;
        }
        self.close(key, object, is_empty, b'}')
    }

    #[inline]
    fn write_member(&mut self, object: Object, key: Key, value: Value, is_empty: &mut bool) -> JsResult<()> {
        let Some(value) = self.resolve(object.into(), key, value)? else { return Ok(()) };
        self.separate(std::mem::take(is_empty));
        if let Some(name) = key.to_js_string() {
            quote(name, &mut self.output);
        }
        self.output.push_byte(b':');
        if self.gap.is_some() {
            self.output.push_byte(b' ');
        }
        self.write(key, value)
    }
}

/// Calls `toJSON` with the key, or the replacer with the key and the value.
#[inline(never)]
fn call(function: Value, this: Value, key: Key, value: Option<Value>) -> JsResult {
    function.call(this, &[key.to_value(), value.unwrap_or_default()][..1 + usize::from(value.is_some())])
}
