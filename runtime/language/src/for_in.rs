//! `for`-`in`.

use chad_core::*;

// The state of a loop is an array that the program never sees: these two, and then the keys.
const SUBJECT: usize = 0;
const NEXT: usize = 1;
const FIRST_KEY: u32 = 2;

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
        let start = |key_count: usize| {
            let state = Dense::with_capacity(FIRST_KEY as usize + key_count);
            state.extend_from_slice(&[subject.map_or(value, Value::from), FIRST_KEY.into()]);
            state
        };
        if let Some(state) = subject.and_then(|subject| subject.list_if_nothing_is_inherited(start)) {
            return Ok(state.array().into());
        }
        let keys = subject.map_or_else(|| Ok(List::new()), visible_keys)?;
        let state = start(keys.len());
        keys.iter().for_each(|key| state.push(key.as_index().map_or_else(|| key.to_value(), Value::from)));
        Ok(state.array().into())
    }

    fn cs_for_in_next(state: Value) -> JsResult {
        let state = state.as_array().and_then(Array::dense).unwrap_or_else(|| fatal("a for-in loop has lost its keys"));
        loop {
            let next = state.get(NEXT).and_then(Value::as_u32).unwrap_or(u32::MAX);
            let subject = state.get(SUBJECT).and_then(Value::as_object);
            let Some((subject, key)) = subject.zip(state.get(next as usize)) else { return Ok(Value::HOLE) };
            state.set(NEXT, (next + 1).into());
            let key = key.to_key()?;
            if is_still_listed(subject, key)? {
                return Ok(key.to_value());
            }
        }
    }
}
