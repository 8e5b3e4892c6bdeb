//! `RegExp`: <https://tc39.es/ecma262/#sec-regexp-regular-expression-objects>.
//!
//! Each method has the standard's steps, and a quick path for an [`untouched`] receiver, where no step can be observed.

mod accessors;
mod compiled;
mod escape;
mod exec;
mod legacy;
mod matching;
mod replace;
mod split;
mod strings;

use chad_core::{
    Args, Attributes, Class, Host, JsResult, JsString, Member, Object, Protector, Reveal, SharedFunction, StaticKey,
    Stencil, Template, Throw, Value, get, helpers, members, owner, payload, set, trace_fields, type_error,
};
use chad_pattern::Flags;
use chad_string::is_regexp;

use self::compiled::{Compiled, compile};

struct RegExp {
    compiled: Host<Compiled>,
}
trace_fields!(RegExp: compiled);
payload!(RegExp = Class::new("RegExp").revealing());

impl Reveal for RegExp {
    fn reveal(&self) -> [Value; 2] {
        let compiled = self.compiled.borrow();
        let source = accessors::escape_source(compiled.source).map_err(Throw::catch).unwrap_or(compiled.source);
        [source.into(), accessors::letters(compiled.program.flags).into()]
    }

    fn duplicate(&self) -> Option<Object> {
        Some(*instantiate(self.compiled, PROTOTYPE.get()))
    }
}

static LAST_INDEX: StaticKey = StaticKey::atom("lastIndex");
static INSTANCE: Stencil<1> = Stencil::new([&LAST_INDEX], Attributes::WRITABLE);
static EXEC: SharedFunction = SharedFunction::new("exec", 1, exec::exec);

owner! {
    static REGEXP: RegExp = Template::constructor("RegExp", 2, construct, &PROTOTYPE);
    static PROTOTYPE: RegExpPrototype = Template::custom(strings::new_prototype);
}

members! { Global: "RegExp" => Member::builtin(&REGEXP) }

members! { RegExp:
    "escape" => Member::method(1, escape::escape),
    [species] => Member::getter(|args: &Args| Ok(args.this)).protected_by(Protector::REGEXP),
}

macro_rules! flag {
    ($flag:ident, $name:literal) => {
        Member::getter(|args: &Args| accessors::flag(args.this, Flags::$flag, $name)).protected_by(Protector::REGEXP)
    };
}

members! { RegExpPrototype:
    always "constructor" => Member::builtin(&REGEXP).protected_by(Protector::REGEXP),
    always "exec" => Member::shared(&EXEC).protected_by(Protector::REGEXP),
    always "dotAll" => flag!(DOT_ALL, "dotAll"),
    always "flags" => Member::getter(accessors::flags).protected_by(Protector::REGEXP),
    always "global" => flag!(GLOBAL, "global"),
    always "hasIndices" => flag!(HAS_INDICES, "hasIndices"),
    always "ignoreCase" => flag!(IGNORE_CASE, "ignoreCase"),
    always "multiline" => flag!(MULTILINE, "multiline"),
    always "source" => Member::getter(accessors::source),
    always "sticky" => flag!(STICKY, "sticky"),
    always "unicode" => flag!(UNICODE, "unicode"),
    always "unicodeSets" => flag!(UNICODE_SETS, "unicodeSets"),
    "compile" => Member::method(2, recompile),
    always "toString" => Member::method(0, accessors::to_string),
    "test" => Member::method(1, exec::test),
    [r#match] => Member::method(1, matching::match_member).protected_by(Protector::REGEXP),
    [matchAll] => Member::method(1, matching::match_all),
    [replace] => Member::method(2, replace::replace),
    [search] => Member::method(1, matching::search),
    [split] => Member::method(2, split::split),
}

helpers! {
    fn cs_new_regexp(pattern: Value, flags: Value) -> JsResult {
        create(pattern, flags)
    }
}

/// RegExpCreate.
fn create(pattern: Value, flags: Value) -> JsResult {
    Ok(instantiate(compile(pattern, flags)?, PROTOTYPE.get()).into())
}

#[inline]
fn instantiate(compiled: Host<Compiled>, prototype: Object) -> Host<RegExp> {
    let regexp = Host::new(prototype, RegExp { compiled });
    if PROTOTYPE.is(prototype.into()) {
        INSTANCE.apply(*regexp, [0.into()]);
    } else {
        regexp.init_with(LAST_INDEX.key(), 0, Attributes::WRITABLE);
    }
    regexp
}

/// The pattern of a regular expression whose only own property is a numeric `lastIndex`, with its built-in prototype
/// as it was. Any call into the program can make that untrue.
#[inline(always)]
fn untouched(object: Object) -> Option<Host<Compiled>> {
    INSTANCE.get(object, 0).filter(|index| index.is_number() && Protector::REGEXP.holds())?;
    pattern_of(object.into())
}

#[inline(always)]
fn pattern_of(value: Value) -> Option<Host<Compiled>> {
    Some(value.downcast::<RegExp>()?.borrow().compiled)
}

#[inline(always)]
fn last_index(regexp: Object) -> JsResult {
    INSTANCE.get(regexp, 0).map_or_else(|| get!(regexp, LAST_INDEX), Ok)
}

#[inline(always)]
fn set_last_index(regexp: Object, index: impl Into<Value>) -> JsResult<()> {
    let index = index.into();
    if INSTANCE.set(regexp, 0, index) { Ok(()) } else { set!(regexp, "lastIndex", index) }
}

/// `this`, which must be an object, and the first argument as a string.
#[inline(always)]
fn receiver_and_text(args: &Args, method: &str) -> JsResult<(Object, JsString)> {
    let receiver = args.this.as_object().ok_or_else(|| chad_core::incompatible_receiver(method, args.this))?;
    Ok((receiver, args.at(0).to_js_string()?))
}

/// The source and the flags of a regular expression, as they were given.
fn source_and_flags(value: Value) -> Option<(JsString, JsString)> {
    let compiled = pattern_of(value)?;
    let compiled = compiled.borrow();
    Some((compiled.source, compiled.flags))
}

fn construct(args: &Args) -> JsResult {
    let (pattern, flags) = (args.at(0), args.at(1).defined());
    let is_like = is_regexp(pattern)?;
    if args.new_target.is_undefined()
        && is_like
        && flags.is_none()
        && get!(pattern, "constructor")? == args.callee.into()
    {
        return Ok(pattern);
    }
    let (source, flags) = match source_and_flags(pattern) {
        Some((source, own_flags)) => (source.into(), flags.unwrap_or(own_flags.into())),
        None if is_like => (get!(pattern, "source")?, flags.map_or_else(|| get!(pattern, "flags"), Ok)?),
        None => (pattern, args.at(1)),
    };
    let prototype = args.instance_prototype(&PROTOTYPE)?;
    Ok(instantiate(compile(source, flags)?, prototype).into())
}

/// `RegExp.prototype.compile`.
fn recompile(args: &Args) -> JsResult {
    let regexp = args.receiver::<RegExp>("RegExp.prototype.compile")?;
    let compiled = match pattern_of(args.at(0)) {
        Some(compiled) if args.at(1).is_undefined() => compiled,
        Some(_) => return Err(type_error!("Cannot supply flags when constructing one RegExp from another")),
        None => compile(args.at(0), args.at(1))?,
    };
    regexp.borrow_mut().compiled = compiled;
    set_last_index(*regexp, 0)?;
    Ok(regexp.into())
}
