//! Unions, intersections and the like, of a set and anything that has `size`, `has` and `keys`.

use chad_core::{Args, Host, Iter, JsResult, Value, get, number, range_error, type_error};

use crate::{Collection, Set, new_set};

/// <https://tc39.es/ecma262/2025/#sec-getsetrecord>
struct Other {
    object: Value,
    size: f64,
    has: Value,
    keys: Value,
}

impl Other {
    fn new(object: Value, method: &str) -> JsResult<Self> {
        if !object.is_object() {
            return Err(type_error!(method, " argument must be an object"));
        }
        let size = get!(object, "size")?.to_number()?;
        if size.is_nan() {
            return Err(type_error!("The .size property is NaN"));
        }
        let size = number::to_integer(size);
        if size < 0.0 {
            return Err(range_error!("'", size, "' is an invalid size"));
        }
        let has = get!(object, "has")?;
        if !has.is_callable() {
            return Err(type_error!("string \"has\" is not a function"));
        }
        let keys = get!(object, "keys")?;
        if !keys.is_callable() {
            return Err(type_error!("string \"keys\" is not a function"));
        }
        Ok(Self { object, size, has, keys })
    }

    fn has(&self, value: Value) -> JsResult<bool> {
        Ok(self.has.call(self.object, &[value])?.to_boolean())
    }

    fn keys(&self) -> JsResult<Iter> {
        let iterator = self.keys.call(self.object, &[])?.as_object();
        Iter::direct(iterator.ok_or_else(|| type_error!("Result of the keys method is not an object"))?)
    }

    /// Whether the test holds for every key. It closes the iterator at the first that fails.
    fn all_keys(&self, test: impl Fn(Value) -> bool) -> JsResult<bool> {
        let mut keys = self.keys()?;
        while let Some(key) = keys.step()? {
            if !test(key) {
                return keys.close().map(|()| false);
            }
        }
        Ok(true)
    }
}

fn operands(args: &Args, method: &str) -> JsResult<(Host<Set>, Other)> {
    Ok((args.receiver(method)?, Other::new(args.at(0), method)?))
}

fn size(set: Host<Set>) -> f64 {
    set.borrow().table().len() as f64
}

fn contains(set: Host<Set>, value: Value) -> bool {
    Set::lookup(set, value).is_some()
}

fn add(set: Host<Set>, value: Value) -> JsResult<()> {
    Set::insert(set, value, ())
}

fn remove(set: Host<Set>, value: Value) -> JsResult<()> {
    Set::remove(set, value);
    Ok(())
}

fn copy(set: Host<Set>) -> JsResult<Host<Set>> {
    let copy = new_set();
    Set::copy(copy, set).map(|()| copy)
}

pub fn union(args: &Args) -> JsResult {
    let (set, other) = operands(args, "Set.prototype.union")?;
    let (keys, result) = (other.keys()?, copy(set)?);
    keys.for_each(|key| add(result, key))?;
    Ok(result.into())
}

pub fn intersection(args: &Args) -> JsResult {
    let (set, other) = operands(args, "Set.prototype.intersection")?;
    let result = new_set();
    if size(set) <= other.size {
        Set::all(set, |value, ()| if other.has(value)? { add(result, value).map(|()| true) } else { Ok(true) })?;
    } else {
        other.keys()?.for_each(|key| if contains(set, key) { add(result, key) } else { Ok(()) })?;
    }
    Ok(result.into())
}

pub fn difference(args: &Args) -> JsResult {
    let (set, other) = operands(args, "Set.prototype.difference")?;
    let result = copy(set)?;
    if size(set) <= other.size {
        Set::all(result, |value, ()| if other.has(value)? { remove(result, value).map(|()| true) } else { Ok(true) })?;
    } else {
        other.keys()?.for_each(|key| remove(result, key))?;
    }
    Ok(result.into())
}

pub fn symmetric_difference(args: &Args) -> JsResult {
    let (set, other) = operands(args, "Set.prototype.symmetricDifference")?;
    let (keys, result) = (other.keys()?, copy(set)?);
    keys.for_each(|key| if contains(set, key) { remove(result, key) } else { add(result, key) })?;
    Ok(result.into())
}

pub fn is_subset_of(args: &Args) -> JsResult {
    let (set, other) = operands(args, "Set.prototype.isSubsetOf")?;
    Ok((size(set) <= other.size && Set::all(set, |value, ()| other.has(value))?).into())
}

pub fn is_superset_of(args: &Args) -> JsResult {
    let (set, other) = operands(args, "Set.prototype.isSupersetOf")?;
    Ok((size(set) >= other.size && other.all_keys(|key| contains(set, key))?).into())
}

pub fn is_disjoint_from(args: &Args) -> JsResult {
    let (set, other) = operands(args, "Set.prototype.isDisjointFrom")?;
    if size(set) <= other.size {
        Set::all(set, |value, ()| Ok(!other.has(value)?)).map(Value::from)
    } else {
        other.all_keys(|key| !contains(set, key)).map(Value::from)
    }
}
