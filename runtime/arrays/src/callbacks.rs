//! The methods that call a function for each element. It may change the array, so each step looks at it afresh.

use chad_core::{Args, Array, JsResult, Object, Value, type_error};

use crate::elements::{define, has_default_species, present, receiver, species_create};

/// The steps that these methods begin with.
#[derive(Clone, Copy)]
struct Walk {
    object: Object,
    length: u64,
    function: Value,
    this: Value,
}

/// An index as a number. Going through `i64` takes one instruction where `u64` takes several.
#[inline(always)]
fn index_value(index: u64) -> Value {
    (index as i64).into()
}

impl Walk {
    #[inline(always)]
    fn begin(args: &Args, method: &str) -> JsResult<Self> {
        let object = receiver(args.this, method)?;
        let length = object.length()?;
        Ok(Self { object, length, function: args.at(0).require_callable()?, this: args.at(1) })
    }

    #[inline(always)]
    fn call(self, value: Value, index: u64) -> JsResult {
        self.function.call(self.this, &[value, index_value(index), self.object.into()])
    }

    #[inline(always)]
    fn test(self, value: Value, index: u64) -> JsResult<bool> {
        let result = self.call(value, index)?;
        Ok(result.as_boolean().unwrap_or_else(|| result.to_boolean()))
    }

    /// Whether the function gives this answer for any element that is present.
    #[inline(always)]
    fn any_gives(self, answer: bool) -> JsResult<bool> {
        for index in 0..self.length {
            if let Some(value) = present(self.object, index)?
                && self.test(value, index)? == answer
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// FindViaPredicate.
    #[inline(always)]
    fn find(self, indices: impl Iterator<Item = u64>) -> JsResult<Option<(u64, Value)>> {
        for index in indices {
            let value = self.object.get_index(index)?;
            if self.test(value, index)? {
                return Ok(Some((index, value)));
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn reduce(self, initial: Option<Value>, mut indices: impl Iterator<Item = u64>) -> JsResult {
        let mut accumulator = match initial {
            Some(initial) => initial,
            None => indices
                .find_map(|index| present(self.object, index).transpose())
                .ok_or_else(|| type_error!("Reduce of empty array with no initial value"))??,
        };
        for index in indices {
            if let Some(value) = present(self.object, index)? {
                let arguments = [accumulator, value, index_value(index), self.object.into()];
                accumulator = self.function.call(Value::UNDEFINED, &arguments)?;
            }
        }
        Ok(accumulator)
    }
}

pub fn for_each(args: &Args) -> JsResult {
    let walk = Walk::begin(args, "forEach")?;
    for index in 0..walk.length {
        if let Some(value) = present(walk.object, index)? {
            walk.call(value, index)?;
        }
    }
    Ok(Value::UNDEFINED)
}

pub fn map(args: &Args) -> JsResult {
    let walk = Walk::begin(args, "map")?;
    let target = species_create(walk.object, walk.length)?;
    for index in 0..walk.length {
        if let Some(value) = present(walk.object, index)? {
            define(target, index, walk.call(value, index)?)?;
        }
    }
    Ok(target.into())
}

pub fn filter(args: &Args) -> JsResult {
    /// The result starts with room for this many, since most are short.
    const FIRST_CAPACITY: u64 = 16;
    let walk = Walk::begin(args, "filter")?;
    let target = match has_default_species(walk.object) {
        true => Array::with_capacity(walk.length.min(FIRST_CAPACITY) as usize).into(),
        false => species_create(walk.object, 0)?,
    };
    let mut kept = 0;
    for index in 0..walk.length {
        if let Some(value) = present(walk.object, index)?
            && walk.test(value, index)?
        {
            define(target, kept, value)?;
            kept += 1;
        }
    }
    Ok(target.into())
}

pub fn every(args: &Args) -> JsResult {
    Ok((!Walk::begin(args, "every")?.any_gives(false)?).into())
}

pub fn some(args: &Args) -> JsResult {
    Ok(Walk::begin(args, "some")?.any_gives(true)?.into())
}

fn found_value(found: Option<(u64, Value)>) -> Value {
    found.map_or(Value::UNDEFINED, |(_, value)| value)
}

fn found_index(found: Option<(u64, Value)>) -> Value {
    found.map_or((-1).into(), |(index, _)| index_value(index))
}

pub fn find(args: &Args) -> JsResult {
    let walk = Walk::begin(args, "find")?;
    walk.find(0..walk.length).map(found_value)
}

pub fn find_index(args: &Args) -> JsResult {
    let walk = Walk::begin(args, "findIndex")?;
    walk.find(0..walk.length).map(found_index)
}

pub fn find_last(args: &Args) -> JsResult {
    let walk = Walk::begin(args, "findLast")?;
    walk.find((0..walk.length).rev()).map(found_value)
}

pub fn find_last_index(args: &Args) -> JsResult {
    let walk = Walk::begin(args, "findLastIndex")?;
    walk.find((0..walk.length).rev()).map(found_index)
}

pub fn reduce(args: &Args) -> JsResult {
    let walk = Walk::begin(args, "reduce")?;
    walk.reduce(args.get(1).copied(), 0..walk.length)
}

pub fn reduce_right(args: &Args) -> JsResult {
    let walk = Walk::begin(args, "reduceRight")?;
    walk.reduce(args.get(1).copied(), (0..walk.length).rev())
}
