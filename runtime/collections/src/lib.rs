//! `Map`, `Set` and the weak collections: <https://tc39.es/ecma262/2025/#sec-keyed-collections>.

mod fill;
mod iterator;
mod map;
mod set;
mod set_methods;
mod storage;
mod table;
mod weak_map;
mod weak_ref;

pub use self::iterator::{MapIterator, SetIterator, TableIterator, Yields};
pub use self::map::{Map, new_map};
pub use self::set::{Set, new_set};
pub use self::table::{Collection, Cursor, Stored, Table};
pub use self::weak_map::{WeakMap, WeakSet};
