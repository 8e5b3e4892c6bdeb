//! Formatted text that remembers what each of its parts is.

use chad_core::{Array, JsResult, JsString, Object, StringBuilder, Value, key};

#[derive(Default)]
pub struct Parts {
    pub text: StringBuilder,
    /// Each part's type and end.
    ends: Vec<(&'static str, usize)>,
}

impl Parts {
    /// Gives a type to what has been written since the last part.
    #[inline(never)]
    pub fn close(&mut self, kind: &'static str) {
        if self.text.len() > self.ends.last().map_or(0, |&(_, end)| end) {
            self.ends.push((kind, self.text.len()));
        }
    }

    #[inline(never)]
    pub fn push(&mut self, kind: &'static str, text: &str) {
        self.text.push_str(text);
        self.close(kind);
    }

    pub fn into_string(self) -> JsResult {
        self.text.finish().map(Value::from)
    }

    /// What `formatToParts` returns.
    pub fn into_array(self) -> JsResult {
        let (array, mut start) = (Array::new(), 0);
        for &(kind, end) in &self.ends {
            let value = JsString::from_units(self.text.units().slice(start, end));
            array.append(Object::from_entries(&[key!("type"), key!("value")], &[kind.into(), value.into()]))?;
            start = end;
        }
        Ok(array.into())
    }
}
