//! The static data that a compiled program hands to the runtime, and the runtime state that it reads back.

use crate::cell::{GRANULE, Header, MAX_INLINE_ALLOCATION, MAX_INLINE_SLOTS, String};
use crate::trace::CodeRange;
use crate::value::RawValue;

/// The symbol of the [`Program`], defined by the compiler.
pub const PROGRAM_SYMBOL: &str = "cs_program";
/// The symbol of the [`State`], defined by the runtime.
pub const STATE_SYMBOL: &str = "cs_state";

/// The symbol of 256 pointers, defined by the runtime: the atom of each Latin-1 unit, or null until it has been made.
pub const SINGLES_SYMBOL: &str = "cs_singles";

/// How every function is called, compiled or native. It returns `EXCEPTION` if it threw.
///
/// `new_target` is `undefined` in a plain call. Under `new`, `this` is the fresh object where
/// [`FunctionKind::receives_this`] holds, and the caller then replaces a result that is no object by it. Other
/// constructors get `undefined` and return an object. The caller keeps `argv` alive, and the callee does not write it.
pub type NativeCode = extern "C" fn(
    callee: RawValue,
    this: RawValue,
    argc: usize,
    argv: *const RawValue,
    new_target: RawValue,
) -> RawValue;

#[repr(C)]
pub struct Program {
    /// Evaluates the modules. With top-level `await`, it returns their promise; otherwise `undefined`.
    pub main: NativeCode,
    /// The addresses of the variables at the top of modules: roots that are written with no barrier.
    pub globals: *const *const RawValue,
    pub global_count: usize,
    /// The static strings, by open addressing: probe from `hash & atom_mask` upwards, wrapping, until a null.
    pub atoms: *const *const String,
    pub atom_mask: usize,
    /// Sorted by key, which are distinct.
    pub assets: *const Asset,
    pub asset_count: usize,
    /// The functions that stack traces can show, in no particular order. The runtime may sort them in place.
    pub code: *mut CodeRange,
    pub code_count: usize,
    /// The bytes of the `trace::Table`.
    pub trace: *const u8,
    pub trace_length: usize,
    /// One if the entry is a CommonJS module, whose ticks come before its microtasks. Otherwise zero.
    pub entry_is_commonjs: usize,
    pub matchers: *const Matcher,
    pub matcher_count: usize,
}

/// A regular expression as machine code, for Latin-1 text.
#[repr(C)]
pub struct Matcher {
    pub source: *const String,
    pub flags: *const String,
    /// Finds the first match from `start` on, or with `sticky` just there. It calls nothing, and writes `spans` only
    /// if it returns [`Search::Found`].
    pub search:
        unsafe extern "C" fn(text: *const u8, length: usize, start: usize, sticky: usize, spans: *mut u32) -> Search,
    /// Two for each group: where it starts and ends.
    pub span_count: usize,
}

#[repr(u64)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    Failed,
    Found,
    /// It ran out of stack or met an instruction that it lacks, so the runtime must do the search.
    GaveUp,
}

#[repr(C)]
pub struct Asset {
    /// UTF-8.
    pub key: *const u8,
    pub key_length: usize,
    pub bytes: *const u8,
    pub length: usize,
}

#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    /// Declared with `function`: it can be called and constructed.
    Plain,
    /// An arrow function, a method or an accessor: it has no `prototype` and cannot be constructed.
    Method,
    /// Class constructors themselves throw when `new_target` is `undefined`.
    BaseConstructor,
    DerivedConstructor,
    Async,
    Generator,
    AsyncGenerator,
    Native,
    NativeConstructor,
}

impl FunctionKind {
    /// Whether `new` makes `this` before the function runs.
    pub const fn receives_this(self) -> bool {
        matches!(self, Self::Plain | Self::BaseConstructor)
    }

    pub const fn is_constructor(self) -> bool {
        matches!(self, Self::Plain | Self::BaseConstructor | Self::DerivedConstructor | Self::NativeConstructor)
    }
}

/// What all closures of one function share.
#[repr(C)]
pub struct FunctionInfo {
    pub code: NativeCode,
    /// Null in a native function, whose name the runtime keeps.
    pub name: *const String,
    /// The keys that instances are expected to end up with, or null. When the function is first the target of a `new`
    /// that makes an ordinary object, instances get this layout's capacity, and the runtime fills in its `header`
    /// unless that is set already.
    pub instance_layout: *mut Layout,
    /// The source text in UTF-8, or null where the program cannot ask for it.
    pub source: *const u8,
    pub source_length: u32,
    /// Where its text starts among all the sources, which tells its frames in a stack trace. Zero in a native function.
    pub position: u32,
    pub length: u16,
    pub kind: FunctionKind,
    pub strict: bool,
}

/// An ordinary object with these writable, enumerable, configurable keys, added in this order, all inline.
#[repr(C)]
pub struct Layout {
    /// The header word of such an object, or zero until the runtime has made its shape, which then lives for ever.
    pub header: u64,
    /// Atoms that are no array index, or private symbols. Distinct, and at most `MAX_INLINE_SLOTS`.
    pub keys: *const *const Header,
    pub key_count: usize,
}

/// How many inline slots an object gets for this many keys. Whatever makes ordinary objects with known keys
/// (`JSON.parse`, spread) uses it too, so that equal keys give the shape that compiled code expects.
pub const fn inline_capacity(key_count: usize) -> usize {
    match key_count {
        0 => 4,
        1..=MAX_INLINE_SLOTS => key_count.next_multiple_of(2),
        _ => MAX_INLINE_SLOTS,
    }
}

/// What is known of one key for one kind of access, shared by all the places that make it.
///
/// Generated code looks at `entries[shape & mask]` alone. The runtime fills entries, doubles the table when shapes
/// collide, and clears what a changed prototype or a freed shape makes untrue.
#[repr(C)]
pub struct PropertyCache {
    /// At first, points at one read-only entry of zeros.
    pub entries: *mut CacheEntry,
    pub mask: u32,
    /// For the runtime. Starts as zero.
    pub state: u32,
    /// An atom that is no array index, or a private symbol.
    pub key: *const Header,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct CacheEntry {
    /// The shape that generated code may act on. Shape ids stay below 2^31, so the runtime can set the top bit on
    /// other entries, such as accessors and slots that are not inline.
    pub shape: u32,
    /// In a read: all ones if `offset` counts from the object, or zero if it is an address, such as that of a
    /// prototype's slot. In a write: the shape afterwards, which differs if the write adds the key.
    pub detail: u32,
    /// In bytes. In a write it always counts from the object.
    pub offset: usize,
}

impl CacheEntry {
    /// In `shape`: the entry is not a plain slot.
    pub const SPECIAL: u32 = 1 << 31;
    /// The `detail` of a special read whose `offset` is the address of a boxed `Accessors`.
    pub const GETTER_AT_ADDRESS: u32 = 2;
    /// The low bits of `offset` say what a special write does.
    pub const WRITE_MODE: usize = 7;
    /// The mode where the rest of `offset` is the address of a boxed `Accessors`.
    pub const CALL_SETTER: usize = 2;
    /// The `shape` of the one entry of a global variable's cache, if its `offset` is the variable's address.
    pub const GLOBAL: u32 = 1;
}

/// Free memory for cells of one size. Both are zero at first.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Region {
    pub cursor: usize,
    pub limit: usize,
}

#[repr(C)]
pub struct State {
    /// The value being thrown. A root.
    pub exception: RawValue,
    /// A function that finds the stack pointer below this calls `cs_stack_overflow`.
    pub stack_limit: usize,
    /// The [`Protector`]s that no longer hold.
    pub broken: u64,
    /// By `size / GRANULE - 1`. A cell is taken from `cursor` if it ends at or before `limit`; else see `cs_allocate`.
    pub regions: [Region; MAX_INLINE_ALLOCATION / GRANULE],
}

/// An assumption about built-ins that fast paths test. Unless said otherwise, it breaks when one of the built-in
/// members named here is assigned, redefined or deleted, and not when a new one is added.
#[repr(u64)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Protector {
    /// The global `Math` and its members.
    Math = 1,
    /// The global `Array`, its members and those of its prototype.
    Array = 1 << 1,
    /// The global `String`, its members and those of its prototype.
    String = 1 << 2,
    /// `Symbol.iterator` of arrays, typed arrays and strings, and their iterators' `next`; also, those have no `return`.
    ArrayIteration = 1 << 3,
    /// `Array.prototype` and `Object.prototype` have no indexed property, and the prototypes they began with.
    NoInheritedElements = 1 << 4,
    /// `length` on a typed array's built-in prototype is the built-in getter.
    TypedArrayLength = 1 << 5,
    /// The global `Number` and its members.
    Number = 1 << 6,
    /// The `constructor` and the species of arrays and typed arrays.
    Species = 1 << 7,
}
