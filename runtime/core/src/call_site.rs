//! The frames that `Error.prepareStackTrace` is given. They know only what the table of sites says: a frame's receiver
//! and its closure are not kept, just as V8 keeps them from strict code.

use chad_abi::trace::Site;

use crate::trace::table;
use crate::{
    Args, Host, JsResult, JsString, Member, StringBuilder, Template, Value, members, owner, payload, trace_fields,
    type_error,
};

struct CallSite {
    id: u32,
}
trace_fields!(CallSite);
payload!(CallSite, "Object");

owner! {
    static CALL_SITE: CallSite = Template::constructor("CallSite", 0, construct, &CALL_SITE_PROTOTYPE);
    static CALL_SITE_PROTOTYPE: CallSitePrototype = Template::object();
}

macro_rules! getter {
    ($name:literal, |$site:pat_param| $value:expr) => {
        Member::method(0, |args: &Args| receiver(args, $name).map(|$site| Value::from($value)))
    };
}

macro_rules! getters {
    ($($name:literal => |$site:pat_param| $value:expr,)*) => {
        members! { CallSitePrototype: $($name => getter!($name, |$site| $value)),* }
    };
}

members! { CallSitePrototype:
    always "constructor" => Member::builtin(&CALL_SITE),
    always "toString" => Member::method(0, to_string),
}

getters! {
    "getColumnNumber" => |site| site.column,
    "getEnclosingColumnNumber" => |site| site.function_column,
    "getEnclosingLineNumber" => |site| site.function_line,
    "getEvalOrigin" => |_| Value::UNDEFINED,
    "getFileName" => |site| text_or_null(site.path),
    "getFunction" => |_| Value::UNDEFINED,
    "getFunctionName" => |site| text_or_null(site.function),
    "getLineNumber" => |site| site.line,
    "getMethodName" => |site| text_or_null(method_name(site)),
    "getPromiseIndex" => |_| Value::NULL,
    "getScriptNameOrSourceURL" => |site| text_or_null(site.path),
    "getThis" => |_| Value::UNDEFINED,
    "getTypeName" => |site| text_or_null(site.holder),
    "isAsync" => |_| false,
    "isConstructor" => |site| site.is_constructor,
    "isEval" => |_| false,
    "isNative" => |_| false,
    "isPromiseAll" => |_| false,
    "isToplevel" => |site| site.holder.is_empty() && !site.is_constructor,
}

pub(crate) fn call_site(site: Site<'_>) -> Value {
    Host::new(CALL_SITE_PROTOTYPE.get(), CallSite { id: site.id }).into()
}

fn construct(_: &Args) -> JsResult {
    Err(type_error!("Constructor CallSite is not supported"))
}

fn receiver(args: &Args, method: &str) -> JsResult<Site<'static>> {
    let refuse = || type_error!("CallSite method ", method, " expects CallSite as receiver");
    let id = args.this.downcast::<CallSite>().ok_or_else(refuse)?.borrow().id;
    Ok(table().site(id).0)
}

fn text_or_null(text: &str) -> Value {
    if text.is_empty() { Value::NULL } else { JsString::new(text).into() }
}

fn method_name<'t>(site: Site<'t>) -> &'t str {
    let name = site.function.strip_prefix("get ").or(site.function.strip_prefix("set ")).unwrap_or(site.function);
    if site.holder.is_empty() { "" } else { name }
}

fn to_string(args: &Args) -> JsResult {
    let mut text = StringBuilder::new();
    push_site(&mut text, receiver(args, "toString")?);
    Ok(text.finish()?.into())
}

/// Adds `Class.name (file.ts:line:column)`, as V8 writes a frame.
pub(crate) fn push_site(builder: &mut StringBuilder, site: Site<'_>) {
    let named = !site.function.is_empty() || !site.holder.is_empty() || site.is_constructor;
    if named {
        // V8 puts no type before "get size" or "#step".
        let is_identifier = !site.function.bytes().any(|byte| byte == b' ' || byte == b'#');
        if !site.holder.is_empty() && is_identifier {
            builder.push_str(site.holder);
            builder.push_byte(b'.');
        }
        builder.push_str(if site.is_constructor { "new " } else { "" });
        builder.push_str(if site.function.is_empty() { "<anonymous>" } else { site.function });
        builder.push_str(" (");
    }
    builder.push_str(site.path);
    for number in [site.line, site.column] {
        builder.push_byte(b':');
        builder.push_number(number as f64);
    }
    builder.push_str(if named { ")" } else { "" });
}
