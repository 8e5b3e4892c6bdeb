//! `for`-`in`.

use chad_core::*;

struct Enumeration {
    subject: Value,
    keys: List<Key>,
    next: usize,
}
trace_fields!(Enumeration: subject, keys);
payload!(Enumeration, "Object");

/// The enumerable keys of an object and its prototypes, but for those that a nearer object has, enumerable or not.
fn visible_keys(subject: Object) -> JsResult<List<Key>> {
    // As in V8, a proxy is asked about each key only when its turn comes.
    let mut keys = if subject.is_exotic() {
        subject.own_keys()?.iter().copied().filter(|key| !key.is_symbol()).collect()
    } else {
        subject.enumerable_keys()?
    };
    let (mut nearer, mut holder) = (List::new(), subject);
    while let Some(prototype) = holder.get_prototype_of()? {
        // Only proxies can make a chain this long, and they can make it endless.
        if nearer.len() > 100_000 {
            return Err(range_error!("Maximum call stack size exceeded"));
        }
        nearer.push(Value::from(holder));
        'keys: for &key in &prototype.enumerable_keys()? {
            for other in nearer.iter().filter_map(|other| other.as_object()) {
                if other.has_own_property(key)? {
                    continue 'keys;
                }
            }
            keys.push(key);
        }
        holder = prototype;
    }
    Ok(keys)
}

/// A key that was deleted meanwhile is skipped.
fn is_still_listed(subject: Object, key: Key) -> JsResult<bool> {
    if !subject.is_exotic() {
        return subject.has_property(key);
    }
    match subject.get_own_property(key)? {
        Some(property) => Ok(property.is_enumerable()),
        None => subject.get_prototype_of()?.map_or(Ok(false), |prototype| prototype.has_property(key)),
    }
}

helpers! {
    fn cs_for_in_open(value: Value) -> JsResult {
        let subject = if value.is_nullish() { None } else { Some(value.to_object()?) };
        let keys = subject.map_or_else(|| Ok(List::new()), visible_keys)?;
        Ok(Host::with_prototype(None, Enumeration { subject: subject.map_or(value, Value::from), keys, next: 0 }).into())
    }

    fn cs_for_in_next(state: Value) -> JsResult {
        let state = state.downcast::<Enumeration>().unwrap_or_else(|| fatal("a for-in loop has lost its keys"));
        loop {
            let (subject, key) = {
                let mut state = state.borrow_mut();
                state.next += 1;
                (state.subject.as_object(), state.keys.get(state.next - 1).copied())
            };
            let Some((subject, key)) = subject.zip(key) else { return Ok(Value::HOLE) };
            if is_still_listed(subject, key)? {
                return Ok(key.to_value());
            }
        }
    }
}
