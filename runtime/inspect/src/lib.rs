//! Formats values as `util.inspect` of Node 24 does.
//!
//! Programs reach it only through the optional member `inspect`. Nearly all of them link it, so it refers to no code of
//! regular expressions, dates, proxies or BigInts: such an object shows itself through [`Object::reveal`].

#[macro_use]
mod text;

mod contents;
mod error;
mod layout;
mod names;
mod object;
mod options;
mod primitive;
mod property;
mod stack;
mod style;
mod util;

use chad_core::{
    Args, Function, JsResult, List, Member, Object, StaticKey, StaticRoot, Value, check_stack, key, members, string,
};

use self::options::Options;
use self::style::Style;
use self::text::Text;

static CUSTOM: StaticKey = StaticKey::registered("nodejs.util.inspect.custom");

members! { Optional: "inspect" => Member::lazy(inspect_function) }

/// `(value, options) -> string`, which is also what an object's own way of inspecting is given.
fn inspect_function() -> Value {
    static FUNCTION: StaticRoot = StaticRoot::new();
    FUNCTION.get_or_init(|| {
        let function = Function::new(string!("inspect"), 2, &[], |args: &Args| {
            Inspector::new(Options::read(args.rest(1))?).value(args.at(0), 0)?.to_value()
        });
        function.init(key!("custom"), CUSTOM.value());
        function.into()
    })
}

/// The columns that a string takes on a terminal, its control sequences aside.
pub fn display_width(string: chad_core::JsString) -> usize {
    text![string].width(true)
}

/// Past so many code units at one indentation, objects are no longer opened.
const BUDGET: usize = 1 << 27;

/// One run of formatting. A `level` counts the objects around a value.
struct Inspector {
    options: Options,
    indentation: usize,
    /// The level inside the object that was opened last.
    last_opened: usize,
    /// The objects that are being formatted.
    open: List,
    /// The objects that were found inside themselves, in the order of their labels.
    circular: List,
    /// By indentation, how much text objects have made.
    spent: Vec<usize>,
}

impl Inspector {
    fn new(options: Options) -> Self {
        Self { options, indentation: 0, last_opened: 0, open: List::new(), circular: List::new(), spent: Vec::new() }
    }

    fn is_too_deep(&self, level: usize) -> bool {
        level as f64 > self.options.depth
    }

    fn styled(&self, text: Text, style: Style) -> Text {
        if self.options.colors { style.apply(&text) } else { text }
    }

    fn special(&self, text: &str) -> Text {
        self.styled(text![text], Style::SPECIAL)
    }

    /// Formats a value that lies further in.
    fn indented(&mut self, by: usize, value: Value, level: usize) -> JsResult<Text> {
        self.indentation += by;
        let text = self.value(value, level);
        self.indentation -= by;
        text
    }

    fn value(&mut self, value: Value, level: usize) -> JsResult<Text> {
        let Some(mut object) = value.as_object() else { return self.primitive(value) };
        check_stack()?;
        if let Some([target, handler]) = proxy_parts(object) {
            let Some(inner) = target.as_object() else { return Ok(self.special("<Revoked Proxy>")) };
            if self.options.show_proxy {
                return self.proxy(target, handler, level);
            }
            object = inner;
        }
        if let Some(text) = self.custom(object, value, level)? {
            return Ok(text);
        }
        if !self.open.contains(&object.into()) {
            return self.object(object, level);
        }
        if self.label(object).is_none() {
            self.circular.push(object.into());
        }
        Ok(self.styled(text!["[Circular *", self.label(object).unwrap_or(0), "]"], Style::SPECIAL))
    }

    fn label(&self, object: Object) -> Option<usize> {
        self.circular.iter().position(|&found| found == object.into()).map(|index| index + 1)
    }

    /// What the object's own `nodejs.util.inspect.custom` makes of it.
    fn custom(&mut self, object: Object, receiver: Value, level: usize) -> JsResult<Option<Text>> {
        let method = if self.options.custom_inspect { object.get(CUSTOM.key())? } else { Value::UNDEFINED };
        if !method.is_callable() || method == inspect_function() || is_class_prototype(object)? {
            return Ok(None);
        }
        let arguments = [self.options.depth_below(level), self.options.to_object()?.into(), inspect_function()];
        let result = method.call(receiver, &arguments)?;
        match result.as_string() {
            Some(string) => Ok(Some(text![string].indent_lines(self.indentation))),
            None if result == receiver => Ok(None),
            None => self.value(result, level).map(Some),
        }
    }

    fn spend(&mut self, units: usize) {
        self.spent.resize(self.spent.len().max(self.indentation + 1), 0);
        self.spent[self.indentation] += units;
        if self.spent[self.indentation] > BUDGET {
            self.options.depth = -1.0;
        }
    }
}

fn proxy_parts(object: Object) -> Option<[Value; 2]> {
    if object.is_exotic() { object.reveal() } else { None }
}

/// Whether the object is the `prototype` of its own `constructor`, and so no instance.
fn is_class_prototype(object: Object) -> JsResult<bool> {
    match names::own_constructor(object)? {
        Some(constructor) => Ok(constructor.get(key!("prototype"))? == object.into()),
        None => Ok(false),
    }
}
