//! The codecs as handles for the library in TypeScript.

use chad_buffers::{allocate, new_uint8_array, uint8_array_from, with_bytes};
use chad_core::*;
use chad_host::errors;

use crate::{Codec, Failure, Parameter, brotli, deflate, zstandard};

/// About what a codec holds outside the heap.
const TYPICAL_SIZE: usize = 256 << 10;

/// Empty once it is closed.
struct Handle(Option<Box<dyn Codec>>);
trace_fields!(Handle);
payload!(Handle, "Codec");

owner! { static COMPRESS: CompressBinding = Template::object(); }
members! { Optional: "compressBinding" => Member::builtin(&COMPRESS) }
members! { CompressBinding:
    "openDeflater" => Member::method(5, open_deflater),
    "openInflater" => Member::method(2, |args: &Args| {
        open(deflate::Inflater::new(args.at(0).to_int32()?, copy_of(args.at(1))))
    }),
    "openBrotliEncoder" => Member::method(2, |args: &Args| {
        open(brotli::Encoder::new(&parameters(args.at(0))?, copy_of(args.at(1))))
    }),
    "openBrotliDecoder" => Member::method(2, |args: &Args| {
        open(brotli::Decoder::new(&parameters(args.at(0))?, copy_of(args.at(1))))
    }),
    "openZstdEncoder" => Member::method(3, |args: &Args| {
        let pledged_size = args.at(2).as_number().map(|size| size as u64);
        open(zstandard::Encoder::new(&parameters(args.at(0))?, &copy_of(args.at(1)), pledged_size))
    }),
    "openZstdDecoder" => Member::method(2, |args: &Args| {
        open(zstandard::Decoder::new(&parameters(args.at(0))?, &copy_of(args.at(1))))
    }),
    "stepCodec" => Member::method(5, step),
    "tuneCodec" => Member::method(3, tune),
    "closeCodec" => Member::method(1, |args: &Args| {
        handle(args)?.borrow_mut().0 = None;
        Ok(Value::UNDEFINED)
    }),
    "continueCrc32" => Member::method(2, |args: &Args| {
        let start = args.at(1).to_int32()? as u32;
        Ok(with_bytes(args.at(0), |bytes| deflate::checksum(start, bytes)).unwrap_or(start).into())
    }),
}

fn copy_of(view: Value) -> Vec<u8> {
    with_bytes(view, <[u8]>::to_vec).unwrap_or_default()
}

/// From an array of keys, each followed by its value.
fn parameters(list: Value) -> JsResult<Vec<Parameter>> {
    let list = list.to_object()?;
    let pair = |index| Ok((list.get_index(index)?.to_int32()?, list.get_index(index + 1)?.to_int32()? as u32));
    (0..list.length()?).step_by(2).map(pair).collect()
}

fn refuse(failure: Failure) -> Throw {
    let error = new_error(owners::ERROR_PROTOTYPE.get(), Some(JsString::new(&failure.message)));
    error.init(key!("errno"), failure.errno);
    error.init(key!("code"), failure.code.as_str());
    throw(error)
}

fn open(codec: Result<impl Codec + 'static, Failure>) -> JsResult {
    let codec = Box::new(codec.map_err(refuse)?);
    add_external(TYPICAL_SIZE);
    Ok(Host::with_prototype(None, Handle(Some(codec))).into())
}

fn open_deflater(args: &Args) -> JsResult {
    let number = |index| args.at(index).to_int32();
    open(deflate::Deflater::new(number(0)?, number(1)?, number(2)?, number(3)?, &copy_of(args.at(4))))
}

fn handle(args: &Args) -> JsResult<Host<Handle>> {
    args.at(0).downcast().ok_or_else(|| errors::invalid_type("handle", "a codec", args.at(0)))
}

/// A handle, the input, where in it to start, the flush, and the most to write.
fn step(args: &Args) -> JsResult {
    let (handle, start, flush) = (handle(args)?, args.at(2).to_length()? as usize, args.at(3).to_int32()?);
    let output = allocate(args.at(4).to_length()?)?;
    let progress = handle.borrow_mut().0.as_mut().and_then(|codec| {
        let step = |input: &[u8]| output.with_mut(|room| codec.step(input.get(start..).unwrap_or(&[]), room, flush));
        with_bytes(args.at(1), step)
    });
    let closed = || errors::coded("ERR_INTERNAL_ASSERTION", error!(owners::ERROR_PROTOTYPE, "zlib binding closed"));
    let progress = progress.ok_or_else(closed)?.map_err(refuse)?;
    // A view's `buffer` would otherwise show the unused room, and keep it alive.
    let written = match progress.written == output.len() {
        true => new_uint8_array(output, progress.written)?,
        false => uint8_array_from(&output.with(|bytes| bytes[..progress.written].to_vec()))?,
    };
    Ok(Array::from_slice(&[written.into(), progress.read.into(), progress.ended.into()]).into())
}

fn tune(args: &Args) -> JsResult {
    let (level, strategy) = (args.at(1).to_int32()?, args.at(2).to_int32()?);
    if let Some(codec) = &mut handle(args)?.borrow_mut().0 {
        codec.tune(level, strategy);
    }
    Ok(Value::UNDEFINED)
}
