//! Shapes: what objects with the same prototype and the same keys share.
//!
//! They form trees, with one key on each edge. They live outside the heap, under ids. A new shape keeps its key and
//! its prototype alive until they are old, and a major collection frees the shapes that no live object has.
#![allow(unsafe_code)]

use chad_abi::cell::{MAX_INLINE_SLOTS, shape as fixed};

use super::cache;
use crate::raw::{Local, Ptr, WordMap, word_map};
use crate::{Attributes, Key, Object, Tracer, Value, function, heap, kind, owners};

pub const NOT_EXTENSIBLE: u8 = 1;
/// The named properties are in a dictionary, and the shape says nothing of them.
pub const DICTIONARY: u8 = 2;
/// One dictionary object alone has the shape, so caches may hold the addresses of its entries.
pub const UNIQUE: u8 = 4;
/// A function whose `length`, `name` and `prototype` are still to be made.
pub const LAZY_FUNCTION: u8 = 8;

/// What a shape costs, with its entry among the transitions.
const FOOTPRINT: usize = 128;
const LOOKUP_ENTRIES: usize = 1024;
/// A shape that is searched so often gets its list of fields, which is quicker to read than its chain of ancestors.
const SEARCHES_BEFORE_LISTING: u8 = 8;

#[derive(Clone, Copy)]
pub struct Field {
    pub key: Key,
    pub attributes: Attributes,
}

pub struct Shape {
    pub prototype: Option<Object>,
    /// The last property. `Key::NONE` in a root.
    pub key: Key,
    pub attributes: Attributes,
    pub parent: u32,
    pub count: u16,
    pub kind: u8,
    pub inline_capacity: u8,
    pub flags: u8,
    marked: bool,
    searches: u8,
    /// How many transitions leave from here, and the last one taken.
    pub children: u32,
    last_child: u32,
    /// While the caches' epoch is this, no prototype has the key, so an assignment adds it.
    pub assignable_in: u64,
    /// While it is this, no prototype has an enumerable name.
    pub inherits_no_key_in: u64,
    /// All the properties in order, once something has listed them.
    fields: Option<Box<[Field]>>,
}

#[derive(Clone, Copy)]
struct Lookup {
    key: u64,
    shape: u32,
    /// One more than the slot, or zero if the shape lacks the key.
    position: u16,
    attributes: Attributes,
}

const NO_LOOKUP: Lookup = Lookup { key: 0, shape: 0, position: 0, attributes: Attributes::NONE };

struct Shapes {
    by_id: Vec<Option<Ptr<Shape>>>,
    free_ids: Vec<u32>,
    /// Roots and transitions, by `Shape::edge`.
    edges: WordMap,
    young: Vec<u32>,
    permanent: Vec<u32>,
    /// Shapes whose fields are being walked.
    held: Vec<u32>,
    /// The shape handed out last, which must survive the allocation of its first object.
    latest: u32,
}

static SHAPES: Local<Shapes> = Local::new(Shapes {
    by_id: Vec::new(),
    free_ids: Vec::new(),
    edges: word_map(),
    young: Vec::new(),
    permanent: Vec::new(),
    held: Vec::new(),
    latest: 0,
});
static LOOKUPS: Local<[Lookup; LOOKUP_ENTRIES]> = Local::new([NO_LOOKUP; LOOKUP_ENTRIES]);
/// By inline capacity: the empty objects that inherit from `Object.prototype`.
static PLAIN: Local<[u32; MAX_INLINE_SLOTS + 1]> = Local::new([0; MAX_INLINE_SLOTS + 1]);

impl Shape {
    fn root(prototype: Option<Object>, kind: u8, inline_capacity: u8, flags: u8) -> Self {
        let (key, attributes) = (Key::NONE, Attributes::NONE);
        let (parent, count, marked, children, last_child, fields) = (0, 0, false, 0, 0, None);
        Self {
            prototype,
            key,
            attributes,
            parent,
            count,
            kind,
            inline_capacity,
            flags,
            marked,
            searches: 0,
            children,
            last_child,
            assignable_in: 0,
            inherits_no_key_in: 0,
            fields,
        }
    }

    fn edge(&self) -> (u64, u64) {
        if self.count > 0 {
            return transition_edge(self.parent, self.key, self.attributes);
        }
        let details = u32::from_le_bytes([self.kind, self.inline_capacity, self.flags, 0]);
        (self.prototype.map_or(0, |prototype| prototype.0.address() as u64), 1 << 63 | u64::from(details))
    }
}

fn transition_edge(parent: u32, key: Key, attributes: Attributes) -> (u64, u64) {
    (key.bits(), u64::from(parent) | u64::from(attributes.0) << 32)
}

#[inline(always)]
pub fn existing(id: u32) -> Option<Ptr<Shape>> {
    *SHAPES.get().by_id.get(id as usize)?
}

/// It allocates when it first meets a fixed id.
#[inline(always)]
pub fn get(id: u32) -> Ptr<Shape> {
    existing(id).unwrap_or_else(|| make_fixed(id))
}

#[cold]
fn make_fixed(id: u32) -> Ptr<Shape> {
    match id.checked_sub(fixed::FIRST_FUNCTION) {
        Some(kind) => define_fixed(id, function::default_prototype(kind), kind::FUNCTION, LAZY_FUNCTION),
        None => define_fixed(id, owners::ARRAY_PROTOTYPE.get(), kind::ARRAY, 0),
    }
}

pub fn define_fixed(id: u32, prototype: Object, kind: u8, flags: u8) -> Ptr<Shape> {
    existing(id).unwrap_or_else(|| {
        let shape = place(id, Shape::root(Some(prototype), kind, 0, flags));
        SHAPES.get().edges.insert(shape.edge(), id);
        make_permanent(id);
        shape
    })
}

fn place(id: u32, shape: Shape) -> Ptr<Shape> {
    let shapes = SHAPES.get();
    let shape = Ptr::of(Box::into_raw(Box::new(shape)));
    shapes.by_id.resize(shapes.by_id.len().max(id as usize + 1), None);
    shapes.by_id[id as usize] = Some(shape);
    shapes.young.push(id);
    heap::add_external(FOOTPRINT);
    shape
}

#[inline(never)]
fn add(shape: Shape) -> u32 {
    let shapes = SHAPES.get();
    let id = shapes.free_ids.pop().unwrap_or((shapes.by_id.len() as u32).max(fixed::FIRST_DYNAMIC));
    if shape.flags & UNIQUE == 0 {
        shapes.edges.insert(shape.edge(), id);
    }
    place(id, shape);
    keep(id)
}

/// Keeps the shape alive until another is handed out.
#[inline(always)]
pub fn keep(id: u32) -> u32 {
    SHAPES.get().latest = id;
    id
}

pub fn make_permanent(id: u32) -> u32 {
    SHAPES.get().permanent.push(id);
    id
}

/// The shape with no properties.
pub fn root(prototype: Option<Object>, kind: u8, inline_capacity: u8, flags: u8) -> u32 {
    if kind == kind::ARRAY && flags == 0 && prototype.is_some() && prototype == owners::ARRAY_PROTOTYPE.peek() {
        return fixed::ARRAY;
    }
    let shape = Shape::root(prototype, kind, inline_capacity, flags);
    SHAPES.get().edges.get(&shape.edge()).copied().map_or_else(|| add(shape), keep)
}

#[inline]
pub fn plain(inline_capacity: usize) -> u32 {
    #[cold]
    fn make(inline_capacity: usize) -> u32 {
        let id = root(Some(owners::OBJECT_PROTOTYPE.get()), kind::OBJECT, inline_capacity as u8, 0);
        PLAIN.get()[inline_capacity] = id;
        make_permanent(id)
    }
    match PLAIN.get()[inline_capacity] {
        0 => make(inline_capacity),
        id => id,
    }
}

/// Where the last transition from the shape led, if it added this key.
#[inline(always)]
pub fn last_child(id: u32, key: Key) -> Option<(u32, Ptr<Shape>)> {
    let id = existing(id)?.last_child;
    existing(id).filter(|child| child.key == key).map(|child| (id, child))
}

#[inline]
pub fn existing_child(id: u32, key: Key, attributes: Attributes) -> Option<u32> {
    let parent = get(id);
    if !existing(parent.last_child).is_some_and(|child| child.key == key && child.attributes == attributes) {
        parent.edit().last_child = find_edge(transition_edge(id, key, attributes))?;
    }
    Some(keep(parent.last_child))
}

#[inline(never)]
fn find_edge(edge: (u64, u64)) -> Option<u32> {
    SHAPES.get().edges.get(&edge).copied()
}

/// The shape with one more property, whose key it does not have.
pub fn child(id: u32, key: Key, attributes: Attributes) -> u32 {
    existing_child(id, key, attributes).unwrap_or_else(|| {
        let parent = get(id);
        let root = Shape::root(parent.prototype, parent.kind, parent.inline_capacity, parent.flags);
        let child = add(Shape { key, attributes, parent: id, count: parent.count + 1, ..root });
        parent.edit().children += 1;
        parent.edit().last_child = child;
        child
    })
}

/// The slot and the attributes of a key.
#[inline(always)]
pub fn find(id: u32, key: Key) -> Option<(usize, Attributes)> {
    let lookup = &mut LOOKUPS.get()[((key.bits() >> 4) as usize ^ (id as usize).wrapping_mul(97)) % LOOKUP_ENTRIES];
    if lookup.key != key.bits() || lookup.shape != id {
        *lookup = search(id, key);
    }
    Some((usize::from(lookup.position.checked_sub(1)?), lookup.attributes))
}

#[inline(never)]
fn search(id: u32, key: Key) -> Lookup {
    let mut found = Lookup { key: key.bits(), shape: id, ..NO_LOOKUP };
    let mut next = existing(id);
    if let Some(shape) = next {
        shape.edit().searches = shape.searches.saturating_add(1);
        if shape.searches > SEARCHES_BEFORE_LISTING {
            let listed = fields(id).iter().zip(1..).find(|(field, _)| field.key == key);
            return listed.map_or(found, |(field, position)| Lookup {
                position,
                attributes: field.attributes,
                ..found
            });
        }
    }
    while let Some(shape) = next {
        if shape.key == key {
            (found.position, found.attributes) = (shape.count, shape.attributes);
            break;
        }
        next = existing(shape.parent);
    }
    found
}

/// The properties in the order of their slots. The slice lasts as long as the shape.
pub fn fields<'a>(id: u32) -> &'a [Field] {
    get(id).edit().fields.get_or_insert_with(|| {
        let ancestors = std::iter::successors(existing(id), |shape| existing(shape.parent));
        let field = |shape: Ptr<Shape>| Field { key: shape.key, attributes: shape.attributes };
        let mut fields: Box<[Field]> = ancestors.take_while(|shape| shape.count > 0).map(field).collect();
        fields.reverse();
        heap::add_external(size_of_val(&*fields));
        fields
    })
}

/// Keeps a shape alive while code runs that may take it from its object.
#[inline]
pub fn holding<R>(id: u32, body: impl FnOnce() -> R) -> R {
    SHAPES.get().held.push(id);
    let result = body();
    SHAPES.get().held.pop();
    result
}

#[inline(always)]
pub fn mark(id: u32, tracer: &mut Tracer) {
    if existing(id).is_some_and(|shape| !shape.marked) {
        mark_ancestors(id, tracer);
    }
}

#[inline(never)]
fn mark_ancestors(mut id: u32, tracer: &mut Tracer) {
    while let Some(shape) = existing(id).filter(|shape| !shape.marked) {
        shape.edit().marked = true;
        trace(shape, tracer);
        id = shape.parent;
    }
}

fn trace(shape: Ptr<Shape>, tracer: &mut Tracer) {
    tracer.visit(shape.key.0);
    tracer.visit(shape.prototype.map_or(Value::NULL, Value::from));
}

pub fn trace_roots(tracer: &mut Tracer, major: bool) {
    let shapes = SHAPES.get();
    if major {
        shapes.permanent.iter().chain(&shapes.held).chain([&shapes.latest]).for_each(|&id| mark(id, tracer));
    } else {
        shapes.young.iter().filter_map(|&id| existing(id)).for_each(|shape| trace(shape, tracer));
    }
}

/// Ends a collection. Returns the bytes of the shapes made since the last.
pub fn promote() -> usize {
    SHAPES.get().young.drain(..).len() * FOOTPRINT
}

/// Frees the shapes that a major collection did not mark. Returns the bytes of the others.
pub fn sweep() -> usize {
    let free_before = SHAPES.get().free_ids.len();
    for id in (0..SHAPES.get().by_id.len() as u32).rev() {
        let Some(shape) = existing(id) else { continue };
        if std::mem::take(&mut shape.edit().marked) {
            continue;
        }
        if let Some(parent) = existing(shape.parent) {
            parent.edit().children -= 1;
            parent.edit().last_child = 0;
        }
        let shapes = SHAPES.get();
        if shape.flags & UNIQUE == 0 {
            shapes.edges.remove(&shape.edge());
        }
        shapes.by_id[id as usize] = None;
        shapes.free_ids.push(id);
        // SAFETY: it came from `Box::into_raw`, and has just left the table.
        drop(unsafe { Box::from_raw(shape.raw()) });
    }
    let shapes = SHAPES.get();
    if shapes.free_ids.len() != free_before {
        LOOKUPS.get().fill(NO_LOOKUP);
        cache::forget_freed_shapes();
    }
    (shapes.by_id.len() - shapes.free_ids.len()) * FOOTPRINT
}
