//! Objects, their prototypes and the caches that look through them.

use chad_core::{Attributes, Descriptor, Integrity, JsResult, Key, List, Object, Value, get, set};

use crate::{Random, boxed, unboxed};

const OBJECTS: usize = 8;
const CACHED: [&str; 3] = ["a", "b", "c"];

#[derive(Clone)]
struct Field {
    name: String,
    value: usize,
    writable: bool,
}

#[derive(Clone, Default)]
struct Model {
    fields: Vec<Field>,
    /// Always an earlier object, so there are no cycles.
    prototype: Option<usize>,
    frozen: bool,
}

fn find<'a>(models: &'a [Model], index: usize, name: &str) -> Option<&'a Field> {
    let own = models[index].fields.iter().find(|field| field.name == name);
    own.or_else(|| find(models, models[index].prototype?, name))
}

fn put(model: &mut Model, field: Field) {
    match model.fields.iter_mut().find(|old| old.name == field.name) {
        Some(old) => *old = field,
        None => model.fields.push(field),
    }
}

fn read(object: Object, name: &str) -> JsResult {
    match name {
        "a" => get!(object, "a"),
        "b" => get!(object, "b"),
        "c" => get!(object, "c"),
        _ => Value::from(object).get_keyed(name.into()),
    }
}

fn write(object: Object, name: &str, value: Value) -> JsResult<()> {
    match name {
        "a" => set!(object, "a", value),
        "b" => set!(object, "b", value),
        "c" => set!(object, "c", value),
        _ => Value::from(object).set_keyed(name.into(), value, true),
    }
}

pub fn follow_their_model(random: &mut Random, steps: usize) -> JsResult<()> {
    let mut objects: List = (0..OBJECTS).map(|_| Object::new().into()).collect();
    let mut models = vec![Model::default(); OBJECTS];
    for step in 0..steps {
        let index = random.below(OBJECTS);
        let object = objects[index].to_object()?;
        let name = match random.below(8) {
            0 => format!("key{}", random.below(60)),
            1 => [random.below(8), random.below(200), 1 << 31][random.below(3)].to_string(),
            _ => CACHED[random.below(3)].to_owned(),
        };
        let key = Key::from(name.as_str());
        let frozen = models[index].frozen;
        match random.below(400) {
            0..2 => replace(index, random.below(6), &mut models, &mut objects),
            2 if random.below(4) == 0 => {
                object.set_integrity(Integrity::Frozen)?;
                models[index].frozen = true;
                models[index].fields.iter_mut().for_each(|field| field.writable = false);
            }
            3..8 if index > 0 && !frozen => {
                let prototype = random.below(index);
                object.set_prototype_or_throw(objects[prototype].as_object())?;
                models[index].prototype = Some(prototype);
            }
            8..16 if !frozen => {
                assert!(object.delete(key)?);
                models[index].fields.retain(|field| field.name != name);
            }
            16..24 if !frozen => {
                let writable = random.below(3) > 0;
                let attributes = Attributes::ALL.without(Attributes::WRITABLE.when(!writable));
                object.define_property(key, &Descriptor::data(boxed(step), attributes))?;
                put(&mut models[index], Field { name, value: step, writable });
            }
            24..32 => {
                let mut expected: Vec<&str> = models[index].fields.iter().map(|field| field.name.as_str()).collect();
                expected.sort_by_key(|name| name.parse().unwrap_or(u64::MAX));
                let text = |key: &Key| key.to_value().describe().to_utf8().into_owned();
                assert_eq!(object.own_keys()?.iter().map(text).collect::<Vec<_>>(), expected);
                let copy = Object::from_spread(object.into())?;
                for field in &models[index].fields {
                    assert_eq!(unboxed(read(copy, &field.name)?), Some(field.value));
                }
            }
            32..160 => {
                let allowed = !frozen && find(&models, index, &name).is_none_or(|field| field.writable);
                assert_eq!(write(object, &name, boxed(step)).is_ok(), allowed, "step {step}");
                if allowed {
                    put(&mut models[index], Field { name, value: step, writable: true });
                }
            }
            _ => {
                let expected = find(&models, index, &name).map(|field| field.value);
                assert_eq!(unboxed(read(object, &name)?), expected, "step {step}");
            }
        }
    }
    Ok(())
}

/// Starts afresh with an object and with all that inherit from it.
fn replace(index: usize, capacity: usize, models: &mut [Model], objects: &mut List) {
    models[index] = Model::default();
    objects.set(index, Object::with_capacity(capacity).into());
    for heir in index + 1..OBJECTS {
        if models[heir].prototype == Some(index) {
            replace(heir, capacity, models, objects);
        }
    }
}
