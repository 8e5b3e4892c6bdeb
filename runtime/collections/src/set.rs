//! <https://tc39.es/ecma262/2025/#sec-set-objects>

use chad_core::{
    Args, Host, JsResult, Member, Protector, SharedFunction, Template, Value, members, owner, payload, trace_fields,
};

use crate::iterator::SET_ITERATOR_PROTOTYPE;
use crate::table::collection;
use crate::{Collection, SetIterator, Table, Yields, fill, set_methods};

#[derive(Default)]
pub struct Set(Table<()>);

trace_fields!(Set: 0);
payload!(Set, "Set");
collection!(Set, ());

owner! {
    static SET: Set = Template::constructor("Set", 0, construct, &SET_PROTOTYPE);
    static SET_PROTOTYPE: SetPrototype = Template::object().protected_by(Protector::COLLECTIONS);
}

static ADD: SharedFunction = SharedFunction::new("add", 1, add);
static VALUES: SharedFunction =
    SharedFunction::new("values", 0, |args: &Args| iterate(args, "Set.prototype.values", Yields::Keys));

members! { Global: "Set" => Member::builtin(&SET) }
members! { Set: [species] => Member::getter(|args: &Args| Ok(args.this)) }

members! { SetPrototype:
    always "constructor" => Member::builtin(&SET),
    always "has" => Member::method(1, has),
    always "add" => Member::shared(&ADD),
    "delete" => Member::method(1, delete),
    "clear" => Member::method(0, clear),
    "entries" => Member::method(0, |args: &Args| iterate(args, "Set.prototype.entries", Yields::Entries)),
    "forEach" => Member::method(1, for_each),
    always "size" => Member::getter(size),
    "values" => Member::shared(&VALUES),
    always "keys" => Member::shared(&VALUES),
    "union" => Member::method(1, set_methods::union),
    "intersection" => Member::method(1, set_methods::intersection),
    "difference" => Member::method(1, set_methods::difference),
    "symmetricDifference" => Member::method(1, set_methods::symmetric_difference),
    "isSubsetOf" => Member::method(1, set_methods::is_subset_of),
    "isSupersetOf" => Member::method(1, set_methods::is_superset_of),
    "isDisjointFrom" => Member::method(1, set_methods::is_disjoint_from),
    [toStringTag] => Member::tag("Set"),
    [iterator] => Member::shared(&VALUES),
}

pub fn new_set() -> Host<Set> {
    Host::new(SET_PROTOTYPE.get(), Set::default())
}

fn construct(args: &Args) -> JsResult {
    args.require_new()?;
    let set = Host::new(args.instance_prototype(&SET_PROTOTYPE)?, Set::default());
    if let Some(source) = fill::plain_source(args, &VALUES) {
        return Set::copy(set, source).map(|()| set.into());
    }
    fill::with_values(*set, args.at(0), &ADD, &|value| Set::insert(set, value, ()))
}

fn add(args: &Args) -> JsResult {
    Set::insert(args.receiver("Set.prototype.add")?, args.at(0), ())?;
    Ok(args.this)
}

fn has(args: &Args) -> JsResult {
    Ok(Set::lookup(args.receiver("Set.prototype.has")?, args.at(0)).is_some().into())
}

fn delete(args: &Args) -> JsResult {
    Ok(Set::remove(args.receiver("Set.prototype.delete")?, args.at(0)).into())
}

fn clear(args: &Args) -> JsResult {
    Set::clear(args.receiver("Set.prototype.clear")?);
    Ok(Value::UNDEFINED)
}

fn size(args: &Args) -> JsResult {
    Ok((args.receiver::<Set>("get Set.prototype.size")?.borrow().0.len() as u32).into())
}

fn for_each(args: &Args) -> JsResult {
    let set = args.receiver("Set.prototype.forEach")?;
    let callback = args.at(0).require_callable()?;
    Set::all(set, |key, ()| callback.call(args.at(1), &[key, key, args.this]).map(|_| true))?;
    Ok(Value::UNDEFINED)
}

fn iterate(args: &Args, method: &str, yields: Yields) -> JsResult {
    SetIterator::open(&SET_ITERATOR_PROTOTYPE, args.receiver(method)?, yields)
}
