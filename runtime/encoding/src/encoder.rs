//! <https://encoding.spec.whatwg.org/#interface-textencoder>

use chad_buffers::uint8_array_from;
use chad_core::{
    Args, Element, Host, JsResult, JsString, Member, Object, StaticKey, Template, Value, key, members, owner, payload,
    string, trace_fields,
};
use chad_host::errors::invalid_type;

use crate::{receiver, require_new};

struct Encoder;

trace_fields!(Encoder);
payload!(Encoder, "TextEncoder");

pub static INSPECT: StaticKey = StaticKey::registered("nodejs.util.inspect.custom");

owner! {
    static TEXT_ENCODER: TextEncoder = Template::constructor("TextEncoder", 0, construct, &PROTOTYPE);
    static PROTOTYPE: TextEncoderPrototype = Template::object();
}

members! { Global: "TextEncoder" => Member::builtin(&TEXT_ENCODER) }

members! { TextEncoderPrototype:
    always "constructor" => Member::builtin(&TEXT_ENCODER),
    "encoding" => Member::getter(encoding).enumerable(),
    "encode" => Member::method(0, encode).enumerable(),
    "encodeInto" => Member::method(2, encode_into).enumerable(),
    [INSPECT] => Member::method(2, |args: &Args| Ok(Object::from_entries(&[key!("encoding")], &[encoding(args)?]).into())),
    [toStringTag] => Member::tag("TextEncoder"),
}

fn construct(args: &Args) -> JsResult {
    require_new(args)?;
    Ok(Host::new(args.instance_prototype(&PROTOTYPE)?, Encoder).into())
}

fn encoding(args: &Args) -> JsResult {
    receiver::<Encoder>(args, "TextEncoder").map(|_| string!("utf-8").into())
}

fn encode(args: &Args) -> JsResult {
    receiver::<Encoder>(args, "TextEncoder")?;
    let text = args.at(0).defined().map_or(Ok(JsString::empty()), Value::to_js_string)?;
    uint8_array_from(text.to_utf8().as_bytes()).map(Value::from)
}

fn encode_into(args: &Args) -> JsResult {
    receiver::<Encoder>(args, "TextEncoder")?;
    let text = args.at(0).as_string().ok_or_else(|| invalid_type("src", "of type string", args.at(0)))?;
    let target = args.at(1).as_typed_array().filter(|array| array.element_type() == Element::Uint8);
    let target = target.ok_or_else(|| invalid_type("dest", "an instance of Uint8Array", args.at(1)))?;
    let (units, mut read, mut written) = (text.units(), 0, 0);
    target.with_bytes_mut(|bytes| {
        for character in char::decode_utf16(units.iter()).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        {
            let Some(place) = bytes.get_mut(written..written + character.len_utf8()) else { break };
            written += character.encode_utf8(place).len();
            read += character.len_utf16();
        }
    });
    Ok(Object::from_entries(&[key!("read"), key!("written")], &[read.into(), written.into()]).into())
}
