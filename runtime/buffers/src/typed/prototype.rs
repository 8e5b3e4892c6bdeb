//! <https://tc39.es/ecma262/2025/#sec-properties-of-the-%typedarrayprototype%-object>

use chad_arrays::{ArrayIterator, IterationKind, TO_STRING};
use chad_core::{
    Args, JsResult, JsString, Member, Protector, SharedFunction, StringBuilder, Template, TypedArray, Value, key,
    members, owner, string,
};

use super::construct::TYPED_ARRAY;
use super::{buffer_of, callbacks, copying, element_at, require, search, sort, validate};

owner! { pub static TYPED_ARRAY_PROTOTYPE: TypedArrayPrototype = Template::object(); }

static VALUES: SharedFunction = SharedFunction::new("values", 0, |args: &Args| {
    iterate(args, "%TypedArray%.prototype.values", IterationKind::Values)
});

members! { TypedArrayPrototype:
    always "constructor" => Member::builtin(&TYPED_ARRAY),
    always "buffer" => Member::getter(|args: &Args| read(args, "get %TypedArray%.prototype.buffer", buffer_of)),
    "byteLength" =>
        Member::getter(|args: &Args| read(args, "get TypedArray.prototype.byteLength", TypedArray::byte_length)),
    "byteOffset" => Member::getter(|args: &Args| read(args, "get TypedArray.prototype.byteOffset", byte_offset)),
    always "length" => Member::getter(|args: &Args| read(args, "get TypedArray.prototype.length", TypedArray::len))
        .protected_by(Protector::TYPED_ARRAY_LENGTH),
    "entries" => Member::method(0, |args: &Args| iterate(args, "%TypedArray%.prototype.entries", IterationKind::Entries)),
    "keys" => Member::method(0, |args: &Args| iterate(args, "%TypedArray%.prototype.keys", IterationKind::Keys)),
    "values" => Member::shared(&VALUES),
    "at" => Member::method(1, search::at),
    "copyWithin" => Member::method(2, copying::copy_within),
    "every" => Member::method(1, callbacks::every),
    "fill" => Member::method(1, copying::fill),
    "filter" => Member::method(1, callbacks::filter),
    "find" => Member::method(1, callbacks::find),
    "findIndex" => Member::method(1, callbacks::find_index),
    "findLast" => Member::method(1, callbacks::find_last),
    "findLastIndex" => Member::method(1, callbacks::find_last_index),
    "forEach" => Member::method(1, callbacks::for_each),
    "includes" => Member::method(1, search::includes),
    "indexOf" => Member::method(1, search::index_of),
    always "join" => Member::method(1, join),
    "lastIndexOf" => Member::method(1, search::last_index_of),
    "map" => Member::method(1, callbacks::map),
    "reverse" => Member::method(0, copying::reverse),
    "reduce" => Member::method(1, callbacks::reduce),
    "reduceRight" => Member::method(1, callbacks::reduce_right),
    "set" => Member::method(1, copying::set),
    "slice" => Member::method(2, copying::slice),
    "some" => Member::method(1, callbacks::some),
    "sort" => Member::method(1, sort::sort),
    "subarray" => Member::method(2, copying::subarray),
    "toReversed" => Member::method(0, copying::to_reversed),
    "toSorted" => Member::method(1, sort::to_sorted),
    "with" => Member::method(2, copying::with),
    "toLocaleString" => Member::method(0, to_locale_string),
    always "toString" => Member::shared(&TO_STRING),
    [toStringTag] => Member::getter(to_string_tag),
    [iterator] => Member::shared(&VALUES).protected_by(Protector::ARRAY_ITERATION),
}

#[inline]
fn read<T: Into<Value>>(args: &Args, method: &str, field: impl Fn(TypedArray) -> T) -> JsResult {
    Ok(field(require(args.this, method)?).into())
}

fn byte_offset(array: TypedArray) -> usize {
    if array.is_out_of_bounds() { 0 } else { array.byte_offset() }
}

fn to_string_tag(args: &Args) -> JsResult {
    let name = |array: TypedArray| JsString::intern_str(array.element_type().constructor_name()).into();
    Ok(args.this.as_typed_array().map(name).unwrap_or_default())
}

fn iterate(args: &Args, method: &str, kind: IterationKind) -> JsResult {
    Ok(ArrayIterator::create(*validate(args, method)?.0, kind))
}

fn join(args: &Args) -> JsResult {
    let (array, length) = validate(args, "%TypedArray%.prototype.join")?;
    let separator = args.at(0).defined().map_or(Ok(string!(",")), Value::to_js_string)?;
    join_with(array, length, separator, &Ok)
}

fn to_locale_string(args: &Args) -> JsResult {
    let (array, length) = validate(args, "%TypedArray%.prototype.toLocaleString")?;
    join_with(array, length, string!(","), &|value| value.invoke(key!("toLocaleString"), &[args.at(0), args.at(1)]))
}

fn join_with(array: TypedArray, length: usize, separator: JsString, convert: &dyn Fn(Value) -> JsResult) -> JsResult {
    let mut text = StringBuilder::new();
    for index in 0..length {
        if index > 0 {
            text.push_string(separator);
        }
        if let Some(value) = element_at(array, index).defined().map(convert).transpose()? {
            match value.as_number() {
                Some(number) => text.push_number(number),
                None => text.push_string(value.to_js_string()?),
            }
        }
        text.check_length()?;
    }
    text.finish().map(Value::from)
}
