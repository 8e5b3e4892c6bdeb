//! <https://tc39.es/ecma262/2025/#sec-dataview-objects>

use chad_core::{
    Args, Element, Host, JsResult, Member, Template, Throw, TypedArray, Value, members, owner, payload, range_error,
    trace_fields, type_error,
};

use crate::buffer::{Buffer, detached_error};

pub struct DataView {
    pub buffer: Host<Buffer>,
    pub byte_offset: usize,
    /// `None` if the view follows the buffer's length.
    pub requested_length: Option<usize>,
}

trace_fields!(DataView: buffer);
payload!(DataView, "DataView");

impl DataView {
    /// `None` if the view is out of bounds.
    #[inline]
    pub fn byte_length(&self) -> Option<usize> {
        self.buffer.borrow().span(self.byte_offset, self.requested_length)
    }
}

owner! {
    static DATA_VIEW: DataView = Template::constructor("DataView", 1, construct, &PROTOTYPE);
    static PROTOTYPE: DataViewPrototype = Template::object();
}

members! { Global: "DataView" => Member::builtin(&DATA_VIEW) }

macro_rules! prototype_members {
    ($($get:literal $set:literal $element:ident)*) => {
        members! { DataViewPrototype:
            always "constructor" => Member::builtin(&DATA_VIEW),
            "buffer" => Member::getter(buffer),
            "byteLength" => Member::getter(byte_length),
            "byteOffset" => Member::getter(byte_offset),
            $(
                $get => Member::method(1, |args: &Args| {
                    get::<{ Element::$element.size() }>(args, Element::$element, concat!("DataView.prototype.", $get))
                }),
                $set => Member::method(2, |args: &Args| {
                    set::<{ Element::$element.size() }>(args, Element::$element, concat!("DataView.prototype.", $set))
                }),
            )*
            [toStringTag] => Member::tag("DataView"),
        }
    };
}

prototype_members! {
    "getInt8" "setInt8" Int8
    "getUint8" "setUint8" Uint8
    "getInt16" "setInt16" Int16
    "getUint16" "setUint16" Uint16
    "getInt32" "setInt32" Int32
    "getUint32" "setUint32" Uint32
    "getFloat32" "setFloat32" Float32
    "getFloat64" "setFloat64" Float64
    "getBigInt64" "setBigInt64" BigInt64
    "getBigUint64" "setBigUint64" BigUint64
    "getFloat16" "setFloat16" Float16
}

pub fn new_data_view(view: DataView) -> Host<DataView> {
    Host::new(PROTOTYPE.get(), view)
}

fn construct(args: &Args) -> JsResult {
    args.require_new()?;
    let Some(buffer) = args.at(0).downcast::<Buffer>() else {
        return Err(type_error!("First argument to DataView constructor must be an ArrayBuffer"));
    };
    let bad_offset = || range_error!("Start offset ", args.at(1), " is outside the bounds of the buffer");
    let bad_length = || range_error!("Invalid DataView length ", args.at(2));
    let byte_offset = args.at(1).to_index()?.ok_or_else(bad_offset)? as usize;
    let available = || {
        let length = buffer.borrow().span(0, None).ok_or_else(|| detached_error("DataView constructor"))?;
        length.checked_sub(byte_offset).ok_or_else(bad_offset)
    };
    let room = available()?;
    let requested_length = match args.at(2).defined() {
        Some(length) => Some(length.to_index()?.map(|n| n as usize).filter(|&n| n <= room).ok_or_else(bad_length)?),
        None => buffer.borrow().max_length().is_none().then_some(room),
    };
    // A getter of `prototype` may resize or detach the buffer.
    let prototype = args.instance_prototype(&PROTOTYPE)?;
    if available()? < requested_length.unwrap_or(0) {
        return Err(bad_length());
    }
    Ok(Host::new(prototype, DataView { buffer, byte_offset, requested_length }).into())
}

fn buffer(args: &Args) -> JsResult {
    Ok(args.receiver::<DataView>("get DataView.prototype.buffer")?.borrow().buffer.into())
}

fn byte_length(args: &Args) -> JsResult {
    let method = "get DataView.prototype.byteLength";
    args.receiver::<DataView>(method)?.borrow().byte_length().map(Value::from).ok_or_else(|| detached_error(method))
}

fn byte_offset(args: &Args) -> JsResult {
    let method = "get DataView.prototype.byteOffset";
    let view = args.receiver::<DataView>(method)?;
    let view = view.borrow();
    view.byte_length().map(|_| view.byte_offset.into()).ok_or_else(|| detached_error(method))
}

#[cold]
fn out_of_range() -> Throw {
    range_error!("Offset is outside the bounds of the DataView")
}

#[inline(always)]
fn to_offset(value: Value) -> JsResult<usize> {
    match value.as_u32() {
        Some(offset) => Ok(offset as usize),
        None => Ok(value.to_index()?.ok_or_else(out_of_range)? as usize),
    }
}

#[inline(always)]
fn access<R>(
    view: Host<DataView>,
    offset: usize,
    size: usize,
    method: &str,
    use_bytes: impl FnOnce(&mut [u8]) -> R,
) -> JsResult<R> {
    let view = view.borrow();
    if offset + size > view.byte_length().ok_or_else(|| detached_error(method))? {
        return Err(out_of_range());
    }
    let bytes = view.buffer.borrow().bytes();
    Ok(bytes.with_mut(|bytes| use_bytes(&mut bytes[view.byte_offset + offset..][..size])))
}

#[inline(always)]
fn in_order<const SIZE: usize>(bits: u64, is_little_endian: Value) -> u64 {
    if is_little_endian.to_boolean() { bits } else { bits.swap_bytes() >> (64 - 8 * SIZE) }
}

#[inline(always)]
fn get<const SIZE: usize>(args: &Args, element: Element, method: &str) -> JsResult {
    let (view, mut word) = (args.receiver(method)?, [0; 8]);
    access(view, to_offset(args.at(0))?, SIZE, method, |bytes| word[..SIZE].copy_from_slice(bytes))?;
    crate::typed::prepare(element);
    Ok(TypedArray::decode(element, in_order::<SIZE>(u64::from_le_bytes(word), args.at(1))))
}

#[inline(always)]
fn set<const SIZE: usize>(args: &Args, element: Element, method: &str) -> JsResult {
    let (view, offset) = (args.receiver(method)?, to_offset(args.at(0))?);
    crate::typed::prepare(element);
    let word = in_order::<SIZE>(TypedArray::encode(element, args.at(1))?, args.at(2)).to_le_bytes();
    access(view, offset, SIZE, method, |bytes| bytes.copy_from_slice(&word[..SIZE])).map(Value::from)
}
