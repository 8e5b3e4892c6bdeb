//! The `stack` of errors, as V8 has it: <https://v8.dev/docs/stack-trace-api>.
//!
//! Making an error only notes the sites of the running calls. The text is made when `stack` is first read, so it has the
//! name and the message of that moment, and an error that nobody looks at costs little.

use chad_abi::trace::Site;

use crate::call_site::{call_site, push_site};
use crate::object::property::AccessorPair;
use crate::raw::Local;
use crate::trace::{table, walk_stack};
use crate::{
    Args, Array, Attributes, Function, Host, JsResult, JsString, Member, Object, SharedFunction, StaticKey, StaticRoot,
    StringBuilder, Value, key, members, owners, payload, string, trace_fields,
};

/// Holds [`Captured`] until `stack` is read or assigned, and from then on its value.
static STACK: StaticKey = StaticKey::private("stack");
static DEFAULT_FORMATTER: SharedFunction = SharedFunction::new("ErrorPrepareStackTrace", 2, format_call_sites);

const FRAME_PREFIX: &str = "\n    at ";

members! { Error:
    always "stackTraceLimit" => Member::number(10.0).attributes(Attributes::ALL),
    "prepareStackTrace" => Member::shared(&DEFAULT_FORMATTER),
}

/// The ids of sites, innermost first, each as two code units.
struct Captured(JsString);
trace_fields!(Captured: 0);
payload!(Captured, "Object");

fn error_class_property(name: crate::Key) -> Option<Value> {
    static CLASS: StaticRoot = StaticRoot::new();
    let class = CLASS.get_or_init(|| owners::ERROR_PROTOTYPE.find_member("constructor").unwrap_or_default());
    class.as_object()?.get_data(name)
}

/// None if `Error.stackTraceLimit` is no number. A compiled function as `above` leaves out its own latest call and all
/// that came after; if it is not running, that is every call.
fn capture(above: Value) -> Option<JsString> {
    let limit = error_class_property(key!("stackTraceLimit"))?.as_number()? as usize;
    let mut awaited = above.as_object().and_then(Object::as_function).and_then(Function::source_position);
    let mut ids = StringBuilder::new();
    walk_stack(&mut |site| {
        if awaited.is_some() {
            awaited.take_if(|position| *position == site.function_position);
        } else if limit > 0 {
            ids.push_utf16(&[site.id as u16, (site.id >> 16) as u16]);
        }
        ids.len() / 2 < limit
    });
    ids.finish().ok()
}

fn sites(ids: JsString) -> impl Iterator<Item = Site<'static>> {
    let unit = move |index| ids.unit_at(index).map_or(0, u32::from);
    (0..ids.len() / 2).map(move |index| table().site(unit(2 * index) | unit(2 * index + 1) << 16).0)
}

/// Gives an ordinary object the `stack` of here and now. It runs none of the program's code.
pub fn attach_stack(object: Object, above: Value) {
    static ACCESSORS: StaticRoot = StaticRoot::new();
    let accessors = ACCESSORS.get_or_init(|| {
        let get = Function::new(JsString::empty(), 0, &[], get_stack);
        AccessorPair::boxed(get.into(), Function::new(JsString::empty(), 1, &[], set_stack).into())
    });
    let captured = capture(above).map_or(Value::UNDEFINED, |ids| Host::with_prototype(None, Captured(ids)).into());
    object.init_with(key!("stack"), accessors, Attributes::CONFIGURABLE | Attributes::ACCESSOR);
    object.init_with(STACK.key(), captured, Attributes::HIDDEN);
}

/// The object that has the stack, which may be a prototype of the receiver, and what it holds.
fn holder(receiver: Value) -> Option<(Object, Value)> {
    let mut chain = std::iter::successors(receiver.as_object(), |object| object.prototype());
    chain.find_map(|object| Some((object, object.get_own_data(STACK.key())?)))
}

fn get_stack(args: &Args) -> JsResult {
    let Some((object, held)) = holder(args.this) else { return Ok(Value::UNDEFINED) };
    let Some(captured) = held.downcast::<Captured>() else { return Ok(held) };
    let ids = captured.borrow().0;
    let stack = format(object, ids)?;
    object.init_with(STACK.key(), stack, Attributes::HIDDEN);
    Ok(stack)
}

fn set_stack(args: &Args) -> JsResult {
    if let Some((object, _)) = holder(args.this) {
        object.init_with(STACK.key(), args.at(0), Attributes::HIDDEN);
    }
    Ok(Value::UNDEFINED)
}

fn format(object: Object, ids: JsString) -> JsResult {
    /// A formatter that reads a `stack` gets the default text.
    static FORMATTING: Local<bool> = Local::new(false);
    let custom = error_class_property(key!("prepareStackTrace"))
        .filter(|&formatter| formatter.is_callable() && !DEFAULT_FORMATTER.is(formatter) && !*FORMATTING.get());
    let Some(formatter) = custom else { return Ok(default_text(object, ids)?.into()) };
    let call_sites = Array::new();
    sites(ids).try_for_each(|site| call_sites.append(call_site(site)))?;
    let class = owners::ERROR_PROTOTYPE.find_member("constructor").unwrap_or_default();
    *FORMATTING.get() = true;
    let stack = formatter.call(class, &[object.into(), call_sites.into()]);
    *FORMATTING.get() = false;
    stack
}

fn default_text(object: Object, ids: JsString) -> JsResult<JsString> {
    let mut text = heading(object.into())?;
    for site in sites(ids) {
        text.push_str(FRAME_PREFIX);
        push_site(&mut text, site);
    }
    text.finish()
}

/// The text of `stack` for an object made here and now, whatever `Error.prepareStackTrace` is.
pub fn capture_stack(object: Object) -> JsString {
    let text = default_text(object, capture(Value::UNDEFINED).unwrap_or_else(JsString::empty));
    text.unwrap_or_else(|thrown| thrown.catch().describe())
}

fn format_call_sites(args: &Args) -> JsResult {
    let (mut text, call_sites) = (heading(args.at(0))?, args.at(1).to_object()?);
    for index in 0..call_sites.length()? {
        text.push_str(FRAME_PREFIX);
        text.push_string(call_sites.get_index(index)?.to_js_string()?);
    }
    Ok(text.finish()?.into())
}

/// As `Error.prototype.toString` gives it.
fn heading(error: Value) -> JsResult<StringBuilder> {
    let part = |key| error.get(key)?.defined().map(Value::to_js_string).transpose();
    let name = part(key::NAME.key())?.unwrap_or_else(|| string!("Error"));
    let message = part(key::MESSAGE.key())?.unwrap_or_else(JsString::empty);
    let mut text = StringBuilder::new();
    text.push_string(name);
    text.push_str(if name.is_empty() || message.is_empty() { "" } else { ": " });
    text.push_string(message);
    Ok(text)
}
