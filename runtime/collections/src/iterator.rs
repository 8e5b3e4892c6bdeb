//! The iterators of maps and sets.

use chad_core::{
    Array, Host, JsResult, Member, Owner, Payload, Protector, Template, Trace, Tracer, Value, incompatible_receiver,
    members, owner, owners, payload,
};

use crate::{Collection, Cursor, Map, Set, Stored};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Yields {
    Keys,
    Values,
    Entries,
}

pub struct TableIterator<C> {
    /// `None` once the end has been seen.
    source: Option<Host<C>>,
    cursor: Cursor,
    pub yields: Yields,
}

pub type MapIterator = TableIterator<Map>;
pub type SetIterator = TableIterator<Set>;

payload!(MapIterator, "Map Iterator");
payload!(SetIterator, "Set Iterator");

impl<C> Trace for TableIterator<C> {
    fn trace(&self, tracer: &mut Tracer) {
        self.source.trace(tracer);
    }
}

owner! {
    pub static MAP_ITERATOR_PROTOTYPE: MapIteratorPrototype = Template::object().inherits(&owners::ITERATOR_PROTOTYPE);
    pub static SET_ITERATOR_PROTOTYPE: SetIteratorPrototype = Template::object().inherits(&owners::ITERATOR_PROTOTYPE);
}

members! { MapIteratorPrototype:
    always "next" =>
        Member::next(|this| MapIterator::step(this, "Map Iterator.prototype.next")).protected_by(Protector::COLLECTIONS),
    [toStringTag] => Member::tag("Map Iterator"),
}

members! { SetIteratorPrototype:
    always "next" =>
        Member::next(|this| SetIterator::step(this, "Set Iterator.prototype.next")).protected_by(Protector::COLLECTIONS),
    [toStringTag] => Member::tag("Set Iterator"),
}

impl<C: Collection> TableIterator<C>
where
    Self: Payload,
{
    #[inline]
    pub(crate) fn open(prototype: &Owner, source: Host<C>, yields: Yields) -> JsResult {
        let cursor = source.borrow().table().cursor();
        Ok(Host::new(prototype.get(), Self { source: Some(source), cursor, yields }).into())
    }

    /// The keys and values that are left, without moving on. A set's values are its keys.
    pub fn remaining(&self) -> impl Iterator<Item = (Value, Value)> + use<C> {
        let (source, mut cursor) = (self.source, self.cursor);
        std::iter::from_fn(move || source?.borrow().table().advance(&mut cursor).map(Self::pair))
    }

    #[inline(always)]
    fn pair((key, value): (Value, C::Stored)) -> (Value, Value) {
        (key, if size_of::<C::Stored>() == 0 { key } else { value.value() })
    }

    #[inline(always)]
    fn step(this: Value, method: &str) -> JsResult<Option<Value>> {
        let iterator = this.downcast::<Self>().ok_or_else(|| incompatible_receiver(method, this))?;
        let mut state = iterator.borrow_mut_untraced();
        let Some(entry) = state.source.and_then(|source| source.borrow().table().advance(&mut state.cursor)) else {
            state.source = None;
            return Ok(None);
        };
        let ((key, value), yields) = (Self::pair(entry), state.yields);
        drop(state);
        Ok(Some(match yields {
            Yields::Keys => key,
            Yields::Values => value,
            Yields::Entries => Array::from_slice(&[key, value]).into(),
        }))
    }
}
