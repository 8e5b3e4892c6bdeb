//! Object and array literals, their patterns, and tagged templates.

use chad_core::*;

use crate::{array, done, object};

helpers! {
    fn cs_throw_not_destructurable(value: Value, key: Value, text: Value) -> JsResult {
        let text = text.as_string().unwrap_or_else(|| value.typed_description());
        Err(match key.defined() {
            Some(key) => type_error!("Cannot destructure property '", key, "' of '", text, "' as it is ", value, "."),
            None => type_error!("Cannot destructure '", text, "' as it is ", value, "."),
        })
    }

    fn cs_set_literal_prototype(literal: Value, prototype: Value) -> JsResult {
        if prototype.is_object() || prototype.is_null() {
            object(literal).ordinary_set_prototype_of(prototype.as_object());
        }
        Ok(Value::UNDEFINED)
    }

    fn cs_spread_object(source: Value) -> JsResult<Object> {
        Object::from_spread(source)
    }

    fn cs_copy_properties(target: Value, source: Value, excluded: Value) -> JsResult {
        let Some(excluded) = excluded.defined().map(array) else {
            return done(object(target).copy_data_properties(source, &[]));
        };
        let mut keys = List::with_capacity(excluded.len());
        for index in 0..excluded.len() {
            keys.push(excluded.get(index).unwrap_or_default().to_key()?);
        }
        done(object(target).copy_data_properties(source, &keys))
    }

    fn cs_append_element(target: Value, value: Value) -> JsResult {
        done(array(target).array().append(value))
    }

    fn cs_append_remaining(target: Value, iterator: Value, count: Value) -> JsResult {
        let (target, mut index) = (array(target), count.as_u32().unwrap_or_default());
        // With no holes, walking a plain array runs none of the program's code.
        if let Some(source) = iterator.as_array().and_then(Array::dense)
            && target.len() + source.len() <= Dense::MAX_LENGTH
            && source.with_values(|values| !values.iter().any(|value| value.is_hole()))
        {
            target.extend_from(source, source.len().min(index as usize), source.len());
            return Ok(Value::UNDEFINED);
        }
        while let Some(value) = step_opened(iterator, index)? {
            target.array().append(value)?;
            index = index.saturating_add(1);
        }
        Ok(Value::UNDEFINED)
    }

    fn cs_is_array(value: Value) -> JsResult {
        value.as_object().map_or(Ok(false), Object::is_array).map(Value::from)
    }

    fn cs_template_object(cooked: Value, raw: Value) -> JsResult {
        object(raw).set_integrity(Integrity::Frozen)?;
        object(cooked).define_property(key!("raw"), &Descriptor::data(raw, Attributes::NONE))?;
        object(cooked).set_integrity(Integrity::Frozen).map(|()| cooked)
    }
}
