//! `process`.

mod environment;
mod events;
mod identity;
mod signals;
mod streams;
mod terminal;
mod usage;

use std::cell::RefCell;

use chad_core::*;
use chad_tasks::Shared;

pub use self::signals::{SIGNALS, signal_number};
use crate::lifetime::{self, EXIT_CODE};
use crate::output::{self, Stream};
use crate::{errors, event_loop, system};

/// The release whose behaviour programs get.
const NODE_VERSION: &str = "v24.21.0";
pub const PLATFORM: &str = if cfg!(target_os = "macos") { "darwin" } else { std::env::consts::OS };
pub const ARCH: &str = match std::env::consts::ARCH.as_bytes() {
    b"x86_64" => "x64",
    b"aarch64" => "arm64",
    _ => std::env::consts::ARCH,
};

const FIXED: Attributes = Attributes::ENUMERABLE.with(Attributes::CONFIGURABLE);

owner! { pub static PROCESS: Process = Template::object().inherits(&events::EMITTER); }
members! { Global: "process" => Member::builtin(&PROCESS) }
members! { Process:
    "title" => Member::lazy(started_as).enumerable(),
    "version" => Member::text(NODE_VERSION).attributes(FIXED),
    "versions" => Member::lazy(versions).attributes(FIXED),
    "arch" => Member::text(ARCH).attributes(FIXED),
    "platform" => Member::text(PLATFORM).attributes(FIXED),
    "release" => Member::lazy(release).attributes(FIXED),
    "config" => Member::lazy(config).attributes(FIXED),
    "features" => Member::lazy(features).attributes(FIXED),
    "exitCode" => Member::accessor(exit_code, set_exit_code).attributes(Attributes::ENUMERABLE),
    "exit" => Member::method(1, exit).enumerable(),
    "reallyExit" => Member::method(1, |args: &Args| lifetime::end(args.at(0).to_int32()?)).enumerable(),
    "_exiting" => Member::getter(|_: &Args| Ok(lifetime::is_exiting().into())).enumerable(),
    "abort" => Member::method(0, abort).enumerable(),
    "nextTick" => Member::method(1, next_tick).enumerable(),
    "emitWarning" => Member::method(4, emit_warning).enumerable(),
    "cwd" => Member::method(0, cwd).enumerable(),
    "chdir" => Member::method(1, chdir).enumerable(),
    "umask" => Member::method(1, umask).enumerable(),
    "argv" => Member::lazy(argv).enumerable(),
    "execArgv" => Member::lazy(|| Array::new().into()).enumerable(),
    "pid" => Member::lazy(|| system::process_id().into()).attributes(FIXED),
    "ppid" => Member::getter(|_: &Args| Ok(system::parent_id().into())).enumerable(),
    "execPath" => Member::lazy(executable_path).enumerable(),
    "argv0" => Member::lazy(started_as).attributes(Attributes::ENUMERABLE),
    [toStringTag] => Member::tag("process"),
}

/// Calls the listeners of `process`, and says whether there were any.
pub fn emit(event: JsString, arguments: &[Value]) -> JsResult<bool> {
    let Some(process) = PROCESS.peek() else { return Ok(false) };
    // Packages wrap `emit` to learn of the exit.
    match process.get_own_data(key!("emit")) {
        Some(wrapper) => {
            let values: List = [event.into()].into_iter().chain(arguments.iter().copied()).collect();
            Ok(wrapper.call(process.into(), &values)?.to_boolean())
        }
        None => events::DELIVER.get().map_or(Ok(false), |deliver| deliver(process.into(), event.into(), arguments)),
    }
}

/// What the system gave, as text.
pub fn from_system(bytes: &[u8]) -> Value {
    JsString::from_utf8(bytes).unwrap_or_else(|_| JsString::empty()).into()
}

fn started_as() -> Value {
    from_system(system::arguments().next().unwrap_or_default())
}

/// Also what `import.meta.filename` and `__filename` are in the entry module.
pub fn executable_path() -> Value {
    static PATH: Shared<RefCell<Option<Vec<u8>>>> = Shared::new(RefCell::new(None));
    from_system(PATH.borrow_mut().get_or_insert_with(system::executable_path))
}

/// The executable stands for both Node and the script.
fn argv() -> Value {
    let values: List = [executable_path(); 2].into_iter().chain(system::arguments().skip(1).map(from_system)).collect();
    values.into_array().into()
}

fn versions() -> Value {
    let values = [NODE_VERSION[1..].into(), env!("CARGO_PKG_VERSION").into()];
    Object::from_entries(&[key!("node"), key!("chad")], &values).into()
}

fn release() -> Value {
    Object::from_entries(&[key!("name"), key!("lts")], &["node".into(), "Krypton".into()]).into()
}

fn config() -> Value {
    let variables = Object::from_entries(&[key!("host_arch"), key!("target_arch")], &[ARCH.into(); 2]);
    Object::from_entries(&[key!("target_defaults"), key!("variables")], &[Object::new().into(), variables.into()])
        .into()
}

fn features() -> Value {
    let features = Object::new();
    ["inspector", "debug", "tls_ocsp", "typescript"].into_iter().for_each(|name| features.init(name.into(), false));
    let present = ["uv", "ipv6", "tls_alpn", "tls_sni", "tls", "cached_builtins", "require_module"];
    present.into_iter().for_each(|name| features.init(name.into(), true));
    features.into()
}

fn exit_code(_: &Args) -> JsResult {
    Ok(EXIT_CODE.get().map_or(Value::UNDEFINED, Value::from))
}

fn set_exit_code(args: &Args) -> JsResult {
    let given = args.at(0);
    let parsed = given.as_string().filter(|text| !text.is_empty()).map(JsString::to_number).filter(|it| !it.is_nan());
    let limit = number::MAX_SAFE_INTEGER as i64;
    let code = || errors::require_integer("code", parsed.map_or(given, Value::from), -limit, limit);
    EXIT_CODE.set(if given.is_nullish() { None } else { Some(code()? as i32) });
    Ok(Value::UNDEFINED)
}

fn exit(args: &Args) -> JsResult {
    if !args.at(0).is_undefined() {
        set_exit_code(args)?;
    }
    Err(lifetime::exit(None))
}

fn abort(_: &Args) -> JsResult {
    output::flush();
    std::process::abort()
}

fn next_tick(args: &Args) -> JsResult {
    event_loop::next_tick(args.at(0), args.rest(1)).map(Value::from)
}

fn cwd(_: &Args) -> JsResult {
    system::working_directory()
        .map(|path| from_system(&path))
        .map_err(|errno| errors::failed_file_call(errno, "uv_cwd", &[]))
}

fn chdir(args: &Args) -> JsResult {
    let path = errors::require_string("directory", args.at(0))?;
    let before = from_system(&system::working_directory().unwrap_or_default()).to_js_string()?;
    let result = system::change_directory(&system::c_string(path.to_utf8().as_bytes()));
    result.map(Value::from).map_err(|errno| errors::failed_file_call(errno, "chdir", &[before, path]))
}

fn umask(args: &Args) -> JsResult {
    let mask = args.at(0).defined().map(|mask| errors::require_mode("mask", mask)).transpose()?;
    let before = system::set_file_mask(0);
    system::set_file_mask(mask.unwrap_or(before));
    Ok(before.into())
}

fn emit_warning(args: &Args) -> JsResult {
    if args.at(0).as_object().is_some_and(Object::is_error) {
        return schedule_warning(args.at(0));
    }
    let refuse = || errors::invalid_type("warning", "of type string or an instance of Error", args.at(0));
    let text = args.at(0).as_string().ok_or_else(refuse)?;
    let [name, code, detail] = match args.at(1).as_object().filter(|options| !options.is_callable()) {
        Some(options) => [get!(options, "type")?, get!(options, "code")?, get!(options, "detail")?],
        None => [args.at(1), args.at(2), Value::UNDEFINED],
    };
    let name = name.as_string().filter(|name| !name.is_empty()).unwrap_or(string!("Warning"));
    let warning = errors::named(&name.to_utf8(), text);
    for (key, value) in [(key!("code"), code), (key!("detail"), detail)].into_iter().filter(|it| it.1.is_string()) {
        warning.init(key, value);
    }
    schedule_warning(warning.into())
}

/// As `process.emitWarning`.
pub fn warn(name: &str, text: JsString) -> JsResult {
    schedule_warning(errors::named(name, text).into())
}

fn schedule_warning(warning: Value) -> JsResult {
    if get!(warning, "name")?.as_string().is_some_and(|name| name.is("DeprecationWarning")) {
        let is_set = |key| PROCESS.peek().and_then(|it| it.get_own_data(key)).is_some_and(Value::to_boolean);
        if is_set(key!("noDeprecation")) {
            return Ok(Value::UNDEFINED);
        }
        if is_set(key!("throwDeprecation")) {
            let raise = Function::new(JsString::empty(), 1, &[], |args: &Args| Err(throw(args.at(0))));
            return event_loop::next_tick(raise.into(), &[warning]).map(Value::from);
        }
    }
    let deliver = Function::new(JsString::empty(), 1, &[], |args: &Args| {
        let warning = args.at(0);
        if system::variable(c"NODE_NO_WARNINGS").is_none_or(|value| value != b"1") {
            let part = |before: &str, value: Value, after: &str| match value.is_string() {
                true => message(&[before.into(), value.into(), after.into()]).into(),
                false => Piece::Text(""),
            };
            let (code, detail) = (part("[", get!(warning, "code")?, "] "), part("\n", get!(warning, "detail")?, ""));
            let line =
                message(&["(node:".into(), system::process_id().into(), ") ".into(), code, warning.into(), detail]);
            output::write_line(Stream::Error, line);
        }
        emit(string!("warning"), &[warning]).map(Value::from)
    });
    event_loop::next_tick(deliver.into(), &[warning]).map(Value::from)
}
