//! Property access on any value, as the program's own expressions do it.

use super::named::Origin;
use super::property::Slot;
use super::refusal;
use crate::builtin::Owner;
use crate::{
    Array, Attributes, Dense, JsResult, JsString, Key, Object, Unpacked, Value, key, kind, owners, type_error,
};

impl Value {
    /// Where a primitive's properties come from. `None` for `undefined`, `null` and objects.
    #[inline]
    pub(crate) fn primitive_prototype(self) -> Option<&'static Owner> {
        match self.unpack() {
            Unpacked::String(_) => Some(&owners::STRING_PROTOTYPE),
            Unpacked::Number(_) => Some(&owners::NUMBER_PROTOTYPE),
            Unpacked::Boolean(_) => Some(&owners::BOOLEAN_PROTOTYPE),
            Unpacked::Symbol(_) => Some(&owners::SYMBOL_PROTOTYPE),
            Unpacked::BigInt(_) => Some(crate::bigint::prototype()),
            Unpacked::Undefined | Unpacked::Null | Unpacked::Object(_) => None,
        }
    }

    /// GetV.
    pub fn get(self, key: Key) -> JsResult {
        if let Some(object) = self.as_object() {
            return object.get(key);
        }
        if let Some(string) = self.as_string() {
            if let Some(unit) = key.as_index().and_then(|index| string.unit_at(index as usize)) {
                return Ok(JsString::from_unit(unit).into());
            }
            if key == key::LENGTH.key() {
                return Ok(string.len().into());
            }
        }
        let prototype = self.primitive_prototype().ok_or_else(|| refusal::nullish_read(self, key.to_value()))?;
        prototype.get().get_with_receiver(key, self)
    }

    /// The check of GetMethod, on a value that has been read: `None` for `undefined` or `null`.
    #[inline]
    pub fn as_method(self) -> JsResult<Option<Self>> {
        if self.is_nullish() { Ok(None) } else { self.require_callable().map(Some) }
    }

    /// `self[key] = value`. A refusal throws only in strict code, or for a private key.
    pub fn assign(self, key: Key, value: Self, strict: bool) -> JsResult<()> {
        self.assign_from(key, value, strict, Origin::Computed)
    }

    pub(crate) fn assign_from(self, key: Key, value: Self, strict: bool, origin: Origin) -> JsResult<()> {
        if self.as_object().is_some_and(|object| object.try_add_as_before(key, value, true)) {
            return Ok(());
        }
        if self.is_nullish() {
            return Err(refusal::nullish_write(self, key.to_value()));
        }
        let object = self.to_object()?;
        if object.set_from(key, value, self, origin)? || !strict && !key.is_private() {
            return Ok(());
        }
        Err(refusal::of_assignment(self, object, key))
    }

    /// `self[key]`.
    #[inline(always)]
    pub fn get_keyed(self, key: Self) -> JsResult {
        let found = match (self.as_object(), key.as_string()) {
            (Some(object), Some(name)) if name.is_atom() => {
                object.plain_slot(Key(key), Attributes::NONE).map(|slot| *slot.place)
            }
            (Some(object), None) if key.is_symbol() => {
                object.plain_slot(Key(key), Attributes::NONE).map(|slot| *slot.place)
            }
            (Some(object), None) => key.as_u32().and_then(|index| object.own_element(index)),
            (None, None) => {
                let unit = self.as_string().zip(key.as_u32()).and_then(|(text, index)| text.unit_at(index as usize));
                unit.map(|unit| JsString::from_unit(unit).into())
            }
            _ => None,
        };
        found.map_or_else(|| self.get_keyed_slow(key), Ok)
    }

    #[inline(never)]
    fn get_keyed_slow(self, key: Self) -> JsResult {
        if self.is_nullish() {
            return Err(refusal::nullish_read(self, key));
        }
        let key = key.to_key()?;
        self.slot_by_name(key, Attributes::NONE).map_or_else(|| self.get(key), |slot| Ok(*slot.place))
    }

    #[inline(always)]
    fn slot_by_name(self, key: Key, wanted: Attributes) -> Option<Slot> {
        self.as_object().filter(|_| key.as_index().is_none())?.plain_slot(key, wanted)
    }

    /// `self[key] = value`.
    #[inline(always)]
    pub fn set_keyed(self, key: Self, value: Self, strict: bool) -> JsResult<()> {
        if let Some(object) = self.as_object() {
            if let Some(index) = key.as_u32() {
                if let Some(array) = object.as_typed_array() {
                    return array.set_element(index as usize, value);
                }
                if object.kind() == kind::ARRAY && Dense(Array(object)).try_assign(index as usize, value) {
                    return Ok(());
                }
            } else if (key.is_symbol() || key.as_string().is_some_and(JsString::is_atom))
                && let Some(slot) = object.plain_slot(Key(key), Attributes::WRITABLE)
            {
                slot.store(value);
                return Ok(());
            }
        }
        self.set_keyed_slow(key, value, strict)
    }

    #[inline(never)]
    fn set_keyed_slow(self, key: Self, value: Self, strict: bool) -> JsResult<()> {
        if self.is_nullish() {
            return Err(refusal::nullish_write(self, key));
        }
        let key = key.to_key()?;
        let Some(slot) = self.slot_by_name(key, Attributes::WRITABLE) else { return self.assign(key, value, strict) };
        slot.store(value);
        Ok(())
    }

    /// `key in self`.
    pub fn has_keyed(self, key: Self) -> JsResult<bool> {
        let object = self.as_object();
        let object =
            object.ok_or_else(|| type_error!("Cannot use 'in' operator to search for '", key, "' in ", self))?;
        object.has_property(key.to_key()?)
    }
}

impl Object {
    /// An own element that can be read with no more ado.
    #[inline(always)]
    fn own_element(self, index: u32) -> Option<Value> {
        match self.as_typed_array() {
            Some(array) => Some(array.element(index as usize).unwrap_or_default()),
            None if self.is_exotic() || index > Key::MAX_INDEX => None,
            None => self.indexed_slot(index).filter(|slot| !slot.is_accessor()).map(|slot| *slot.place),
        }
    }

    /// `self[index]`, quick for arrays.
    #[inline]
    pub fn get_index(self, index: u64) -> JsResult {
        let dense = (self.kind() == kind::ARRAY).then_some(Dense(Array(self)));
        dense.and_then(|dense| dense.get(index as usize)).map_or_else(|| self.get(index.into()), Ok)
    }

    /// `self[index] = value` in strict code, quick for arrays.
    #[inline]
    pub fn set_index(self, index: u64, value: Value) -> JsResult<()> {
        if self.kind() == kind::ARRAY && Dense(Array(self)).try_assign(index as usize, value) {
            return Ok(());
        }
        self.set(index.into(), value)
    }

    /// LengthOfArrayLike.
    #[inline]
    pub fn length(self) -> JsResult<u64> {
        self.as_array().map_or_else(|| crate::get!(self, key::LENGTH)?.to_length(), |array| Ok(array.len().into()))
    }
}
