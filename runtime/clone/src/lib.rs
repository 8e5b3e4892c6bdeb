//! `structuredClone`: <https://html.spec.whatwg.org/multipage/structured-data.html>.
//!
//! It copies in one pass, with nothing serialised in between.

use chad_buffers::{Buffer, DataView, allocate, buffer_of, detach, new_array_buffer, new_data_view, view_like};
use chad_collections::{Collection, Map, Set, Stored, new_map, new_set};
use chad_core::{
    Args, Array, Attributes, Host, Iter, JsResult, List, Member, Object, Owner, Piece, StaticKey, Throw, Value,
    check_stack, get, key, members, message, new_error, owners, string, symbols, throw, type_error,
};

members! { Global: "structuredClone" => Member::method(2, structured_clone).enumerable() }

/// The `code` of a `DataCloneError`.
const DATA_CLONE_ERR: u32 = 25;

static ERROR_CLASSES: [(&str, &Owner); 6] = [
    ("EvalError", &owners::EVAL_ERROR_PROTOTYPE),
    ("RangeError", &owners::RANGE_ERROR_PROTOTYPE),
    ("ReferenceError", &owners::REFERENCE_ERROR_PROTOTYPE),
    ("SyntaxError", &owners::SYNTAX_ERROR_PROTOTYPE),
    ("TypeError", &owners::TYPE_ERROR_PROTOTYPE),
    ("URIError", &owners::URI_ERROR_PROTOTYPE),
];

/// A `DOMException` where the program has that class, and otherwise an error with the same name and code.
#[cold]
fn data_clone_error(pieces: &[Piece<'_>]) -> Throw {
    let (text, name) = (message(pieces), string!("DataCloneError"));
    if let Some(class) = owners::GLOBAL.get().get_data(key!("DOMException")).filter(|class| class.is_constructor()) {
        return class.construct(&[text.into(), name.into()]).map_or_else(|thrown| thrown, throw);
    }
    let prototype = Object::with_prototype(Some(owners::ERROR_PROTOTYPE.get()));
    prototype.init_with(key!("name"), name, Attributes::HIDDEN);
    prototype.init_with(key!("code"), DATA_CLONE_ERR, Attributes::HIDDEN);
    throw(new_error(prototype, Some(text)))
}

fn uncloneable(value: Value) -> Throw {
    data_clone_error(&[value.into(), " could not be cloned.".into()])
}

fn structured_clone(args: &Args) -> JsResult {
    if args.is_empty() {
        return Err(type_error!("The \"value\" argument must be specified").with_code("ERR_MISSING_ARGS"));
    }
    let (transferred, cloner) =
        (transfer_list(args.at(1))?, Cloner { copies: Host::with_prototype(None, Map::default()) });
    let buffers = || transferred.iter().filter_map(|value| value.downcast::<Buffer>());
    for buffer in buffers() {
        if Map::lookup(cloner.copies, buffer.into()).is_some() {
            return Err(data_clone_error(&["Transfer list contains duplicate ArrayBuffer".into()]));
        }
        cloner.value(buffer.into())?;
    }
    let copy = cloner.value(args.at(0))?;
    buffers().for_each(detach);
    Ok(copy)
}

/// The buffers of the `transfer` option.
fn transfer_list(options: Value) -> JsResult<List> {
    let invalid =
        |what: Value| type_error!("Failed to execute 'structuredClone': ", what).with_code("ERR_INVALID_ARG_TYPE");
    if !options.is_nullish() && !options.is_object() {
        return Err(invalid("Options cannot be converted to a dictionary".into()));
    }
    let transfer = if options.is_object() { get!(options, "transfer")?.defined() } else { None };
    let Some(transfer) = transfer else { return Ok(List::new()) };
    if !transfer.is_object() || !get!(transfer, symbols::iterator)?.is_callable() {
        return Err(invalid("transfer in Options cannot be converted to sequence.".into()));
    }
    let list = Iter::open(transfer)?.collect()?;
    if let Some(index) = list.iter().position(|value| !value.is_object()) {
        return Err(invalid(
            message(&["transfer in Options[".into(), index.into(), "] is not an object.".into()]).into(),
        ));
    }
    for value in &list {
        let refusal = match value.downcast::<Buffer>().filter(|buffer| !buffer.borrow().is_shared()) {
            Some(buffer) if buffer.borrow().is_detached() => "Cannot transfer object of unsupported type.",
            Some(_) => continue,
            None => "Found invalid value in transferList.",
        };
        return Err(data_clone_error(&[refusal.into()]));
    }
    Ok(list)
}

struct Cloner {
    /// From each object that has been met to its copy.
    copies: Host<Map>,
}

impl Cloner {
    fn value(&self, value: Value) -> JsResult {
        let Some(source) = value.as_object() else {
            return if value.is_symbol() { Err(uncloneable(value)) } else { Ok(value) };
        };
        if let Some(copy) = Map::lookup(self.copies, value) {
            return Ok(copy);
        }
        check_stack()?;
        if let Some(method) = own_way(source) {
            let copy = method.call(value, &[])?;
            Map::insert(self.copies, value, copy)?;
            return Ok(copy);
        }
        let copy = self.shell(source)?.ok_or_else(|| uncloneable(value))?;
        Map::insert(self.copies, value, copy.into())?;
        if source.is_ordinary() || source.as_array().is_some() {
            source.for_each_entry(&mut |key, value| copy.define(key, self.value(value)?))?;
        } else if let Some(cause) = source.get_own_data(key!("cause")).filter(|_| source.is_error()) {
            copy.init_with(key!("cause"), self.value(cause)?, Attributes::HIDDEN);
        } else if let (Some(source), Some(copy)) = (source.downcast::<Map>(), copy.downcast::<Map>()) {
            self.entries(source, |key, value| Map::insert(copy, key, value))?;
        } else if let (Some(source), Some(copy)) = (source.downcast::<Set>(), copy.downcast::<Set>()) {
            self.entries(source, |key, _| Set::insert(copy, key, ()))?;
        }
        Ok(copy.into())
    }

    /// Copies the entries that there are now, whatever getters do to the collection meanwhile.
    fn entries<C: Collection>(&self, source: Host<C>, insert: impl Fn(Value, Value) -> JsResult<()>) -> JsResult<()> {
        let entries: List = source.borrow().table().iter().flat_map(|(key, value)| [key, value.value()]).collect();
        entries.as_chunks().0.iter().try_for_each(|&[key, value]| insert(self.value(key)?, self.value(value)?))
    }

    /// A copy, without whatever could lead back to the source. `None` if there can be none.
    fn shell(&self, source: Object) -> JsResult<Option<Object>> {
        Ok(if source.is_ordinary() {
            Some(Object::new())
        } else if let Some(array) = source.as_array() {
            Some(*Array::with_length(array.len()))
        } else if source.is_error() {
            Some(error_shell(source)?)
        } else if let Some(primitive) = source.wrapped() {
            if primitive.is_symbol() { None } else { Some(primitive.to_object()?) }
        } else if source.downcast::<Map>().is_some() {
            Some(*new_map())
        } else if source.downcast::<Set>().is_some() {
            Some(*new_set())
        } else if let Some(buffer) = source.downcast::<Buffer>() {
            Some(*copy_buffer(buffer)?)
        } else if let Some(array) = source.as_typed_array() {
            self.value(buffer_of(array).into())?
                .downcast()
                .and_then(|buffer| view_like(array, buffer))
                .map(Object::from)
        } else if let Some(view) = source.downcast::<DataView>() {
            let DataView { buffer, byte_offset, requested_length } = *view.borrow();
            let copy = self.value(buffer.into())?.downcast().filter(|_| view.borrow().byte_length().is_some());
            copy.map(|buffer| *new_data_view(DataView { buffer, byte_offset, requested_length }))
        } else {
            source.duplicate()
        })
    }
}

/// The method by which a class of the library in TypeScript, such as `Blob`, copies an instance.
fn own_way(source: Object) -> Option<Value> {
    static CLONE: StaticKey = StaticKey::registered("chad.structuredClone");
    source.get_data(CLONE.key()).filter(|method| method.is_callable())
}

/// Shared memory stays shared.
fn copy_buffer(buffer: Host<Buffer>) -> JsResult<Host<Buffer>> {
    if buffer.borrow().is_detached() {
        return Err(data_clone_error(&["An ArrayBuffer is detached and could not be cloned.".into()]));
    }
    let source = buffer.borrow();
    if source.is_shared() {
        return Ok(buffer);
    }
    let bytes = allocate(source.len() as u64)?;
    bytes.copy_from(0, source.bytes(), 0, source.len());
    Ok(new_array_buffer(bytes, source.max_length()))
}

fn error_shell(source: Object) -> JsResult<Object> {
    let name = get!(source, "name")?.to_js_string()?;
    let class = ERROR_CLASSES.iter().find(|(class, _)| name.is(class));
    let prototype = class.map_or(&owners::ERROR_PROTOTYPE, |(_, prototype)| prototype).get();
    let copy = new_error(prototype, source.get_own_data(key!("message")).map(Value::to_js_string).transpose()?);
    let stack = get!(source, "stack")?;
    copy.init_with(key!("stack"), if stack.is_string() { stack } else { Value::UNDEFINED }, Attributes::HIDDEN);
    Ok(copy)
}
