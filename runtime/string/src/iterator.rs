//! The iterator over a string's code points.

use std::cell::Cell;

use chad_core::owners::ITERATOR_PROTOTYPE;
use chad_core::{
    Args, Host, JsResult, JsString, Member, Protector, Template, Value, incompatible_receiver, members, owner, payload,
    trace_fields,
};

use crate::receiver;

struct StringIterator {
    string: JsString,
    position: Cell<usize>,
}
trace_fields!(StringIterator: string);
payload!(StringIterator, "String Iterator");

owner! {
    static PROTOTYPE: StringIteratorPrototype = Template::object().inherits(&ITERATOR_PROTOTYPE);
}

members! { StringPrototype: [iterator] => Member::method(0, open).protected_by(Protector::ARRAY_ITERATION) }

members! { StringIteratorPrototype:
    always "next" => Member::next(step).protected_by(Protector::ARRAY_ITERATION),
    [toStringTag] => Member::tag("String Iterator"),
}

fn open(args: &Args) -> JsResult {
    let string = receiver(args)?;
    Ok(Host::new(PROTOTYPE.get(), StringIterator { string, position: Cell::new(0) }).into())
}

fn step(this: Value) -> JsResult<Option<Value>> {
    let iterator = this.downcast::<StringIterator>();
    let iterator = iterator.ok_or_else(|| incompatible_receiver("String Iterator.prototype.next", this))?;
    let StringIterator { string, position } = &*iterator.borrow();
    let start = position.get();
    Ok(string.units().code_point_at(start).map(|point| {
        let character = u16::try_from(point).map_or_else(|_| string.slice(start, start + 2), JsString::from_unit);
        position.set(start + character.len());
        character.into()
    }))
}
