//! `sort` and `toSorted`.

use chad_core::{Args, Element, JsResult, List, TypedArray, Value, type_error};

use super::{duplicate, element_at, from_chunk, is_float, to_chunk, validate, with_size};

pub fn sort(args: &Args) -> JsResult {
    let comparator = comparator(args.at(0))?;
    sorted(validate(args, "%TypedArray%.prototype.sort")?.0, comparator)
}

pub fn to_sorted(args: &Args) -> JsResult {
    let comparator = comparator(args.at(0))?;
    let (array, length) = validate(args, "%TypedArray%.prototype.toSorted")?;
    sorted(duplicate(array, length)?, comparator)
}

fn comparator(value: Value) -> JsResult<Option<Value>> {
    if !value.is_undefined() && !value.is_callable() {
        return Err(type_error!("The comparison function must be either a function or undefined: ", value));
    }
    Ok(value.defined())
}

fn sorted(array: TypedArray, comparator: Option<Value>) -> JsResult {
    match comparator {
        Some(comparator) => sort_with(array, comparator)?,
        None => array.with_bytes_mut(|bytes| {
            with_size!(array, SIZE => sort_numerically::<SIZE>(bytes.as_chunks_mut().0, array.element_type()));
        }),
    }
    Ok(array.into())
}

/// Maps the elements to unsigned integers in the same order, sorts those, and maps them back.
fn sort_numerically<const SIZE: usize>(elements: &mut [[u8; SIZE]], element: Element) {
    let sign = 1_u64 << (8 * SIZE - 1);
    let mut rewrite = |change: &dyn Fn(u64) -> u64| {
        elements.iter_mut().for_each(|chunk| *chunk = to_chunk(change(from_chunk(*chunk))));
    };
    let is_signed = matches!(element, Element::Int8 | Element::Int16 | Element::Int32 | Element::BigInt64);
    let infinity = match SIZE {
        2 => 0x7C00,
        4 => f32::INFINITY.to_bits().into(),
        _ => f64::INFINITY.to_bits(),
    };
    if is_float(element) {
        // A NaN loses its sign, and so comes last.
        rewrite(&|bits| if bits & sign == 0 || bits & !sign > infinity { bits | sign } else { !bits });
    } else if is_signed {
        rewrite(&|bits| bits ^ sign);
    }
    elements.sort_unstable_by_key(|&chunk| from_chunk(chunk));
    for chunk in elements.iter_mut().filter(|_| is_signed || is_float(element)) {
        let bits = from_chunk(*chunk);
        *chunk = to_chunk(if is_signed || bits & sign != 0 { bits ^ sign } else { !bits });
    }
}

/// A merge sort that halves as V8's does, so that a comparator sees the same pairs.
fn sort_with(array: TypedArray, comparator: Value) -> JsResult<()> {
    let length = array.len();
    let mut values: List = (0..length).map(|index| element_at(array, index)).collect();
    let mut spare: List = values.iter().copied().collect();
    merge_sort(&mut spare, &mut values, 0, length, comparator)?;
    values.iter().enumerate().try_for_each(|(index, &value)| array.set_element(index, value))
}

/// Both lists begin with the same values in the range, and `target` ends with them in order.
fn merge_sort(source: &mut List, target: &mut List, start: usize, end: usize, comparator: Value) -> JsResult<()> {
    if end - start < 2 {
        return Ok(());
    }
    let middle = start.midpoint(end);
    merge_sort(target, source, start, middle, comparator)?;
    merge_sort(target, source, middle, end, comparator)?;
    let (mut left, mut right) = (start, middle);
    for index in start..end {
        let takes_right = left == middle
            || right < end && comparator.call(Value::UNDEFINED, &[source[left], source[right]])?.to_number()? > 0.0;
        let side = if takes_right { &mut right } else { &mut left };
        target.set(index, source[*side]);
        *side += 1;
    }
    Ok(())
}
