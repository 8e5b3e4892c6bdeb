//! Arrays, as they grow at both ends and move between dense and sparse storage.

use std::collections::BTreeMap;

use chad_core::{Array, Dense, JsResult, List, Value, set};

use crate::{Random, boxed, unboxed};

pub fn dense_follow_their_model(random: &mut Random, steps: usize) -> JsResult<()> {
    let dense = Dense::with_capacity(3);
    let mut model: Vec<usize> = Vec::new();
    for step in 0..steps {
        match random.below(1000) {
            0 => {
                model.truncate(random.below(model.len() + 1));
                dense.truncate(model.len());
            }
            1..200 => {
                dense.push(boxed(step));
                model.push(step);
            }
            200..300 => assert_eq!(dense.pop().and_then(unboxed), model.pop()),
            300..450 => assert_eq!(dense.shift().and_then(unboxed), (!model.is_empty()).then(|| model.remove(0))),
            450..750 => {
                let start = [0, random.below(model.len() + 1)][random.below(2)];
                let (removed, inserted) = (random.below(3), step..step + random.below(5));
                dense.splice(start, removed, &inserted.clone().map(boxed).collect::<List>());
                model.splice(start..model.len().min(start + removed), inserted);
            }
            _ => {
                let index = random.below(model.len() + 1);
                assert_eq!(dense.get(index).and_then(unboxed), model.get(index).copied());
            }
        }
        assert_eq!(dense.len(), model.len());
    }
    Ok(())
}

pub fn sparse_follow_their_model(random: &mut Random, steps: usize) -> JsResult<()> {
    let array = Array::new();
    let (mut model, mut length) = (BTreeMap::new(), 0);
    for step in 0..steps {
        let index = if random.below(500) == 0 { random.below(1 << 31) } else { random.below(400) };
        match random.below(300) {
            0 => {
                length = random.below(500);
                set!(array, "length", length)?;
                model.split_off(&length);
            }
            1 => {
                let keys: Vec<u32> = array.enumerable_keys()?.iter().filter_map(|key| key.as_index()).collect();
                assert!(keys.iter().map(|&key| key as usize).eq(model.keys().copied()));
            }
            2..30 => {
                assert!(array.delete(index.into())?);
                model.remove(&index);
            }
            30..150 => {
                Value::from(array).set_keyed(index.into(), boxed(step), true)?;
                model.insert(index, step);
                length = length.max(index + 1);
            }
            _ => assert_eq!(unboxed(Value::from(array).get_keyed(index.into())?), model.get(&index).copied()),
        }
        assert_eq!(array.len() as usize, length);
    }

    let backwards = Array::new();
    for index in (0..100_000).rev() {
        backwards.set_index(index, index.into())?;
    }
    let dense = backwards.plain().expect("a filled array is dense again");
    assert!((0..100_000).all(|index| dense.get(index) == Some(index.into())));
    Ok(())
}
