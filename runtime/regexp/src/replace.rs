//! `Symbol.replace`.

use chad_core::{Args, Dense, Host, JsResult, JsString, Key, List, Object, StringBuilder, Units, Value, get};
use chad_pattern::{Flags, UNSET};
use chad_string::search::find;
use chad_string::{Captures, Found, substitute};

use crate::compiled::Compiled;
use crate::exec::{Span, dispatch, find_all, group_text, groups_object, latest, named_group, run, step_past};
use crate::matching::global_and_unicode;
use crate::{RegExp, receiver_and_text, set_last_index, untouched};

pub fn replace(args: &Args) -> JsResult {
    let (object, text) = receiver_and_text(args, "RegExp.prototype.@@replace")?;
    let replacement = args.at(1);
    let template = if replacement.is_callable() { None } else { Some(replacement.to_js_string()?) };
    Ok(match (untouched(object).zip(object.downcast()), template) {
        (Some((compiled, regexp)), Some(template)) => with_template(regexp, &compiled.borrow(), text, template)?,
        (Some((compiled, regexp)), None) => with_function(regexp, &compiled.borrow(), text, replacement)?,
        (None, _) => by_steps(object, text, replacement, template)?,
    }
    .into())
}

/// Visits the matches that are to be replaced: all of them, or the one that `exec` would give.
#[inline(always)]
fn for_each_match(
    regexp: Host<RegExp>,
    compiled: &Compiled,
    text: JsString,
    mut visit: impl FnMut(usize, usize) -> JsResult<()>,
) -> JsResult<()> {
    if compiled.program.flags.has(Flags::GLOBAL) {
        set_last_index(*regexp, 0)?;
        return find_all(compiled, text, visit);
    }
    if !run(regexp, text)? {
        return Ok(());
    }
    let [start, end] = latest()[0];
    visit(start as usize, end as usize)
}

struct Spans<'a> {
    compiled: &'a Compiled,
    text: Units<'a>,
    spans: &'a [Span],
}

impl Captures for Spans<'_> {
    fn count(&self) -> usize {
        self.spans.len() - 1
    }

    fn write(&self, index: usize, output: &mut StringBuilder) {
        let [start, end] = self.spans[index];
        if start != UNSET {
            output.push_units(self.text.slice(start as usize, end as usize));
        }
    }

    fn has_names(&self) -> bool {
        !self.compiled.keys.is_empty()
    }

    fn write_named(&self, name: JsString, output: &mut StringBuilder) -> JsResult<()> {
        let name = Key::from(name);
        if let Some(place) = self.compiled.keys.iter().position(|&key| key == name) {
            self.write(named_group(self.compiled, place, self.spans), output);
        }
        Ok(())
    }
}

fn with_template(
    regexp: Host<RegExp>,
    compiled: &Compiled,
    string: JsString,
    template: JsString,
) -> JsResult<JsString> {
    let (text, literal) = (string.units(), template.units());
    let has_patterns = find(literal, Units::Latin1(b"$"), 0).is_some();
    let (mut output, mut done) = (StringBuilder::new(), None);
    for_each_match(regexp, compiled, string, |start, end| {
        output.push_units(text.slice(done.replace(end).unwrap_or(0), start));
        if !has_patterns {
            output.push_units(literal);
            return Ok(());
        }
        let captures = &Spans { compiled, text, spans: &latest() };
        substitute(template, &Found { text, start, end, captures }, &mut output)
    })?;
    let Some(done) = done else { return Ok(string) };
    finish(output, string, done)
}

/// A long rest is shared, so that cutting the start off a text again and again is not quadratic.
#[inline(always)]
fn finish(mut output: StringBuilder, text: JsString, done: usize) -> JsResult<JsString> {
    if text.len() - done > 256 + output.len() {
        return output.finish()?.concat(text.slice(done, text.len()));
    }
    output.push_units(text.units().slice(done, text.len()));
    output.finish()
}

fn with_function(regexp: Host<RegExp>, compiled: &Compiled, text: JsString, function: Value) -> JsResult<JsString> {
    // The function may use this very pattern, so every match is found before the first call.
    let mut matches = Vec::new();
    for_each_match(regexp, compiled, text, |_, _| {
        matches.extend_from_slice(&latest());
        Ok(())
    })?;
    if matches.is_empty() {
        return Ok(text);
    }
    let (mut output, mut done) = (StringBuilder::new(), 0);
    let arguments = Dense::with_capacity(compiled.program.group_count + 3);
    for spans in matches.chunks(compiled.program.group_count) {
        let [start, end] = spans[0];
        arguments.truncate(0);
        spans.iter().for_each(|&span| arguments.push(group_text(text, span)));
        arguments.extend_from_slice(&[start.into(), text.into()]);
        if let Some(groups) = groups_object(compiled, spans, arguments).defined() {
            arguments.push(groups);
        }
        // The program cannot reach this array, so it stays as it is during the call.
        let result = arguments.with_values(|values| function.call(Value::UNDEFINED, values))?.to_js_string()?;
        output.push_units(text.units().slice(done, start as usize));
        output.push_string(result);
        done = end as usize;
    }
    finish(output, text, done)
}

/// What some `exec` returned: the matched text and the groups, each a string or `undefined`, and the named ones.
struct Reported<'a> {
    values: &'a [Value],
    groups: Option<Object>,
}

impl Captures for Reported<'_> {
    fn count(&self) -> usize {
        self.values.len() - 1
    }

    fn write(&self, index: usize, output: &mut StringBuilder) {
        if let Some(captured) = self.values[index].as_string() {
            output.push_string(captured);
        }
    }

    fn has_names(&self) -> bool {
        self.groups.is_some()
    }

    fn write_named(&self, name: JsString, output: &mut StringBuilder) -> JsResult<()> {
        if let Some(captured) = self.groups.map(|groups| groups.get(name.into())).transpose()?.and_then(Value::defined)
        {
            output.push_string(captured.to_js_string()?);
        }
        Ok(())
    }
}

#[inline(never)]
fn by_steps(regexp: Object, text: JsString, function: Value, template: Option<JsString>) -> JsResult<JsString> {
    let (is_global, is_unicode) = global_and_unicode(regexp)?;
    if is_global {
        set_last_index(regexp, 0)?;
    }
    let mut results = List::<Value>::new();
    while let Some(result) = dispatch(regexp, text)? {
        results.push(result.into());
        if !is_global {
            break;
        }
        step_past(regexp, result, text, is_unicode)?;
    }
    let (mut output, mut done) = (StringBuilder::new(), 0);
    for result in results.iter().filter_map(|result| result.as_object()) {
        let count = result.length()?;
        if count > Value::MAX_ARGUMENTS as u64 {
            return Err(chad_core::range_error!("Too many captures"));
        }
        let matched = result.get_index(0)?.to_js_string()?;
        let start = (get!(result, "index")?.to_number()? as usize).min(text.len());
        let mut values: List = [matched.into()].into_iter().collect();
        for index in 1..count {
            values.push(
                result
                    .get_index(index)?
                    .defined()
                    .map(Value::to_js_string)
                    .transpose()?
                    .map_or(Value::UNDEFINED, Value::from),
            );
        }
        let (groups, end) = (get!(result, "groups")?.defined(), start + matched.len());
        let mut replacement = StringBuilder::new();
        if let Some(template) = template {
            let captures = &Reported { values: &values, groups: groups.map(Value::to_object).transpose()? };
            substitute(template, &Found { text: text.units(), start, end, captures }, &mut replacement)?;
        } else {
            values.extend([start.into(), text.into()].into_iter().chain(groups));
            replacement.push_string(function.call(Value::UNDEFINED, &values)?.to_js_string()?);
        }
        if start >= done {
            output.push_units(text.units().slice(done, start));
            output.push_units(replacement.units());
            done = end;
        }
    }
    finish(output, text, done.min(text.len()))
}
