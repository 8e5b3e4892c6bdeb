//! How the library in TypeScript reaches natives that are no part of any global.
//!
//! Each group is an optional member, so it is linked only where its name occurs in the program.

use chad_core::*;
use chad_tasks::context;

use crate::encoding::Encoding;
use crate::errors;

owner! { static HOST: HostBinding = Template::object(); }
members! { Optional: "hostBinding" => Member::builtin(&HOST) }
owner! { static CONTEXT: ContextBinding = Template::object(); }
members! { Optional: "contextBinding" => Member::builtin(&CONTEXT) }
members! { ContextBinding:
    "currentContext" => Member::method(0, |_: &Args| Ok(context::current())),
    "enterContext" => Member::method(1, |args: &Args| {
        context::enter(args.at(0));
        Ok(Value::UNDEFINED)
    }),
}

members! { Process: "_linkedBinding" => Member::method(1, find) }

members! { HostBinding:
    "refuseType" => Member::method(3, |args: &Args| refuse(args, errors::invalid_type)),
    "refuseValue" => Member::method(3, |args: &Args| refuse(args, errors::invalid_value)),
    "refuseRange" => Member::method(3, |args: &Args| {
        refuse(args, |name, range, actual| errors::out_of_range(name, range.into(), actual))
    }),
    "showValue" => Member::method(1, |args: &Args| Ok(errors::shown(args.at(0)).into())),
    "textWidth" => Member::method(1, |args: &Args| Ok(chad_inspect::display_width(args.at(0).to_js_string()?).into())),
    "explainErrno" => Member::method(1, explain_errno),
    "isEncoding" => Member::method(1, |args: &Args| Ok(Encoding::find(args.at(0)).is_some().into())),
    "encodeText" => Member::method(2, encode),
    "decodeText" => Member::method(4, decode),
}

fn find(args: &Args) -> JsResult {
    let name = args.at(0).to_js_string()?;
    let refuse = || error!(owners::ERROR_PROTOTYPE, "No such binding: ", name).with_code("ERR_INVALID_MODULE");
    owners::OPTIONAL.find_member(&name.to_utf8()).ok_or_else(refuse)
}

fn refuse(args: &Args, error: fn(&str, &str, Value) -> Throw) -> JsResult {
    Err(error(&args.at(0).to_js_string()?.to_utf8(), &args.at(1).to_js_string()?.to_utf8(), args.at(2)))
}

fn explain_errno(args: &Args) -> JsResult {
    let errno = args.at(0).to_int32()?;
    let &(_, code, description) =
        errors::all_error_numbers().find(|row| row.0 == errno).unwrap_or(&(0, "UNKNOWN", "unknown error"));
    Ok(List::from_iter([Value::from(code), description.into()]).into_array().into())
}

fn encode(args: &Args) -> JsResult {
    let bytes = Encoding::named(args.at(1))?.encode(args.at(0).to_js_string()?);
    chad_buffers::uint8_array_from(&bytes).map(Value::from)
}

/// A view, an encoding, and the start and the end of a range, which is cut to fit.
fn decode(args: &Args) -> JsResult {
    let (encoding, start, end) = (Encoding::named(args.at(1))?, args.at(2).to_length()?, args.at(3).to_length()?);
    let decode =
        |bytes: &[u8]| encoding.decode(bytes.get(start as usize..bytes.len().min(end as usize)).unwrap_or_default());
    let refuse = || errors::invalid_type("this", "an instance of Buffer or Uint8Array", args.at(0));
    chad_buffers::with_bytes(args.at(0), decode).ok_or_else(refuse)?.map(Value::from)
}
