//! The properties of `RegExp` that describe the latest match, such as `$1`.

use chad_core::{Args, JsResult, JsString, Member, Value, members};

use crate::exec::{INPUT, SUBJECT, Span, group_text, latest};

macro_rules! part {
    ($pick:expr) => {
        Member::accessor(|_: &Args| part($pick), |_: &Args| Ok(Value::UNDEFINED))
    };
}

const INPUT_MEMBER: Member = Member::accessor(input, set_input);
const LAST_MATCH: Member = part!(|spans| spans.first().copied());
const LAST_PAREN: Member = part!(|spans| spans.get(1..)?.last().copied());
const LEFT_CONTEXT: Member = part!(|spans| Some([0, spans.first()?[0]]));
const RIGHT_CONTEXT: Member = part!(|spans| Some([spans.first()?[1], u32::MAX]));

members! { RegExp:
    "input" => INPUT_MEMBER,
    always "$_" => INPUT_MEMBER,
    "lastMatch" => LAST_MATCH,
    always "$&" => LAST_MATCH,
    "lastParen" => LAST_PAREN,
    always "$+" => LAST_PAREN,
    "leftContext" => LEFT_CONTEXT,
    always "$`" => LEFT_CONTEXT,
    "rightContext" => RIGHT_CONTEXT,
    always "$'" => RIGHT_CONTEXT,
    always "$1" => part!(|spans| spans.get(1).copied()),
    always "$2" => part!(|spans| spans.get(2).copied()),
    always "$3" => part!(|spans| spans.get(3).copied()),
    always "$4" => part!(|spans| spans.get(4).copied()),
    always "$5" => part!(|spans| spans.get(5).copied()),
    always "$6" => part!(|spans| spans.get(6).copied()),
    always "$7" => part!(|spans| spans.get(7).copied()),
    always "$8" => part!(|spans| spans.get(8).copied()),
    always "$9" => part!(|spans| spans.get(9).copied()),
}

#[inline(never)]
fn part(pick: fn(&[Span]) -> Option<Span>) -> JsResult {
    let found =
        SUBJECT.get().as_string().zip(pick(&latest())).and_then(|(text, span)| group_text(text, span).defined());
    Ok(found.unwrap_or_else(|| JsString::empty().into()))
}

fn input(_: &Args) -> JsResult {
    Ok(INPUT.get().defined().or(SUBJECT.get().defined()).unwrap_or_else(|| JsString::empty().into()))
}

fn set_input(args: &Args) -> JsResult {
    INPUT.set(args.at(0).to_js_string()?.into());
    Ok(Value::UNDEFINED)
}
