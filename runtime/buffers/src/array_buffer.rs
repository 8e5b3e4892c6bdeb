//! <https://tc39.es/ecma262/2025/#sec-arraybuffer-objects> and `SharedArrayBuffer`, which one thread has to itself.

use chad_core::{
    Args, Bytes, Host, JsResult, Member, Owner, Template, Value, get, incompatible_receiver, members, owner,
    range_error, species_constructor, type_error,
};

use crate::DataView;
use crate::buffer::{Buffer, allocate, allocation_failed, detach, detached_error};

/// What V8 can reserve for a resizable buffer to grow into.
const MAX_RESERVATION: u64 = 1 << 47;

owner! {
    static ARRAY_BUFFER: ArrayBuffer =
        Template::constructor("ArrayBuffer", 1, |args: &Args| construct(args, &PROTOTYPE, false), &PROTOTYPE);
    static PROTOTYPE: ArrayBufferPrototype = Template::object();
    static SHARED_ARRAY_BUFFER: SharedArrayBuffer = Template::constructor(
        "SharedArrayBuffer",
        1,
        |args: &Args| construct(args, &SHARED_PROTOTYPE, true),
        &SHARED_PROTOTYPE,
    );
    static SHARED_PROTOTYPE: SharedArrayBufferPrototype = Template::object();
}

members! { Global:
    "ArrayBuffer" => Member::builtin(&ARRAY_BUFFER),
    "SharedArrayBuffer" => Member::builtin(&SHARED_ARRAY_BUFFER),
}

members! { ArrayBuffer:
    "isView" => Member::method(1, is_view),
    [species] => Member::getter(|args: &Args| Ok(args.this)),
}

members! { ArrayBufferPrototype:
    always "constructor" => Member::builtin(&ARRAY_BUFFER),
    "byteLength" => Member::getter(|args: &Args| read(args, false, "get ArrayBuffer.prototype.byteLength", length)),
    "slice" => Member::method(2, |args: &Args| slice(args, &PROTOTYPE, false, "ArrayBuffer.prototype.slice")),
    "maxByteLength" =>
        Member::getter(|args: &Args| read(args, false, "get ArrayBuffer.prototype.maxByteLength", max_length)),
    "resizable" => Member::getter(|args: &Args| read(args, false, "get ArrayBuffer.prototype.resizable", is_resizable)),
    "resize" => Member::method(1, |args: &Args| resize(args, false, "ArrayBuffer.prototype.resize")),
    "transfer" => Member::method(0, |args: &Args| transfer(args, true, "ArrayBuffer.prototype.transfer")),
    "transferToFixedLength" =>
        Member::method(0, |args: &Args| transfer(args, false, "ArrayBuffer.prototype.transferToFixedLength")),
    "detached" => Member::getter(|args: &Args| read(args, false, "get ArrayBuffer.prototype.detached", is_detached)),
    [toStringTag] => Member::tag("ArrayBuffer"),
}

members! { SharedArrayBuffer: [species] => Member::getter(|args: &Args| Ok(args.this)) }

members! { SharedArrayBufferPrototype:
    always "constructor" => Member::builtin(&SHARED_ARRAY_BUFFER),
    "byteLength" =>
        Member::getter(|args: &Args| read(args, true, "get SharedArrayBuffer.prototype.byteLength", length)),
    "slice" =>
        Member::method(2, |args: &Args| slice(args, &SHARED_PROTOTYPE, true, "SharedArrayBuffer.prototype.slice")),
    "maxByteLength" =>
        Member::getter(|args: &Args| read(args, true, "get SharedArrayBuffer.prototype.maxByteLength", max_length)),
    "growable" =>
        Member::getter(|args: &Args| read(args, true, "get SharedArrayBuffer.prototype.growable", is_resizable)),
    "grow" => Member::method(1, |args: &Args| resize(args, true, "SharedArrayBuffer.prototype.grow")),
    [toStringTag] => Member::tag("SharedArrayBuffer"),
}

/// An `ArrayBuffer` that owns these bytes. With a maximum, it is resizable.
pub fn new_array_buffer(bytes: Bytes, max_length: Option<usize>) -> Host<Buffer> {
    Host::new(PROTOTYPE.get(), Buffer::new(bytes, max_length, false))
}

fn to_byte_length(value: Value) -> JsResult<u64> {
    value.to_index()?.ok_or_else(|| range_error!("Invalid array buffer length"))
}

fn construct(args: &Args, default: &'static Owner, is_shared: bool) -> JsResult {
    args.require_new()?;
    let length = to_byte_length(args.at(0))?;
    let option = if args.at(1).is_object() { get!(args.at(1), "maxByteLength")?.defined() } else { None };
    let max_length = option
        .map(|max| {
            max.to_index()?.filter(|&max| max >= length).ok_or_else(|| range_error!("Invalid array buffer max length"))
        })
        .transpose()?;
    let prototype = args.instance_prototype(default)?;
    if max_length.is_some_and(|max| max > MAX_RESERVATION) {
        return Err(allocation_failed());
    }
    Ok(Host::new(prototype, Buffer::new(allocate(length)?, max_length.map(|max| max as usize), is_shared)).into())
}

fn is_view(args: &Args) -> JsResult {
    Ok((args.at(0).as_typed_array().is_some() || args.at(0).downcast::<DataView>().is_some()).into())
}

fn require(value: Value, is_shared: bool, method: &str) -> JsResult<Host<Buffer>> {
    let buffer = value.downcast::<Buffer>().filter(|buffer| buffer.borrow().is_shared() == is_shared);
    buffer.ok_or_else(|| incompatible_receiver(method, value))
}

fn attached_length(buffer: Host<Buffer>, method: &str) -> JsResult<usize> {
    buffer.borrow().span(0, None).ok_or_else(|| detached_error(method))
}

fn read(args: &Args, is_shared: bool, method: &str, field: fn(&Buffer) -> Value) -> JsResult {
    Ok(field(&require(args.this, is_shared, method)?.borrow()))
}

fn length(buffer: &Buffer) -> Value {
    buffer.len().into()
}

fn max_length(buffer: &Buffer) -> Value {
    buffer.max_length().filter(|_| !buffer.is_detached()).unwrap_or(buffer.len()).into()
}

fn is_resizable(buffer: &Buffer) -> Value {
    buffer.max_length().is_some().into()
}

fn is_detached(buffer: &Buffer) -> Value {
    buffer.is_detached().into()
}

fn slice(args: &Args, default: &'static Owner, is_shared: bool, method: &str) -> JsResult {
    let buffer = require(args.this, is_shared, method)?;
    let length = attached_length(buffer, method)? as u64;
    let start = args.at(0).to_relative_index(length, 0)? as usize;
    let count = (args.at(1).to_relative_index(length, length)? as usize).saturating_sub(start);
    let copy = match species_constructor(*buffer)? {
        Some(constructor) => require(constructor.construct(&[count.into()])?.into(), is_shared, method)?,
        None => Host::new(default.get(), Buffer::new(allocate(count as u64)?, None, is_shared)),
    };
    let room = attached_length(copy, method)?;
    if copy == buffer {
        return Err(type_error!("ArrayBuffer subclass returned this from species constructor"));
    }
    if room < count {
        return Err(type_error!("Derived ArrayBuffer constructor created a buffer which was too small"));
    }
    if let Some(left) = attached_length(buffer, method)?.checked_sub(start) {
        copy.borrow().bytes().copy_from(0, buffer.borrow().bytes(), start, count.min(left));
    }
    Ok(copy.into())
}

fn resize(args: &Args, is_shared: bool, method: &str) -> JsResult {
    let buffer = require(args.this, is_shared, method)?;
    let max_length = buffer.borrow().max_length().ok_or_else(|| incompatible_receiver(method, args.this))?;
    let invalid = || range_error!(method, ": Invalid length parameter");
    let length = args.at(0).to_index()?.ok_or_else(invalid)? as usize;
    let current = attached_length(buffer, method)?;
    if length > max_length || is_shared && length < current {
        return Err(invalid());
    }
    buffer.borrow_mut().resize(length)?;
    Ok(Value::UNDEFINED)
}

/// <https://tc39.es/ecma262/2025/#sec-arraybuffercopyanddetach>
fn transfer(args: &Args, stays_resizable: bool, method: &str) -> JsResult {
    let buffer = require(args.this, false, method)?;
    let wanted = args.at(0).defined().map(to_byte_length).transpose()?;
    let current = attached_length(buffer, method)?;
    let length = wanted.map_or(current, |length| length as usize);
    let max_length = buffer.borrow().max_length().filter(|_| stays_resizable);
    if max_length.is_some_and(|max| length > max) {
        return Err(range_error!("Invalid array buffer length"));
    }
    let mut bytes = buffer.borrow().bytes();
    if length != current || length != bytes.len() {
        let source = std::mem::replace(&mut bytes, allocate(length as u64)?);
        bytes.copy_from(0, source, 0, length.min(current));
    }
    detach(buffer);
    Ok(new_array_buffer(bytes, max_length).into())
}
