//! The heading and the stack of an error.

use chad_core::{JsResult, Key, List, Object, Value, key};

use crate::names::{Names, attempt, stringify};
use crate::object::is_error;
use crate::text::{NEWLINE, Text, find, find_ascii};
use crate::{Inspector, stack};

/// What starts each frame of a stack.
const FRAME: &str = "\n    at";

/// `Error.prototype.toString`.
fn summary(error: Object) -> JsResult<Text> {
    let part = |key, default| error.get(key)?.defined().map_or_else(|| Ok(text![default]), stringify);
    let (name, message) = (part(key!("name"), "Error")?, part(key!("message"), "")?);
    Ok(text![name, if name.is_empty() || message.is_empty() { "" } else { ": " }, message])
}

/// The name that a stack starts with, for an error that has lost its prototype.
fn leading_name(stack: &[u16]) -> &[u16] {
    let is_part =
        |&unit: &u16| unit < 0x80 && ((unit as u8).is_ascii_alphanumeric() || b"_ []()-".contains(&(unit as u8)));
    let (name, rest) = stack.split_at(stack.iter().take_while(|unit| is_part(unit)).count());
    let is_capital = name.len() > 1 && (name[0] as u8).is_ascii_uppercase();
    let is_name = match rest.first() {
        Some(&next) => is_capital && (next == b':'.into() || find_ascii(rest, FRAME) == Some(0)),
        None => name.ends_with(&text!["Error"]),
    };
    if is_name { name } else { &[] }
}

/// A subclass that sets no `name` is still shown by its own.
fn with_class_name(stack: Text, name: &Text, names: &Names) -> Text {
    let is_heading = name.ends_with(&text!["Error"])
        && stack.starts_with(name)
        && stack.get(name.len()).is_none_or(|&next| next == b':'.into() || next == NEWLINE);
    let kind = match leading_name(&stack) {
        _ if names.class.is_some() && !is_heading => return stack,
        kind if names.class.is_none() && !kind.is_empty() => text![kind],
        _ => text!["Error"],
    };
    let (heading, name) = (names.heading(&kind, None), if names.class.is_some() { name } else { &kind });
    let replacement = if find(&heading, name).is_some() { heading } else { text![heading, " [", name, "]"] };
    match find(&stack, name) {
        Some(start) => text![&stack[..start], replacement, &stack[start + name.len()..]],
        None => stack,
    }
}

impl Inspector {
    fn stack_text(&mut self, error: Object) -> JsResult<Text> {
        let stack = attempt(error.get(key!("stack"))).filter(|stack| stack.to_boolean());
        match (stack, stack.and_then(Value::as_string)) {
            (_, Some(stack)) => Ok(text![stack]),
            (Some(other), None) => {
                self.open.push(error.into());
                let text = self.indented(4, other, 0);
                self.open.pop();
                Ok(text![summary(error)?, "\n    ", text?])
            }
            (None, None) => summary(error),
        }
    }

    /// It takes from the keys what the stack already says, and adds `cause` and `errors`.
    pub(crate) fn error_base(&mut self, error: Object, names: &Names, keys: &mut List<Key>) -> JsResult<Text> {
        let Some(stack) = attempt(self.stack_text(error)) else { return Ok(text!["[object Error]"]) };
        let (name, message) = (attempt(error.get(key!("name"))), attempt(error.get(key!("message"))));
        if !self.options.show_hidden {
            let is_said = |value: Option<Value>| {
                value.is_some_and(|value| value.as_string().is_none_or(|string| find(&stack, &text![string]).is_some()))
            };
            let is_repeated = |key: Key| {
                key == key!("stack")
                    || key == key!("name") && is_said(name)
                    || key == key!("message") && is_said(message)
            };
            *keys = keys.iter().copied().filter(|&key| !is_repeated(key)).collect();
        }
        if error.has_own_property(key!("cause"))? && !keys.contains(&key!("cause")) {
            keys.push(key!("cause"));
        }
        let errors = attempt(error.get(key!("errors"))).and_then(Value::as_array);
        if errors.is_some() && error.has_own_property(key!("errors"))? && !keys.contains(&key!("errors")) {
            keys.push(key!("errors"));
        }

        let name = name.filter(|name| !name.is_nullish()).map_or_else(|| Ok(text!["Error"]), stringify)?;
        let stack = with_class_name(stack, &name, names);
        // The message may hold what looks like a frame.
        let message = message.and_then(Value::as_string).map(|message| text![message]).unwrap_or_default();
        let message_end = find(&stack, &message).filter(|&start| start > 0).map_or(0, |start| start + message.len());
        let text = match find_ascii(&stack[message_end..], FRAME).map(|start| stack.split_at(message_end + start)) {
            Some((heading, frames)) => text![heading, "\n", self.frames(error, text![&frames[1..]].lines())?],
            None => text!["[", stack, "]"],
        };
        Ok(text.indent_lines(self.indentation))
    }

    fn frames(&mut self, error: Object, mut frames: Vec<Text>) -> JsResult<Text> {
        if let Some(cause) = attempt(error.get(key!("cause"))).and_then(Value::as_object)
            && is_error(cause)?
            && let Some(stack) = attempt(self.stack_text(cause))
            && let Some(start) = find_ascii(&stack, FRAME)
        {
            self.elide_shared_frames(&mut frames, &text![&stack[start + 1..]].lines());
        }
        self.collapse_repeated_frames(&mut frames);
        if self.options.colors {
            frames.iter_mut().for_each(|frame| *frame = stack::highlight(frame));
        }
        Ok(Text::join(&frames, &[NEWLINE]))
    }
}
