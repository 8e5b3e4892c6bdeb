//! What an object is called: its class and its `Symbol.toStringTag`.

use chad_core::{FunctionKind, JsResult, Object, Throw, Value, check_stack, key, symbols};

use crate::options::Options;
use crate::text::{Text, find};
use crate::{Inspector, proxy_parts};

pub struct Names {
    /// `None` for an object with no prototype.
    pub class: Option<Text>,
    /// Empty for none.
    pub tag: Text,
}

impl Names {
    pub fn class_is(&self, name: &str) -> bool {
        self.class.as_ref().is_some_and(|class| class.is(name))
    }

    /// As in `Map(2)`, `Cache(2) [Map]` or `[Map(2): null prototype]`. `kind` stands in for a missing class.
    pub fn heading(&self, kind: &[u16], size: Option<usize>) -> Text {
        let size = size.map(|size| text!["(", size, ")"]).unwrap_or_default();
        let (mut heading, says_tag) = match &self.class {
            Some(class) => (text![class, size], has_word(class, &self.tag)),
            None => (text!["[", kind, size, ": null prototype]"], *self.tag == *kind),
        };
        if !says_tag && !self.tag.is_empty() {
            heading.push(text![" [", self.tag, "]"]);
        }
        heading
    }

    /// The heading of an object of no particular kind.
    pub fn general_heading(&self, object: Object) -> Text {
        let kind = text![internal_name(object)];
        self.heading(&if kind == self.tag { text!["Object"] } else { kind }, None)
    }

    /// The tag in brackets, unless the class has the same name.
    pub fn distinct_tag(&self) -> Text {
        if self.tag.is_empty() || self.class.as_ref() == Some(&self.tag) { text![] } else { text![" [", self.tag, "]"] }
    }

    fn other_class(&self, usual: &str) -> Option<&Text> {
        self.class.as_ref().filter(|class| !class.is(usual))
    }
}

/// Whether the word occurs in a name in camel case, and ends there.
fn has_word(name: &[u16], word: &[u16]) -> bool {
    let is_capital =
        |&unit: &u16| matches!(unit, 0x41..=0x5A | 0xC0..=0xD6 | 0xD8..=0xDE | 0x391..=0x3A9 | 0x400..=0x42F);
    find(name, word).is_some_and(|start| name.get(start + word.len()).is_none_or(is_capital))
}

/// What the object is, whatever its prototype says.
pub fn internal_name(object: Object) -> &'static str {
    match (object.as_typed_array(), object.class_name()) {
        (Some(array), _) => array.element_type().constructor_name(),
        (None, Some(name)) if name != "Arguments" && proxy_parts(object).is_none() => name,
        (None, Some(_)) => "Object",
        (None, None) => object.builtin_tag(),
    }
}

/// The result, unless the program's code threw.
pub fn attempt<T>(result: JsResult<T>) -> Option<T> {
    result.map_err(Throw::catch).ok()
}

/// `String(value)`.
pub fn stringify(value: Value) -> JsResult<Text> {
    Ok(match value.as_symbol() {
        Some(symbol) => crate::primitive::symbol_text(symbol),
        None => text![value.to_js_string()?],
    })
}

/// The object's own `constructor`, if that is data.
pub fn own_constructor(object: Object) -> JsResult<Option<Object>> {
    Ok(object.get_own_property(key!("constructor"))?.and_then(|property| property.value()?.as_object()))
}

impl Inspector {
    pub(crate) fn names(&self, object: Object, level: usize) -> JsResult<Names> {
        let (class, key) = (self.class_name(object, level)?, symbols::toStringTag.key());
        let tag = attempt(object.get(key)).and_then(Value::as_string);
        let is_listed = || object.get_own_property(key).map(|own| own.is_some_and(|own| self.lists(own)));
        let tag = match tag {
            Some(tag) if !is_listed()? => text![tag],
            _ => text![],
        };
        Ok(Names { class, tag })
    }

    /// The name of the nearest constructor on the prototype chain that the object is an instance of.
    fn class_name(&self, object: Object, level: usize) -> JsResult<Option<Text>> {
        check_stack()?;
        let mut holder = Some(object);
        while let Some(current) = holder {
            if let Some(constructor) = own_constructor(current)?.filter(|constructor| constructor.is_callable()) {
                let name = stringify(constructor.get(key!("name"))?)?;
                if !name.is_empty() && attempt(Value::from(object).instance_of(constructor.into())) == Some(true) {
                    return Ok(Some(name));
                }
            }
            holder = current.get_prototype_of()?;
        }
        let Some(prototype) = object.get_prototype_of()? else { return Ok(None) };
        let inherited = if self.is_too_deep(level) {
            text!["Complex prototype"]
        } else if let Some(name) = self.class_name(prototype, level + 1)? {
            name
        } else {
            let mut options: Options = self.options;
            (options.custom_inspect, options.depth) = (false, -1.0);
            Self::new(options).value(prototype.into(), 0)?
        };
        Ok(Some(text![internal_name(object), " <", inherited, ">"]))
    }

    /// As in `[Function: name]` or `[class A extends B]`.
    pub(crate) fn function_base(&mut self, function: Object, names: &Names) -> JsResult<Text> {
        let kind = match function.as_function().map_or(FunctionKind::Native, |function| function.function_kind()) {
            FunctionKind::BaseConstructor | FunctionKind::DerivedConstructor => return class_base(function, names),
            FunctionKind::Async => "AsyncFunction",
            FunctionKind::Generator => "GeneratorFunction",
            FunctionKind::AsyncGenerator => "AsyncGeneratorFunction",
            FunctionKind::Plain | FunctionKind::Method | FunctionKind::Native | FunctionKind::NativeConstructor => {
                "Function"
            }
        };
        let name = function.get(key!("name"))?;
        let name = match name.as_string() {
            Some(name) if name.is_empty() => text![" (anonymous)"],
            Some(name) => text![": ", name],
            None => text![": ", self.value(name, 0)?],
        };
        let orphan = if names.class.is_none() { " (null prototype)" } else { "" };
        let class = names.other_class(kind).map(|class| text![" ", class]).unwrap_or_default();
        Ok(text!["[", kind, orphan, name, "]", class, names.distinct_tag()])
    }
}

fn class_base(class: Object, names: &Names) -> JsResult<Text> {
    let name_of = |object: Object| {
        object.get(key!("name")).and_then(|name| name.to_boolean().then(|| stringify(name)).transpose())
    };
    let name = if class.has_own_property(key!("name"))? { name_of(class)? } else { None };
    let meta = names.other_class("Function").map(|class| text![" [", class, "]"]).unwrap_or_default();
    let parent = match class.get_prototype_of()? {
        Some(parent) => name_of(parent)?.map(|name| text![" extends ", name]).unwrap_or_default(),
        None => text![" extends [null prototype]"],
    };
    Ok(text!["[class ", name.unwrap_or_else(|| text!["(anonymous)"]), meta, names.distinct_tag(), parent, "]"])
}
