//! Property caches: reading them, filling them and clearing them.
//!
//! An entry may rely on the receiver's shape, and on what watched dictionaries have for the entry's key. Whatever adds,
//! removes, moves or reconfigures a key in one of those clears every cache of that key.
#![allow(unsafe_code)]

use chad_abi::cell::{Header, shape as fixed};
use chad_abi::program::{CacheEntry, PropertyCache};

use super::named::{Origin, Slots};
use super::property::{AccessorPair, Slot, store};
use super::shape;
use crate::raw::{Local, Ptr, WordMap, word_map};
use crate::{Array, Attributes, JsResult, Key, Object, Protector, StaticKey, Value, key, kind, owners};

const SPECIAL: u32 = CacheEntry::SPECIAL;
const MAX_ENTRIES: usize = 256;
/// How many misses make a dictionary object worth a shape of its own.
const MISSES_BEFORE_UNIQUE: u32 = 16;

// `detail` in reads. `offset` counts from the place that the name gives.
const AT_ADDRESS: u32 = 0;
const IN_OBJECT: u32 = u32::MAX;
const IN_OVERFLOW: u32 = 1;
const GETTER_AT_ADDRESS: u32 = CacheEntry::GETTER_AT_ADDRESS;
const GETTER_IN_OBJECT: u32 = 3;
const GETTER_IN_OVERFLOW: u32 = 4;
const ARRAY_LENGTH: u32 = 5;

// The low bits of `offset` in writes that are the runtime's.
const WRITE_MODE: usize = CacheEntry::WRITE_MODE;
const WRITE_OVERFLOW: usize = 0;
const WRITE_ENTRY: usize = 1;
const CALL_SETTER: usize = CacheEntry::CALL_SETTER;

const VACANT: CacheEntry = CacheEntry { shape: 0, detail: 0, offset: 0 };
static NO_ENTRIES: CacheEntry = VACANT;
/// Where reads of a missing property point.
static MISSING: u64 = chad_abi::value::UNDEFINED;

pub type Cache = Ptr<PropertyCache>;

struct Registered {
    cache: Cache,
    is_write: bool,
    /// The `state` of another cache of the same key, or zero.
    next: u32,
}

struct Registry {
    /// The caches that have entries. A cache's `state` is one more than its position.
    caches: Vec<Registered>,
    by_key: WordMap,
}

static REGISTRY: Local<Registry> = Local::new(Registry { caches: Vec::new(), by_key: word_map() });

/// Counts the changes to watched dictionaries. It is never zero.
static EPOCH: Local<u64> = Local::new(1);

pub fn epoch() -> u64 {
    *EPOCH.get()
}

impl Object {
    /// Adds a property as it was last added to an object of this shape, if `assigns` cannot matter to that.
    #[inline(always)]
    pub(crate) fn try_add_as_before(self, key: Key, value: Value, assigns: bool) -> bool {
        let Some((id, next)) = shape::last_child(self.shape_id(), key) else { return false };
        if next.flags != 0 || next.attributes != Attributes::ALL || assigns && next.assignable_in != *EPOCH.get() {
            return false;
        }
        self.add_field(id, next, value);
        true
    }

    /// Notes that an assignment has just added the key, if the next one to an object of that shape would too.
    pub(crate) fn note_assigned(self, key: Key) {
        let shape = self.shape();
        if self.is_ordinary()
            && shape.key == key
            && shape.assignable_in != *EPOCH.get()
            && matches!(find_inherited(self, key), Some(None))
        {
            shape.edit().assignable_in = *EPOCH.get();
        }
    }
}

pub fn forget_key(key: Key) {
    *EPOCH.get() += 1;
    let registry = REGISTRY.get();
    let mut state = registry.by_key.get(&(key.bits(), 0)).copied().unwrap_or(0);
    while let Some(registered) = registry.caches.get((state as usize).wrapping_sub(1)) {
        registered.cache.entries().fill(VACANT);
        state = registered.next;
    }
}

pub fn forget_everything() {
    *EPOCH.get() += 1;
    REGISTRY.get().caches.iter().for_each(|registered| registered.cache.entries().fill(VACANT));
}

pub fn forget_freed_shapes() {
    let is_freed = |id: u32| id >= fixed::FIRST_DYNAMIC && shape::existing(id).is_none();
    for registered in &REGISTRY.get().caches {
        for entry in registered.cache.entries() {
            if is_freed(entry.shape & !SPECIAL) || registered.is_write && is_freed(entry.detail) {
                *entry = VACANT;
            }
        }
    }
}

impl Cache {
    #[inline(always)]
    pub fn property_key(self) -> Key {
        Key::from_cell(Ptr::of(self.key))
    }

    fn entries<'a>(self) -> &'a mut [CacheEntry] {
        Ptr::of(self.entries).slice_mut(self.mask as usize + 1)
    }

    #[inline(always)]
    fn entry(self, shape: u32) -> CacheEntry {
        *Ptr::of(self.entries).add((shape & self.mask) as usize)
    }

    fn fill(self, entry: CacheEntry, is_write: bool) {
        if self.state == 0 {
            let registry = REGISTRY.get();
            self.edit().state = registry.caches.len() as u32 + 1;
            let next = registry.by_key.insert((self.property_key().bits(), 0), self.state).unwrap_or(0);
            registry.caches.push(Registered { cache: self, is_write, next });
            (self.edit().entries, self.edit().mask) = (Box::into_raw(Box::new([VACANT])).cast(), 0);
        }
        let collides = |old: CacheEntry| old.shape != 0 && (old.shape ^ entry.shape) & !SPECIAL != 0;
        while collides(self.entry(entry.shape)) && self.entries().len() < MAX_ENTRIES {
            // SAFETY: the entries of a registered cache are a boxed slice, and nothing else points at them.
            let old = unsafe { Box::<[CacheEntry]>::from_raw(self.entries()) };
            self.edit().entries = Box::into_raw(vec![VACANT; old.len() * 2].into_boxed_slice()).cast();
            self.edit().mask = self.mask * 2 + 1;
            for &kept in old.iter().filter(|kept| kept.shape != 0) {
                self.entries()[(kept.shape & self.mask) as usize] = kept;
            }
        }
        self.entries()[(entry.shape & self.mask) as usize] = entry;
    }

    #[inline(always)]
    pub fn get(self, base: Value) -> JsResult {
        match base.as_object() {
            Some(object) => self.read(object, base),
            None => self.get_from_primitive(base),
        }
    }

    #[inline(never)]
    fn get_from_primitive(self, base: Value) -> JsResult {
        let known = self.entry(fixed::STRING);
        if base.is_string() && known.shape == fixed::STRING {
            return Ok(*Ptr::at(known.offset));
        }
        let key = self.property_key();
        match (base.as_string(), base.primitive_prototype()) {
            (Some(string), _) if key == key::LENGTH.key() => Ok(string.len().into()),
            (Some(_), Some(prototype)) if self.learn_address(fixed::STRING, prototype.get()) => self.get(base),
            (_, Some(prototype)) => self.read(prototype.get(), base),
            (_, None) => Err(super::refusal::nullish_read(base, key.0)),
        }
    }

    #[inline(always)]
    fn read(self, object: Object, receiver: Value) -> JsResult {
        let id = object.shape_id();
        let entry = self.entry(id);
        let at = |base: usize| *Ptr::<Value>::at(base + entry.offset);
        if entry.shape == id {
            return Ok(at(object.0.address() & entry.detail as i32 as usize));
        }
        if entry.shape != id | SPECIAL {
            return self.read_missed(object, receiver);
        }
        let pair = match entry.detail {
            IN_OVERFLOW => return Ok(at(object.0.overflow as usize)),
            ARRAY_LENGTH => return Ok(Array(object).len().into()),
            GETTER_AT_ADDRESS => at(0),
            GETTER_IN_OBJECT => at(object.0.address()),
            _ => at(object.0.overflow as usize),
        };
        AccessorPair::read(pair, receiver)
    }

    /// Notes, under a shape that stands for `holder`, where its own data property is. Returns whether it has one.
    fn learn_address(self, shape: u32, holder: Object) -> bool {
        holder.watch();
        let slot = holder.named_slot(self.property_key()).filter(|slot| !slot.is_accessor());
        slot.map(|slot| self.fill(CacheEntry { shape, detail: AT_ADDRESS, offset: slot.place.address() }, false))
            .is_some()
    }

    /// Reads a global variable, through a cache that is used for nothing else. `None` if there is none.
    #[inline(always)]
    pub fn get_global(self) -> JsResult<Option<Value>> {
        let entry = self.entry(0);
        if entry.shape == CacheEntry::GLOBAL { Ok(Some(*Ptr::at(entry.offset))) } else { self.global_missed() }
    }

    #[inline(never)]
    fn global_missed(self) -> JsResult<Option<Value>> {
        let (global, key) = (owners::GLOBAL.get(), self.property_key());
        self.learn_address(CacheEntry::GLOBAL, global);
        global.has_property(key)?.then(|| global.get(key)).transpose()
    }

    #[inline(never)]
    fn read_missed(self, object: Object, receiver: Value) -> JsResult {
        let key = self.property_key();
        if let Some((detail, offset)) = plan_read(object, key) {
            let flag = if matches!(detail, AT_ADDRESS | IN_OBJECT) { 0 } else { SPECIAL };
            self.fill(CacheEntry { shape: object.shape_id() | flag, detail, offset }, false);
        }
        object.get_with_receiver(key, receiver)
    }

    /// Does what the cache knows to do for the object, if anything.
    #[inline(always)]
    fn try_write(self, object: Object, value: Value) -> Option<JsResult<()>> {
        let id = object.shape_id();
        let entry = self.entry(id);
        if entry.shape == id {
            object.0.head().shape = entry.detail;
            store(object.0, Ptr::at(object.0.address() + entry.offset), value);
            return Some(Ok(()));
        }
        if entry.shape != id | SPECIAL {
            return None;
        }
        let place = entry.offset & !WRITE_MODE;
        match entry.offset & WRITE_MODE {
            WRITE_OVERFLOW => {
                let next = shape::keep(entry.detail);
                let slots = object.reserve_overflow((place - size_of::<Slots>()) / 8 + 1);
                object.0.head().shape = next;
                store(slots, Ptr::at(slots.address() + place), value);
            }
            WRITE_ENTRY => store(Ptr::<Header>::at(object.0.overflow as usize), Ptr::at(place), value),
            _ => {
                let setter = Ptr::<Value>::at(place).pointer::<AccessorPair>().set;
                return setter.defined().map(|setter| setter.call(object.into(), &[value]).map(drop));
            }
        }
        Some(Ok(()))
    }

    #[inline(always)]
    pub fn set(self, base: Value, value: Value, strict: bool) -> JsResult<()> {
        if let Some(object) = base.as_object()
            && let Some(result) = self.try_write(object, value)
        {
            return result;
        }
        self.set_missed(base, value, strict)
    }

    #[inline(never)]
    fn set_missed(self, base: Value, value: Value, strict: bool) -> JsResult<()> {
        let key = self.property_key();
        let Some(object) = base.as_object() else { return base.assign(key, value, strict) };
        if let Some(dense) = object.as_array().and_then(Array::dense)
            && let Some(length) = value.as_u32().filter(|&length| length as usize <= dense.len())
            && key == key::LENGTH.key()
        {
            dense.truncate(length as usize);
            return Ok(());
        }
        self.write_and_learn(object, true, &|| base.assign_from(key, value, strict, Origin::Literal))
    }

    #[inline(always)]
    pub fn define(self, object: Object, value: Value) -> JsResult<()> {
        self.try_write(object, value).unwrap_or_else(|| {
            self.write_and_learn(object, false, &|| object.define_from(self.property_key(), value, Origin::Literal))
        })
    }

    #[inline(never)]
    fn write_and_learn(self, object: Object, assigns: bool, write: &dyn Fn() -> JsResult<()>) -> JsResult<()> {
        let key = self.property_key();
        let is_special = object.is_lazy_function() || object.kind() == kind::FUNCTION && key == key::PROTOTYPE.key();
        if is_special || !is_cacheable(object, key) {
            return write();
        }
        let learn = |before: u32, slot: Slot| {
            let (flag, offset) = match slot.holder.kind {
                _ if slot.is_accessor() => (SPECIAL, slot.place.address() | CALL_SETTER),
                kind::DICTIONARY => (SPECIAL, slot.place.address() | WRITE_ENTRY),
                kind::SLOTS => (SPECIAL, (slot.place.address() - slot.holder.address()) | WRITE_OVERFLOW),
                _ => (0, slot.place.address() - slot.holder.address()),
            };
            self.fill(CacheEntry { shape: before | flag, detail: object.shape_id(), offset }, true);
        };
        if let Some(slot) = object.named_slot(key) {
            let is_plain = match assigns {
                true => slot.attributes.has(Attributes::WRITABLE),
                false => slot.attributes == Attributes::ALL && !key.is_private(),
            };
            let is_fixed_setter = assigns && slot.is_accessor() && slot.holder.kind == kind::DICTIONARY;
            if is_plain && slot.protector == Protector::NONE || is_fixed_setter {
                learn(object.shape_id(), slot);
            }
            return write();
        }
        match if assigns { find_inherited(object, key) } else { Some(None) } {
            None => return write(),
            Some(Some(slot)) if slot.is_accessor() => {
                learn(object.shape_id(), slot);
                return write();
            }
            Some(_) => {}
        }
        // No code of the program's runs in this write, so if the shape has grown by one, the key was added.
        let before = object.shape_id();
        write()?;
        if object.shape().parent == before
            && let Some(slot) = object.named_slot(key)
        {
            learn(before, slot);
        }
        Ok(())
    }
}

/// Whether the receiver's shape says all about this key. A dictionary that is asked often is given such a shape.
fn is_cacheable(object: Object, key: Key) -> bool {
    if object.intercepts(key) {
        return false;
    }
    let Some(dictionary) = object.dictionary() else { return true };
    dictionary.edit().statistic = dictionary.statistic.saturating_add(1);
    if dictionary.statistic >= MISSES_BEFORE_UNIQUE {
        object.make_unique();
    }
    object.shape().flags & shape::UNIQUE != 0
}

/// What the prototypes have for the key, which are watched from now on. `None` if that cannot be cached.
fn find_inherited(object: Object, key: Key) -> Option<Option<Slot>> {
    if key.is_private() {
        return None;
    }
    for prototype in std::iter::successors(object.prototype(), |object| object.prototype()) {
        if prototype.intercepts(key) {
            return None;
        }
        prototype.watch();
        if let Some(slot) = prototype.named_slot(key) {
            return Some(Some(slot));
        }
    }
    Some(None)
}

fn plan_read(object: Object, key: Key) -> Option<(u32, usize)> {
    if object.as_array().is_some() && key == key::LENGTH.key() {
        return Some((ARRAY_LENGTH, 0));
    }
    // The lookup comes first, since it may give a function its own properties, and with them another shape.
    let own = object.named_slot(key);
    if !is_cacheable(object, key) {
        return None;
    }
    let Some(slot) = own.map_or_else(|| find_inherited(object, key), |slot| Some(Some(slot)))? else {
        return Some((AT_ADDRESS, &raw const MISSING as usize));
    };
    let offset = slot.place.address() - slot.holder.address();
    Some(match (slot.holder.kind, slot.is_accessor()) {
        (_, true) if key.is_private() && slot.place.pointer::<AccessorPair>().get.is_undefined() => return None,
        (kind::DICTIONARY, false) => (AT_ADDRESS, slot.place.address()),
        (kind::DICTIONARY, true) => (GETTER_AT_ADDRESS, slot.place.address()),
        (kind::SLOTS, false) => (IN_OVERFLOW, offset),
        (kind::SLOTS, true) => (GETTER_IN_OVERFLOW, offset),
        (_, false) => (IN_OBJECT, offset),
        (_, true) => (GETTER_IN_OBJECT, offset),
    })
}

struct NativeCache {
    cache: Local<PropertyCache>,
    key: &'static StaticKey,
}

impl NativeCache {
    const fn new(key: &'static StaticKey) -> Self {
        let entries = (&raw const NO_ENTRIES).cast_mut();
        Self { cache: Local::new(PropertyCache { entries, mask: 0, state: 0, key: std::ptr::null() }), key }
    }

    #[inline(always)]
    fn ready(&'static self) -> Cache {
        let cache = Ptr::of(self.cache.get());
        if cache.key.is_null() {
            cache.edit().key = self.key.value().pointer::<Header>().raw();
        }
        cache
    }
}

/// A cache for reading one key, in a `static`. [`get!`](crate::get) declares one.
pub struct ReadCache(NativeCache);

impl ReadCache {
    pub const fn new(key: &'static StaticKey) -> Self {
        Self(NativeCache::new(key))
    }

    #[inline(never)]
    pub fn get(&'static self, base: Value) -> JsResult {
        self.0.ready().get(base)
    }
}

/// A cache for assigning one key as strict code does, in a `static`. [`set!`](crate::set) declares one.
pub struct WriteCache(NativeCache);

impl WriteCache {
    pub const fn new(key: &'static StaticKey) -> Self {
        Self(NativeCache::new(key))
    }

    #[inline(never)]
    pub fn set(&'static self, base: Value, value: Value) -> JsResult<()> {
        self.0.ready().set(base, value, true)
    }
}

/// Reads a property of any value through a cache: `get!(value, "then")` or `get!(value, symbols::iterator)`.
#[macro_export]
macro_rules! get {
    ($base:expr, $name:literal) => {{
        static KEY: $crate::StaticKey = $crate::StaticKey::atom($name);
        $crate::get!($base, KEY)
    }};
    ($base:expr, $key:path) => {{
        static CACHE: $crate::ReadCache = $crate::ReadCache::new(&$key);
        CACHE.get($crate::Value::from($base))
    }};
}

/// Assigns a property through a cache, as strict code does: `set!(object, "lastIndex", 0)`.
#[macro_export]
macro_rules! set {
    ($base:expr, $name:literal, $value:expr) => {{
        static KEY: $crate::StaticKey = $crate::StaticKey::atom($name);
        static CACHE: $crate::WriteCache = $crate::WriteCache::new(&KEY);
        CACHE.set($crate::Value::from($base), $crate::Value::from($value))
    }};
}
