//! Listing and copying own properties.

use super::indexed::Elements;
use super::{cache, shape};
use crate::raw::keep_alive;
use crate::{Array, Attributes, Dense, JsResult, Key, List, Object, Value, check_stack, key, kind};

impl Object {
    /// `[[OwnPropertyKeys]]`: indices in ascending order, then strings and then symbols in the order they were added.
    pub fn own_keys(self) -> JsResult<List<Key>> {
        match self.hooks().and_then(|hooks| hooks.own_keys) {
            Some(hook) => check_stack().and_then(|()| hook(self)),
            None => Ok(self.ordinary_own_keys()),
        }
    }

    pub fn ordinary_own_keys(self) -> List<Key> {
        self.list_keys(Attributes::NONE, true, true)
    }

    /// As [`Object::ordinary_own_keys`], without the indices.
    pub fn named_keys(self) -> List<Key> {
        self.list_keys(Attributes::NONE, false, true)
    }

    /// The keys that `Object.keys` gives.
    pub fn enumerable_keys(self) -> JsResult<List<Key>> {
        if !self.is_exotic() {
            return Ok(self.list_keys(Attributes::ENUMERABLE, true, false));
        }
        let mut keys = List::new();
        for &key in &self.own_keys()? {
            if !key.is_symbol() && self.has_enumerable(key)? {
                keys.push(key);
            }
        }
        Ok(keys)
    }

    /// `propertyIsEnumerable`.
    pub fn has_enumerable(self, key: Key) -> JsResult<bool> {
        Ok(self.get_own_property(key)?.is_some_and(|property| property.is_enumerable()))
    }

    fn list_keys(self, wanted: Attributes, with_indices: bool, with_symbols: bool) -> List<Key> {
        if wanted == Attributes::NONE {
            self.materialize();
        }
        let named = self.dictionary().map_or_else(|| self.shape().count.into(), |dictionary| dictionary.count as usize);
        let mut keys = List::with_capacity(named);
        let is_string = self.kind() == kind::STRING_WRAPPER;
        let implied =
            if is_string { self.wrapped_string().len() } else { self.as_typed_array().map_or(0, |a| a.len()) };
        if with_indices {
            keys.extend((0..implied).map(Key::from));
            self.list_indexed(wanted, &mut keys);
        }
        if wanted == Attributes::NONE && (is_string || self.as_array().is_some()) {
            keys.push(key::LENGTH.key());
        }
        let mut list = |accept: fn(Key) -> bool| {
            let mut consider = |key: Key, attributes: Attributes| {
                if attributes.has(wanted) && accept(key) {
                    keys.push(key);
                }
            };
            match self.dictionary() {
                Some(dictionary) => dictionary.entries().for_each(|entry| consider(entry.key, entry.attributes)),
                None => shape::fields(self.shape_id()).iter().for_each(|field| consider(field.key, field.attributes)),
            }
        };
        list(|key| !key.is_symbol());
        if with_symbols {
            list(|key| key.is_symbol() && !key.is_private());
        }
        keys
    }

    /// Whether the shape lists all the own properties.
    #[inline]
    fn has_only_fields(self) -> bool {
        self.is_ordinary() && self.dictionary().is_none() && matches!(self.elements(), Elements::None)
    }

    /// Appends the keys of `for`-`in` to the array that `start` makes, where the shape alone gives them.
    #[inline(always)]
    pub fn list_if_nothing_is_inherited(self, start: impl FnOnce(usize) -> Dense) -> Option<Dense> {
        let is_listed = |key: Key, attributes: Attributes| attributes.has(Attributes::ENUMERABLE) && !key.is_symbol();
        if !self.has_only_fields() {
            return None;
        }
        let was_checked = self.shape().inherits_no_key_in == cache::epoch();
        for prototype in std::iter::successors(self.prototype(), |object| object.prototype()) {
            if !prototype.is_ordinary()
                || !matches!(prototype.elements(), Elements::None)
                || !was_checked && prototype.watch().entries().any(|entry| is_listed(entry.key, entry.attributes))
            {
                return None;
            }
        }
        self.shape().edit().inherits_no_key_in = cache::epoch();
        let keys = start(self.shape().count.into());
        let fields = shape::fields(self.shape_id()).iter();
        fields.filter(|field| is_listed(field.key, field.attributes)).for_each(|field| keys.push(field.key.0));
        Some(keys)
    }

    /// An array with what `make` gives for each of the entries, if they are all named data properties and so can be
    /// read in one pass. `make` must not change the object.
    #[inline(always)]
    pub fn map_stored_entries(self, make: impl Fn(Key, Value) -> Value) -> Option<Array> {
        #[inline(always)]
        fn collect(
            count: usize,
            entries: impl Iterator<Item = (Key, Attributes, Value)>,
            make: impl Fn(Key, Value) -> Value,
        ) -> Option<Array> {
            let made = Dense::with_capacity(count);
            for (key, attributes, value) in entries {
                if attributes.has(Attributes::ENUMERABLE) && !key.is_symbol() {
                    if attributes.has(Attributes::ACCESSOR) || attributes.has(Attributes::LAZY) {
                        return None;
                    }
                    made.push(make(key, value));
                }
            }
            Some(made.array())
        }
        if !self.is_ordinary() || !matches!(self.elements(), Elements::None) {
            return None;
        }
        let made = match self.dictionary() {
            Some(dictionary) => {
                let entries = dictionary.entries().map(|entry| (entry.key, entry.attributes, entry.value));
                collect(dictionary.count as usize, entries, make)
            }
            None => {
                let fields = shape::fields(self.shape_id());
                let entries = fields.iter().enumerate().map(|(index, &shape::Field { key, attributes })| {
                    (key, attributes, *self.field_slot(index, attributes).place)
                });
                collect(fields.len(), entries, make)
            }
        };
        keep_alive(self.0.address());
        made
    }

    /// Visits what `Object.entries` gives, reading each value just before its visit. `visit` may change the object.
    pub fn for_each_entry(self, visit: &mut dyn FnMut(Key, Value) -> JsResult<()>) -> JsResult<()> {
        self.visit_enumerable(false, &[], visit)
    }

    /// As [`Object::for_each_entry`], and then the symbols: what `Object.assign` and spread copy.
    pub fn for_each_enumerable(self, visit: &mut dyn FnMut(Key, Value) -> JsResult<()>) -> JsResult<()> {
        self.visit_enumerable(true, &[], visit)
    }

    /// Gets and visits each key that `Object.keys` gave at the start, even if `visit` has since removed it.
    #[inline]
    pub fn for_each_listed(self, mut visit: impl FnMut(Key, Value) -> JsResult<()>) -> JsResult<()> {
        if !self.has_only_fields() {
            return self.enumerable_keys()?.iter().try_for_each(|&key| visit(key, self.get(key)?));
        }
        let id = self.shape_id();
        shape::holding(id, || {
            for (index, &shape::Field { key, attributes }) in shape::fields(id).iter().enumerate() {
                if attributes.has(Attributes::ENUMERABLE) && !key.is_symbol() {
                    let slot = (self.shape_id() == id).then(|| self.field_slot(index, attributes));
                    visit(key, slot.map_or_else(|| self.get(key), |slot| slot.read(self.into()))?)?;
                }
            }
            Ok(())
        })
    }

    fn visit_enumerable(
        self,
        with_symbols: bool,
        excluded: &[Key],
        visit: &mut dyn FnMut(Key, Value) -> JsResult<()>,
    ) -> JsResult<()> {
        let is_wanted = |key: Key| (with_symbols || !key.is_symbol()) && !excluded.contains(&key);
        let current = |key: Key| match self.get_own_property(key)?.filter(|property| property.is_enumerable()) {
            Some(_) if self.is_exotic() => self.get(key).map(Some),
            found => found.map(|property| property.read(self.into())).transpose(),
        };
        let id = self.shape_id();
        // Symbols come last, so with any of them the order of the slots will not do.
        let is_listed_last = |field: &shape::Field| with_symbols && field.key.is_symbol() && !field.key.is_private();
        if !self.has_only_fields() || shape::fields(id).iter().any(is_listed_last) {
            for &key in self.own_keys()?.iter().filter(|&&key| is_wanted(key)) {
                current(key)?.map_or(Ok(()), |value| visit(key, value))?;
            }
            return Ok(());
        }
        shape::holding(id, || {
            for (index, &shape::Field { key, attributes }) in shape::fields(id).iter().enumerate() {
                if key.is_symbol() || !is_wanted(key) {
                } else if self.shape_id() != id {
                    current(key)?.map_or(Ok(()), |value| visit(key, value))?;
                } else if attributes.has(Attributes::ENUMERABLE) {
                    visit(key, self.field_slot(index, attributes).read(self.into())?)?;
                }
            }
            Ok(())
        })
    }

    /// CopyDataProperties.
    pub fn copy_data_properties(self, source: Value, excluded: &[Key]) -> JsResult<()> {
        if source.is_nullish() {
            return Ok(());
        }
        let source = source.to_object()?;
        if excluded.is_empty() && self.overflow().is_none() && source.is_plain_record() {
            let capacity = source.inline_capacity();
            if self.shape_id() == shape::plain(capacity) {
                self.0.tail::<Value>().slice_mut(capacity).copy_from_slice(source.0.trailing(capacity));
                self.0.head().shape = source.shape_id();
                self.0.barrier();
                return Ok(());
            }
        }
        source.visit_enumerable(true, excluded, &mut |key, value| self.define(key, value))
    }

    /// `{ ...source }`, with the shape of the source where it can.
    pub fn from_spread(source: Value) -> JsResult<Self> {
        let ordinary = source.as_object().filter(|source| source.is_ordinary());
        if let Some(source) = ordinary.filter(|source| source.is_plain_record()) {
            let capacity = source.inline_capacity();
            return Ok(Self::ordinary(shape::keep(source.shape_id()), capacity, source.0.trailing(capacity)));
        }
        let copy = Self::with_capacity(ordinary.map_or(0, |source| source.shape().count.into()));
        copy.copy_data_properties(source, &[]).map(|()| copy)
    }

    /// Whether a literal could have made the object, with all its properties inline.
    fn is_plain_record(self) -> bool {
        let is_plain = |field: &shape::Field| field.attributes == Attributes::ALL && !field.key.is_symbol();
        self.is_ordinary()
            && self.overflow().is_none()
            && self.shape().flags == 0
            && self.prototype() == Some(crate::owners::OBJECT_PROTOTYPE.get())
            && shape::fields(self.shape_id()).iter().all(is_plain)
    }
}
