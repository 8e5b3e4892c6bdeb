//! <https://tc39.es/ecma262/2025/#sec-map-objects>

use chad_core::{
    Args, Array, Host, Iter, JsResult, Member, Protector, SharedFunction, Template, Value, members, owner, payload,
    trace_fields, type_error,
};

use crate::iterator::MAP_ITERATOR_PROTOTYPE;
use crate::table::collection;
use crate::{Collection, MapIterator, Table, Yields, fill};

#[derive(Default)]
pub struct Map(Table<Value>);

trace_fields!(Map: 0);
payload!(Map, "Map");
collection!(Map, Value);

owner! {
    static MAP: Map = Template::constructor("Map", 0, construct, &MAP_PROTOTYPE);
    static MAP_PROTOTYPE: MapPrototype = Template::object().protected_by(Protector::COLLECTIONS);
}

static SET: SharedFunction = SharedFunction::new("set", 2, set);
static ENTRIES: SharedFunction =
    SharedFunction::new("entries", 0, |args: &Args| iterate(args, "Map.prototype.entries", Yields::Entries));

members! { Global: "Map" => Member::builtin(&MAP) }

members! { Map:
    "groupBy" => Member::method(2, group_by),
    [species] => Member::getter(|args: &Args| Ok(args.this)),
}

// The methods of sets read `has`, `keys` and `size` of their argument, which may be a map.
members! { MapPrototype:
    always "constructor" => Member::builtin(&MAP),
    "get" => Member::method(1, get),
    always "set" => Member::shared(&SET),
    always "has" => Member::method(1, has),
    "delete" => Member::method(1, delete),
    "clear" => Member::method(0, clear),
    "entries" => Member::shared(&ENTRIES),
    "forEach" => Member::method(1, for_each),
    always "keys" => Member::method(0, |args: &Args| iterate(args, "Map.prototype.keys", Yields::Keys)),
    always "size" => Member::getter(size),
    "values" => Member::method(0, |args: &Args| iterate(args, "Map.prototype.values", Yields::Values)),
    [toStringTag] => Member::tag("Map"),
    [iterator] => Member::shared(&ENTRIES),
}

pub fn new_map() -> Host<Map> {
    Host::new(MAP_PROTOTYPE.get(), Map::default())
}

fn construct(args: &Args) -> JsResult {
    args.require_new()?;
    let map = Host::new(args.instance_prototype(&MAP_PROTOTYPE)?, Map::default());
    if let Some(source) = fill::plain_source(args, &ENTRIES) {
        return Map::copy(map, source).map(|()| map.into());
    }
    fill::with_entries(*map, args.at(0), &SET, &|key, value| Map::insert(map, key, value))
}

fn get(args: &Args) -> JsResult {
    Ok(Map::lookup(args.receiver("Map.prototype.get")?, args.at(0)).unwrap_or_default())
}

fn set(args: &Args) -> JsResult {
    Map::insert(args.receiver("Map.prototype.set")?, args.at(0), args.at(1))?;
    Ok(args.this)
}

fn has(args: &Args) -> JsResult {
    Ok(Map::lookup(args.receiver("Map.prototype.has")?, args.at(0)).is_some().into())
}

fn delete(args: &Args) -> JsResult {
    Ok(Map::remove(args.receiver("Map.prototype.delete")?, args.at(0)).into())
}

fn clear(args: &Args) -> JsResult {
    Map::clear(args.receiver("Map.prototype.clear")?);
    Ok(Value::UNDEFINED)
}

fn size(args: &Args) -> JsResult {
    Ok((args.receiver::<Map>("get Map.prototype.size")?.borrow().0.len() as u32).into())
}

fn for_each(args: &Args) -> JsResult {
    let map = args.receiver("Map.prototype.forEach")?;
    let callback = args.at(0).require_callable()?;
    Map::all(map, |key, value| callback.call(args.at(1), &[value, key, args.this]).map(|_| true))?;
    Ok(Value::UNDEFINED)
}

fn iterate(args: &Args, method: &str, yields: Yields) -> JsResult {
    MapIterator::open(&MAP_ITERATOR_PROTOTYPE, args.receiver(method)?, yields)
}

fn group_by(args: &Args) -> JsResult {
    if args.at(0).is_nullish() {
        return Err(type_error!("Map.groupBy called on null or undefined"));
    }
    let (callback, groups, mut index) = (args.at(1).require_callable()?, new_map(), 0_u64);
    Iter::open(args.at(0))?.for_each(|item| {
        let key = callback.call(Value::UNDEFINED, &[item, index.into()])?;
        index += 1;
        match Map::lookup(groups, key).and_then(Value::as_array) {
            Some(group) => group.append(item),
            None => Map::insert(groups, key, Array::from_slice(&[item]).into()),
        }
    })?;
    Ok(groups.into())
}
