//! Reading an object of options.

use chad_core::{JsResult, Object, Throw, Value, range_error, type_error};

#[derive(Clone, Copy)]
pub struct Options {
    object: Option<Object>,
    /// What errors say the options were given to.
    owner: &'static str,
}

impl Options {
    pub fn new(value: Value, owner: &'static str) -> JsResult<Self> {
        if value.is_null() {
            return Err(type_error!(owner, " called on null or undefined"));
        }
        Ok(Self { object: value.defined().map(Value::to_object).transpose()?, owner })
    }

    #[inline]
    pub fn get(self, name: &str) -> JsResult<Option<Value>> {
        self.object.map_or(Ok(None), |object| Ok(object.get(name.into())?.defined()))
    }

    #[inline(never)]
    pub fn flag(self, name: &str) -> JsResult<Option<bool>> {
        Ok(self.get(name)?.map(Value::to_boolean))
    }

    /// One of the words in `allowed`, which has spaces between them.
    #[inline(never)]
    pub fn choice(self, name: &str, allowed: &'static str) -> JsResult<Option<&'static str>> {
        self.get(name)?.map(|value| self.choose(name, value, allowed)).transpose()
    }

    pub fn choose(self, name: &str, value: Value, allowed: &'static str) -> JsResult<&'static str> {
        let text = value.to_js_string()?;
        let refuse = || range_error!("Value ", text, " out of range for ", self.owner, " options property ", name);
        allowed.split_ascii_whitespace().find(|word| text.is(word)).ok_or_else(refuse)
    }

    /// As [`Options::choice`], with the first word as the default.
    #[inline(never)]
    pub fn choice_or_first(self, name: &str, allowed: &'static str) -> JsResult<&'static str> {
        Ok(self.choice(name, allowed)?.or_else(|| allowed.split_ascii_whitespace().next()).unwrap_or_default())
    }

    #[inline(never)]
    pub fn integer(self, name: &str, least: i32, most: i32) -> JsResult<Option<i32>> {
        match self.get(name)?.map(Value::to_number).transpose()? {
            Some(number) if !(f64::from(least)..=f64::from(most)).contains(&number) => Err(out_of_range(name)),
            number => Ok(number.map(|number| number as i32)),
        }
    }

    /// Throws unless the option is absent, or has the one value that is supported.
    #[inline(never)]
    pub fn only(self, name: &str, supported: &str) -> JsResult<()> {
        match self.get(name)?.map(Value::to_js_string).transpose()? {
            Some(text) if !text.is(supported) => Err(self.unsupported(name, text.into())),
            _ => Ok(()),
        }
    }

    pub fn unsupported(self, name: &str, value: Value) -> Throw {
        range_error!("The option ", name, ": ", value, " is not supported by ", self.owner, " here")
    }
}

pub fn out_of_range(name: &str) -> Throw {
    range_error!(name, " value is out of range.")
}

/// What `resolvedOptions` returns. Options that are `undefined` are left out.
pub fn resolved(entries: &[(&str, Value)]) -> JsResult {
    let object = Object::new();
    for &(name, value) in entries.iter().filter(|(_, value)| !value.is_undefined()) {
        object.init(name.into(), value);
    }
    Ok(object.into())
}

pub fn or_undefined(option: Option<impl Into<Value>>) -> Value {
    option.map_or(Value::UNDEFINED, Into::into)
}
