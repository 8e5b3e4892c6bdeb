//! <https://tc39.es/ecma262/2025/#sec-atomics-object>. A program has one thread, so plain accesses are atomic.

use std::time::Duration;

use chad_core::{
    Args, Element, JsResult, Member, Template, TypedArray, Value, members, number, owner, range_error, string,
    type_error,
};

use crate::Buffer;
use crate::typed::{bits_at, length_in_bounds, set_bits};

owner! { static ATOMICS: Atomics = Template::object(); }

members! { Global: "Atomics" => Member::builtin(&ATOMICS) }

members! { Atomics:
    "load" => Member::method(2, load),
    "store" => Member::method(3, store),
    "add" => Member::method(3, |args: &Args| modify(args, "Atomics.add", u64::wrapping_add)),
    "sub" => Member::method(3, |args: &Args| modify(args, "Atomics.sub", u64::wrapping_sub)),
    "and" => Member::method(3, |args: &Args| modify(args, "Atomics.and", |old, operand| old & operand)),
    "or" => Member::method(3, |args: &Args| modify(args, "Atomics.or", |old, operand| old | operand)),
    "xor" => Member::method(3, |args: &Args| modify(args, "Atomics.xor", |old, operand| old ^ operand)),
    "exchange" => Member::method(3, |args: &Args| modify(args, "Atomics.exchange", |_, operand| operand)),
    "compareExchange" => Member::method(4, compare_exchange),
    "isLockFree" => Member::method(1, |args: &Args| Ok([1.0, 2.0, 4.0, 8.0].contains(&args.at(0).to_integer()?).into())),
    "wait" => Member::method(4, wait),
    "notify" => Member::method(3, notify),
    [toStringTag] => Member::tag("Atomics"),
}

/// One element of an integer typed array.
struct Place {
    array: TypedArray,
    index: usize,
    method: &'static str,
}

impl Place {
    fn new(args: &Args, method: &'static str) -> JsResult<Self> {
        let array = args.at(0).as_typed_array().filter(|array| {
            !matches!(
                array.element_type(),
                Element::Uint8Clamped | Element::Float16 | Element::Float32 | Element::Float64
            )
        });
        Self::within(array.ok_or_else(|| type_error!(args.at(0), " is not an integer typed array."))?, args, method)
    }

    fn within(array: TypedArray, args: &Args, method: &'static str) -> JsResult<Self> {
        let length = length_in_bounds(array, method)?;
        let index = args.at(1).to_index()?.map(|index| index as usize).filter(|&index| index < length);
        Ok(Self { array, index: index.ok_or_else(|| range_error!("Invalid atomic access index"))?, method })
    }

    /// The bits of the value in this element type.
    fn encode(&self, value: Value) -> JsResult<u64> {
        let element = self.array.element_type();
        Ok(TypedArray::encode(element, value)? & u64::MAX >> (64 - 8 * element.size()))
    }

    /// Returns the old value. Converting an operand may have shrunk the buffer.
    fn update(&self, change: impl FnOnce(u64) -> u64) -> JsResult {
        if self.index >= length_in_bounds(self.array, self.method)? {
            return Err(range_error!("Invalid atomic access index"));
        }
        let old = bits_at(self.array, self.index);
        set_bits(self.array, self.index, change(old));
        Ok(TypedArray::decode(self.array.element_type(), old))
    }
}

fn load(args: &Args) -> JsResult {
    Place::new(args, "Atomics.load")?.update(|old| old)
}

fn store(args: &Args) -> JsResult {
    let place = Place::new(args, "Atomics.store")?;
    let value: Value = match place.array.holds_bigints() {
        true => args.at(2).to_bigint()?.into(),
        false => (number::to_integer(args.at(2).to_number()?) + 0.0).into(),
    };
    let bits = place.encode(value)?;
    place.update(|_| bits).map(|_| value)
}

fn modify(args: &Args, method: &'static str, operation: fn(u64, u64) -> u64) -> JsResult {
    let place = Place::new(args, method)?;
    let operand = place.encode(args.at(2))?;
    place.update(|old| operation(old, operand))
}

fn compare_exchange(args: &Args) -> JsResult {
    let place = Place::new(args, "Atomics.compareExchange")?;
    let (expected, replacement) = (place.encode(args.at(2))?, place.encode(args.at(3))?);
    place.update(|old| if old == expected { replacement } else { old })
}

fn waitable(value: Value) -> JsResult<TypedArray> {
    let array =
        value.as_typed_array().filter(|array| matches!(array.element_type(), Element::Int32 | Element::BigInt64));
    array.ok_or_else(|| type_error!(value, " is not an int32 or BigInt64 typed array."))
}

/// Nothing can wake it, which makes it the usual way to sleep.
fn wait(args: &Args) -> JsResult {
    let array = waitable(args.at(0))?;
    if !array.buffer().downcast::<Buffer>().is_some_and(|buffer| buffer.borrow().is_shared()) {
        return Err(type_error!(array, " is not a shared typed array."));
    }
    let place = Place::within(array, args, "Atomics.wait")?;
    let (expected, milliseconds) = (place.encode(args.at(2))?, args.at(3).to_number()?);
    if bits_at(array, place.index) != expected {
        return Ok(string!("not-equal").into());
    }
    if milliseconds > 0.0 || milliseconds.is_nan() {
        std::thread::sleep(Duration::try_from_secs_f64(milliseconds / 1000.0).unwrap_or(Duration::MAX));
    }
    Ok(string!("timed-out").into())
}

fn notify(args: &Args) -> JsResult {
    Place::within(waitable(args.at(0))?, args, "Atomics.notify")?;
    args.at(2).to_integer()?;
    Ok(0.into())
}
