//! <https://encoding.spec.whatwg.org/#interface-textdecoder>

use chad_buffers::with_bytes;
use chad_core::{
    Args, Host, JsResult, JsString, Key, Member, Object, StringBuilder, Template, Value, key, members, owner, payload,
    range_error, trace_fields, type_error,
};
use chad_host::errors::invalid_type;

use crate::encoder::INSPECT;
use crate::encodings::Encoding;
use crate::{receiver, require_new};

const BYTE_ORDER_MARK: u16 = 0xFEFF;

#[derive(Clone, Copy)]
struct Decoder {
    encoding: Encoding,
    is_fatal: bool,
    keeps_mark: bool,
    stream: Stream,
}

#[derive(Clone, Copy, Default)]
struct Stream {
    /// Whether a character has been decoded, after which a byte order mark is text.
    has_begun: bool,
    /// The start of a character that the last chunk ended in.
    pending: [u8; 3],
    pending_length: usize,
}

trace_fields!(Decoder);
payload!(Decoder, "TextDecoder");

owner! {
    static TEXT_DECODER: TextDecoder = Template::constructor("TextDecoder", 0, construct, &PROTOTYPE);
    static PROTOTYPE: TextDecoderPrototype = Template::object();
}

members! { Global: "TextDecoder" => Member::builtin(&TEXT_DECODER) }

members! { TextDecoderPrototype:
    always "constructor" => Member::builtin(&TEXT_DECODER),
    "decode" => Member::method(0, decode).enumerable(),
    "encoding" => Member::getter(|args: &Args| Ok(settings(args)?[0])).enumerable(),
    "fatal" => Member::getter(|args: &Args| Ok(settings(args)?[1])).enumerable(),
    "ignoreBOM" => Member::getter(|args: &Args| Ok(settings(args)?[2])).enumerable(),
    [INSPECT] => Member::method(2, inspect),
    [toStringTag] => Member::tag("TextDecoder"),
}

fn flag(options: Value, name: Key) -> JsResult<bool> {
    match options.as_object() {
        Some(options) => Ok(options.get(name)?.to_boolean()),
        None if options.is_nullish() => Ok(false),
        None => Err(invalid_type("options", "of type object", options)),
    }
}

fn construct(args: &Args) -> JsResult {
    require_new(args)?;
    let encoding = match args.at(0).defined().map(Value::to_js_string).transpose()? {
        Some(label) => Encoding::from_label(&label.to_utf8()).ok_or_else(|| {
            range_error!("The \"", label, "\" encoding is not supported").with_code("ERR_ENCODING_NOT_SUPPORTED")
        })?,
        None => Encoding::Utf8,
    };
    let (is_fatal, keeps_mark) = (flag(args.at(1), key!("fatal"))?, flag(args.at(1), key!("ignoreBOM"))?);
    let decoder = Decoder { encoding, is_fatal, keeps_mark, stream: Stream::default() };
    Ok(Host::new(args.instance_prototype(&PROTOTYPE)?, decoder).into())
}

/// `encoding`, `fatal` and `ignoreBOM`.
fn settings(args: &Args) -> JsResult<[Value; 3]> {
    let decoder = *receiver::<Decoder>(args, "TextDecoder")?.borrow();
    Ok([JsString::intern_str(decoder.encoding.name()).into(), decoder.is_fatal.into(), decoder.keeps_mark.into()])
}

fn inspect(args: &Args) -> JsResult {
    let shown = Object::from_entries(&[key!("encoding"), key!("fatal"), key!("ignoreBOM")], &settings(args)?);
    let text = args.at(2).call(Value::UNDEFINED, &[shown.into(), args.at(1)])?;
    Value::from("TextDecoder ").plus(text)
}

fn decode(args: &Args) -> JsResult {
    let host = receiver::<Decoder>(args, "TextDecoder")?;
    let continues = flag(args.at(1), key!("stream"))?;
    let mut decoder = *host.borrow();
    let result = match args.at(0).defined() {
        Some(input) => with_bytes(input, |bytes| decoder.decode(bytes, continues)).ok_or_else(|| {
            type_error!(
                "The \"list\" argument must be an instance of SharedArrayBuffer, ArrayBuffer or ArrayBufferView."
            )
            .with_code("ERR_INVALID_ARG_TYPE")
        })?,
        None => decoder.decode(&[], continues),
    };
    host.borrow_mut_untraced().stream = decoder.stream;
    result.map(Value::from)
}

impl Decoder {
    fn decode(&mut self, chunk: &[u8], continues: bool) -> JsResult<JsString> {
        let Stream { has_begun, pending, pending_length } = std::mem::take(&mut self.stream);
        if self.encoding == Encoding::Utf8 && pending_length == 0 && chunk.is_ascii() {
            self.stream.has_begun = continues && (has_begun || !chunk.is_empty());
            return JsString::from_utf8(chunk);
        }
        let joined = (pending_length > 0).then(|| [&pending[..pending_length], chunk].concat());
        let (bytes, mut text) = (joined.as_deref().unwrap_or(chunk), StringBuilder::new());
        let outcome = self.encoding.decode(bytes, &mut text);
        let is_cut_short = !continues && outcome.unfinished > 0;
        if self.is_fatal && (outcome.has_errors || is_cut_short) {
            let error = type_error!("The encoded data was not valid for encoding ", self.encoding.name());
            return Err(error.with_code("ERR_ENCODING_INVALID_ENCODED_DATA"));
        }
        if is_cut_short {
            text.push_char(char::REPLACEMENT_CHARACTER);
        }
        if continues {
            (self.stream.has_begun, self.stream.pending_length) = (has_begun || !text.is_empty(), outcome.unfinished);
            self.stream.pending[..outcome.unfinished].copy_from_slice(&bytes[bytes.len() - outcome.unfinished..]);
        }
        let text = text.finish()?;
        let drops_mark = !has_begun && !self.keeps_mark && text.unit_at(0) == Some(BYTE_ORDER_MARK);
        Ok(text.slice(usize::from(drops_mark), text.len()))
    }
}
