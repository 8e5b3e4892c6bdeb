//! `Array` and its iterators: <https://tc39.es/ecma262/#sec-array-objects>.
//!
//! Each method converts its arguments as the specification does, and only then asks whether the array is still one
//! whose storage it may work on directly, since a conversion can run the program's code.

mod callbacks;
mod constructor;
mod copying;
mod elements;
mod iterator;
mod join;
mod mutating;
mod search;
mod sort;
pub mod timsort;

use chad_core::{Attributes, Member, Object, Protector, Value, members};

pub use self::constructor::ARRAY;
pub use self::iterator::{ArrayIterator, IterationKind, VALUES};
pub use self::join::{TO_STRING, join_elements, locale_string_of};

members! { ArrayPrototype:
    always "constructor" => Member::builtin(&ARRAY).protected_by(Protector::SPECIES),
    "at" => Member::method(1, search::at),
    "concat" => Member::method(1, copying::concat),
    "copyWithin" => Member::method(2, mutating::copy_within),
    "fill" => Member::method(1, mutating::fill),
    "find" => Member::method(1, callbacks::find),
    "findIndex" => Member::method(1, callbacks::find_index),
    "findLast" => Member::method(1, callbacks::find_last),
    "findLastIndex" => Member::method(1, callbacks::find_last_index),
    "lastIndexOf" => Member::method(1, search::last_index_of),
    "pop" => Member::method(0, mutating::pop),
    "push" => Member::method(1, mutating::push),
    "reverse" => Member::method(0, mutating::reverse),
    "shift" => Member::method(0, mutating::shift),
    "unshift" => Member::method(1, mutating::unshift),
    "slice" => Member::method(2, copying::slice),
    "sort" => Member::method(1, sort::sort),
    "splice" => Member::method(2, mutating::splice),
    "includes" => Member::method(1, search::includes),
    "indexOf" => Member::method(1, search::index_of),
    always "join" => Member::method(1, join::join),
    "keys" => Member::method(0, iterator::keys),
    "entries" => Member::method(0, iterator::entries),
    "values" => Member::shared(&VALUES),
    "forEach" => Member::method(1, callbacks::for_each),
    "filter" => Member::method(1, callbacks::filter),
    "flat" => Member::method(0, copying::flat),
    "flatMap" => Member::method(1, copying::flat_map),
    "map" => Member::method(1, callbacks::map),
    "every" => Member::method(1, callbacks::every),
    "some" => Member::method(1, callbacks::some),
    "reduce" => Member::method(1, callbacks::reduce),
    "reduceRight" => Member::method(1, callbacks::reduce_right),
    "toReversed" => Member::method(0, copying::to_reversed),
    "toSorted" => Member::method(1, sort::to_sorted),
    "toSpliced" => Member::method(2, copying::to_spliced),
    "with" => Member::method(2, copying::with),
    "toLocaleString" => Member::method(0, join::to_locale_string),
    always "toString" => Member::shared(&TO_STRING),
    [iterator] => Member::shared(&VALUES).protected_by(Protector::ARRAY_ITERATION),
    [unscopables] => Member::lazy(unscopable_names).attributes(Attributes::CONFIGURABLE),
}

fn unscopable_names() -> Value {
    const NAMES: &str = "at copyWithin entries fill find findIndex findLast findLastIndex flat flatMap includes keys \
        toReversed toSorted toSpliced values";
    let names = Object::with_prototype(None);
    for name in NAMES.as_bytes().split(|&byte| byte == b' ') {
        names.init(chad_core::Key::from_latin1(name), true);
    }
    names.into()
}
