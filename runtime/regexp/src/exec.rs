//! Running a pattern once, and the array that describes the match.

use std::cell::{Ref, RefCell};

use chad_abi::program::Search;
use chad_core::{
    Args, Array, Attributes, Dense, JsResult, JsString, Object, StaticKey, StaticRoot, Stencil, Units, Value, get,
    incompatible_receiver, key, range_error, type_error,
};
use chad_pattern::{Flags, Matcher, UNSET};

use crate::compiled::Compiled;
use crate::{EXEC, RegExp, last_index, pattern_of, receiver_and_text, set_last_index, untouched};

struct Scratch {
    matcher: RefCell<Matcher>,
    /// The groups of the latest match.
    spans: RefCell<Vec<u32>>,
}

// SAFETY: only the program's thread runs the runtime.
#[allow(unsafe_code)]
unsafe impl Sync for Scratch {}

static SCRATCH: Scratch = Scratch { matcher: RefCell::new(Matcher::new()), spans: RefCell::new(Vec::new()) };
/// The text of the latest match.
pub static SUBJECT: StaticRoot = StaticRoot::new();
/// What the program has assigned to `RegExp.input` since.
pub static INPUT: StaticRoot = StaticRoot::new();

static INDEX_KEY: StaticKey = StaticKey::atom("index");
static INPUT_KEY: StaticKey = StaticKey::atom("input");
static GROUPS_KEY: StaticKey = StaticKey::atom("groups");
static RESULT: Stencil<3> = Stencil::new([&INDEX_KEY, &INPUT_KEY, &GROUPS_KEY], Attributes::ALL);

/// The start and the end of a group.
pub type Span = [u32; 2];

/// The groups of the latest match. Drop them before the program's code runs.
#[inline(always)]
pub fn latest() -> Ref<'static, [Span]> {
    Ref::map(SCRATCH.spans.borrow(), |spans| spans.as_chunks().0)
}

/// The start and the end of a match, which becomes the [`latest`].
#[inline]
pub fn find(compiled: &Compiled, text: JsString, start: usize, sticky: bool) -> JsResult<Option<(usize, usize)>> {
    let outcome = match (compiled.native, text.units()) {
        (Some(native), Units::Latin1(units)) => native.search(units, start, sticky, &mut SCRATCH.spans.borrow_mut()),
        _ => Search::GaveUp,
    };
    if outcome == Search::Failed || outcome == Search::GaveUp && !interpret(compiled, text, start, sticky)? {
        return Ok(None);
    }
    SUBJECT.set(text.into());
    if !INPUT.get().is_undefined() {
        INPUT.set(Value::UNDEFINED);
    }
    Ok(latest().first().map(|&[start, end]| (start as usize, end as usize)))
}

#[inline(never)]
fn interpret(compiled: &Compiled, text: JsString, start: usize, sticky: bool) -> JsResult<bool> {
    let mut matcher = SCRATCH.matcher.borrow_mut();
    let found = match text.units() {
        Units::Latin1(units) => matcher.search(&compiled.program, units, start, sticky),
        Units::Wide(units) => matcher.search(&compiled.program, units, start, sticky),
    };
    let Some(found) = found.map_err(|_| range_error!("Maximum call stack size exceeded"))? else { return Ok(false) };
    let mut spans = SCRATCH.spans.borrow_mut();
    spans.clear();
    // Most patterns have few groups, which a call to copy them would cost more than.
    found.as_chunks::<2>().0.iter().for_each(|span| spans.extend(*span));
    Ok(true)
}

/// Visits the start and the end of each match of a global pattern. `visit` must not run the program's code.
#[inline(always)]
pub fn find_all(
    compiled: &Compiled,
    text: JsString,
    mut visit: impl FnMut(usize, usize) -> JsResult<()>,
) -> JsResult<()> {
    let (flags, mut next) = (compiled.program.flags, 0);
    while let Some((start, end)) = find(compiled, text, next, flags.has(Flags::STICKY))? {
        visit(start, end)?;
        next = if start == end { advance(text, end, flags.is_unicode()) } else { end };
    }
    Ok(())
}

/// AdvanceStringIndex.
pub fn advance(text: JsString, index: usize, is_unicode: bool) -> usize {
    index + 1 + usize::from(is_unicode && text.units().code_point_at(index).is_some_and(|point| point > 0xFFFF))
}

/// Moves `lastIndex` on if the match was empty, and returns the matched text.
pub fn step_past(regexp: Object, result: Object, text: JsString, is_unicode: bool) -> JsResult<JsString> {
    let matched = result.get_index(0)?.to_js_string()?;
    if matched.is_empty() {
        set_last_index(regexp, advance(text, last_index(regexp)?.to_length()? as usize, is_unicode))?;
    }
    Ok(matched)
}

#[inline(always)]
pub fn group_text(text: JsString, [start, end]: Span) -> Value {
    if start == UNSET { Value::UNDEFINED } else { text.slice(start as usize, end as usize).into() }
}

/// The group with the name at this place that took part, or else any with that name.
pub fn named_group(compiled: &Compiled, place: usize, spans: &[Span]) -> usize {
    let groups = &compiled.program.names[place].groups;
    *groups.iter().find(|&&group| spans[group as usize][0] != UNSET).unwrap_or(&groups[0]) as usize
}

/// The `groups` object, from one value for each group, or `undefined` if none has a name.
#[inline]
pub fn groups_object(compiled: &Compiled, spans: &[Span], values: Dense) -> Value {
    if compiled.keys.is_empty() {
        return Value::UNDEFINED;
    }
    let object = Object::with_prototype(None);
    for (place, &key) in compiled.keys.iter().enumerate() {
        object.init(key, values.get(named_group(compiled, place, spans)).unwrap_or_default());
    }
    object.into()
}

/// What `exec` returns for the latest match.
pub fn result_array(compiled: &Compiled, text: JsString) -> Object {
    let spans = latest();
    let values = Dense::with_capacity(spans.len());
    spans.iter().for_each(|&span| values.push(group_text(text, span)));
    let result = *values.array();
    RESULT.apply(result, [spans[0][0].into(), text.into(), groups_object(compiled, &spans, values)]);
    if compiled.program.flags.has(Flags::HAS_INDICES) {
        result.init(key!("indices"), indices_array(compiled, &spans));
    }
    result
}

#[cold]
fn indices_array(compiled: &Compiled, spans: &[Span]) -> Array {
    let pairs = Dense::with_capacity(spans.len());
    for span in spans {
        pairs.push(if span[0] == UNSET { Value::UNDEFINED } else { Array::from_slice(&span.map(Value::from)).into() });
    }
    pairs.array().init(GROUPS_KEY.key(), groups_object(compiled, spans, pairs));
    pairs.array()
}

/// RegExpBuiltinExec, short of making the result: whether there was a match, which is then the [`latest`].
#[inline]
pub fn run(regexp: chad_core::Host<RegExp>, text: JsString) -> JsResult<bool> {
    // The conversion may recompile the pattern, so it comes first.
    let index = last_index(*regexp)?.to_number()?;
    let compiled = regexp.borrow().compiled;
    let compiled = compiled.borrow();
    let sticky = compiled.program.flags.has(Flags::STICKY);
    if !sticky && !compiled.program.flags.has(Flags::GLOBAL) {
        return Ok(find(&compiled, text, 0, false)?.is_some());
    }
    let found = find(&compiled, text, index as u32 as usize, sticky)?;
    set_last_index(*regexp, found.map_or(0, |(_, end)| end as u32))?;
    Ok(found.is_some())
}

/// RegExpBuiltinExec.
#[inline(never)]
fn builtin_exec(this: Value, text: JsString) -> JsResult<Option<Object>> {
    let regexp = this.downcast::<RegExp>().ok_or_else(|| incompatible_receiver("RegExp.prototype.exec", this))?;
    Ok(if run(regexp, text)? { pattern_of(this).map(|compiled| result_array(&compiled.borrow(), text)) } else { None })
}

/// RegExpExec.
pub fn dispatch(regexp: Object, text: JsString) -> JsResult<Option<Object>> {
    let method = if untouched(regexp).is_some() { Value::UNDEFINED } else { get!(regexp, "exec")? };
    if EXEC.is(method) || !method.is_callable() {
        return builtin_exec(regexp.into(), text);
    }
    let result = method.call(regexp.into(), &[text.into()])?;
    if !result.is_object() && !result.is_null() {
        return Err(type_error!("RegExp exec method returned something other than an Object or null"));
    }
    Ok(result.as_object())
}

pub fn exec(args: &Args) -> JsResult {
    args.receiver::<RegExp>("RegExp.prototype.exec")?;
    Ok(builtin_exec(args.this, args.at(0).to_js_string()?)?.map_or(Value::NULL, Value::from))
}

pub fn test(args: &Args) -> JsResult {
    let (object, text) = receiver_and_text(args, "RegExp.prototype.test")?;
    Ok(match untouched(object).and_then(|_| object.downcast()) {
        Some(regexp) => run(regexp, text)?.into(),
        None => dispatch(object, text)?.is_some().into(),
    })
}
