//! The methods that call a function for each element.

use chad_core::{Args, JsResult, List, TypedArray, Value, type_error};

use super::{create_species, element_at, validate};

struct Walk {
    array: TypedArray,
    length: usize,
    callback: Value,
    /// The second argument.
    this: Value,
}

impl Walk {
    fn new(args: &Args, method: &str) -> JsResult<Self> {
        let ((array, length), callback) = (validate(args, method)?, args.at(0));
        if !callback.is_callable() {
            return Err(type_error!(callback, " is not a function"));
        }
        Ok(Self { array, length, callback, this: args.at(1) })
    }

    /// The element, and what the callback says of it.
    #[inline]
    fn visit(&self, index: usize) -> JsResult<(Value, Value)> {
        let element = element_at(self.array, index);
        Ok((element, self.callback.call(self.this, &[element, (index as u32).into(), self.array.into()])?))
    }

    fn indices(&self, backwards: bool) -> impl Iterator<Item = usize> + use<> {
        let length = self.length;
        (0..length).map(move |step| if backwards { length - 1 - step } else { step })
    }

    /// The first index and element for which the callback gives this answer.
    fn find(&self, backwards: bool, answer: bool) -> JsResult<Option<(usize, Value)>> {
        for index in self.indices(backwards) {
            let (element, result) = self.visit(index)?;
            if result.to_boolean() == answer {
                return Ok(Some((index, element)));
            }
        }
        Ok(None)
    }

    fn reduce(&self, initial: Option<Value>, backwards: bool) -> JsResult {
        let mut indices = self.indices(backwards);
        let initial = initial.or_else(|| indices.next().map(|index| element_at(self.array, index)));
        let initial = initial.ok_or_else(|| type_error!("Reduce of empty array with no initial value"))?;
        indices.try_fold(initial, |total, index| {
            let arguments = [total, element_at(self.array, index), (index as u32).into(), self.array.into()];
            self.callback.call(Value::UNDEFINED, &arguments)
        })
    }
}

fn found_element(found: Option<(usize, Value)>) -> Value {
    found.map(|(_, element)| element).unwrap_or_default()
}

fn found_index(found: Option<(usize, Value)>) -> Value {
    found.map_or((-1).into(), |(index, _)| index.into())
}

pub fn every(args: &Args) -> JsResult {
    Ok(Walk::new(args, "%TypedArray%.prototype.every")?.find(false, false)?.is_none().into())
}

pub fn some(args: &Args) -> JsResult {
    Ok(Walk::new(args, "%TypedArray%.prototype.some")?.find(false, true)?.is_some().into())
}

pub fn find(args: &Args) -> JsResult {
    Walk::new(args, "%TypedArray%.prototype.find")?.find(false, true).map(found_element)
}

pub fn find_index(args: &Args) -> JsResult {
    Walk::new(args, "%TypedArray%.prototype.findIndex")?.find(false, true).map(found_index)
}

pub fn find_last(args: &Args) -> JsResult {
    Walk::new(args, "%TypedArray%.prototype.findLast")?.find(true, true).map(found_element)
}

pub fn find_last_index(args: &Args) -> JsResult {
    Walk::new(args, "%TypedArray%.prototype.findLastIndex")?.find(true, true).map(found_index)
}

pub fn for_each(args: &Args) -> JsResult {
    let walk = Walk::new(args, "%TypedArray%.prototype.forEach")?;
    (0..walk.length).try_for_each(|index| walk.visit(index).map(drop)).map(Value::from)
}

pub fn map(args: &Args) -> JsResult {
    let method = "%TypedArray%.prototype.map";
    let walk = Walk::new(args, method)?;
    let result = create_species(walk.array, walk.length, method)?;
    (0..walk.length).try_for_each(|index| result.set_element(index, walk.visit(index)?.1))?;
    Ok(result.into())
}

pub fn filter(args: &Args) -> JsResult {
    let method = "%TypedArray%.prototype.filter";
    let (walk, mut kept) = (Walk::new(args, method)?, List::new());
    for index in 0..walk.length {
        let (element, result) = walk.visit(index)?;
        if result.to_boolean() {
            kept.push(element);
        }
    }
    let result = create_species(walk.array, kept.len(), method)?;
    kept.iter().enumerate().try_for_each(|(index, &element)| result.set_element(index, element))?;
    Ok(result.into())
}

pub fn reduce(args: &Args) -> JsResult {
    Walk::new(args, "%TypedArray%.prototype.reduce")?.reduce(args.get(1).copied(), false)
}

pub fn reduce_right(args: &Args) -> JsResult {
    Walk::new(args, "%TypedArray%.prototype.reduceRight")?.reduce(args.get(1).copied(), true)
}
