//! The options of `util.inspect`.

use chad_core::{Args, JsResult, Key, Object, SharedFunction, StaticRoot, Value, key};

use crate::style::Style;

#[derive(Clone, Copy, PartialEq)]
pub enum Compact {
    /// `compact: true`.
    Dense,
    /// So many of the innermost levels may share a line. None does for `compact: false`.
    Levels(f64),
}

#[derive(Clone, Copy)]
pub struct Options {
    pub show_hidden: bool,
    pub depth: f64,
    pub colors: bool,
    pub custom_inspect: bool,
    pub show_proxy: bool,
    pub max_array_length: usize,
    pub max_string_length: usize,
    pub break_length: f64,
    pub compact: Compact,
    /// A comparator, or else taken as a boolean.
    pub sorted: Value,
    /// `"get"`, `"set"`, or else taken as a boolean.
    pub getters: Value,
    pub numeric_separator: bool,
    /// What the program passed, which is passed on to custom methods.
    given: Option<Object>,
    is_depth_null: bool,
}

const fn number(number: f64) -> Value {
    Value::number(number)
}

type Settings = [(&'static str, Value); 12];

pub fn defaults() -> Settings {
    [
        ("showHidden", Value::FALSE),
        ("depth", number(2.0)),
        ("colors", Value::FALSE),
        ("customInspect", Value::TRUE),
        ("showProxy", Value::FALSE),
        ("maxArrayLength", number(100.0)),
        ("maxStringLength", number(10000.0)),
        ("breakLength", number(80.0)),
        ("compact", number(3.0)),
        ("sorted", Value::FALSE),
        ("getters", Value::FALSE),
        ("numericSeparator", Value::FALSE),
    ]
}

/// With what the program has changed in `inspect.defaultOptions`.
fn current_defaults() -> JsResult<Settings> {
    let mut settings = defaults();
    overlay(&mut settings, DEFAULT_OPTIONS.get())?;
    Ok(settings)
}

fn overlay(settings: &mut Settings, given: Value) -> JsResult<()> {
    let Some(object) = given.as_object() else { return Ok(()) };
    for (name, value) in settings {
        if object.has_enumerable(Key::from(*name))? {
            *value = object.get(Key::from(*name))?;
        }
    }
    Ok(())
}

pub static DEFAULT_OPTIONS: StaticRoot = StaticRoot::new();
static PLAIN: SharedFunction = SharedFunction::new("stylizeNoColor", 1, |args: &Args| Ok(args.at(0)));
static COLORED: SharedFunction =
    SharedFunction::new("stylizeWithColor", 2, |args: &Args| match args.at(1).as_string().and_then(Style::named) {
        Some(style) => style.apply(&text![args.at(0).to_js_string()?]).to_value(),
        None => Ok(args.at(0)),
    });

/// `null` is no limit. So is `undefined`, as nothing compares above it.
fn limit(value: Value) -> JsResult<f64> {
    if value.is_nullish() { Ok(f64::INFINITY) } else { value.to_number() }
}

impl Options {
    /// From an object, or from the older `showHidden, depth, colors`.
    pub fn read(arguments: &[Value]) -> JsResult<Self> {
        let given = arguments.first().copied().unwrap_or_default();
        let mut settings = current_defaults()?;
        for (setting, &value) in settings.iter_mut().zip(arguments) {
            if !value.is_undefined() && !value.is_object() {
                setting.1 = value;
            }
        }
        overlay(&mut settings, given)?;
        let [show_hidden, depth, colors, custom, show_proxy, items, units, width, compact, sorted, getters, separator] =
            settings.map(|(_, value)| value);
        Ok(Self {
            show_hidden: show_hidden.to_boolean(),
            depth: limit(depth)?,
            colors: colors.to_boolean(),
            custom_inspect: custom.to_boolean(),
            show_proxy: show_proxy.to_boolean(),
            max_array_length: limit(items)?.ceil() as usize,
            max_string_length: limit(units)? as usize,
            break_length: if width.is_undefined() { f64::INFINITY } else { width.to_number()? },
            compact: match compact {
                Value::TRUE => Compact::Dense,
                _ => Compact::Levels(compact.as_number().unwrap_or(0.0)),
            },
            sorted,
            getters,
            numeric_separator: separator.to_boolean(),
            given: given.as_object(),
            is_depth_null: depth == Value::NULL,
        })
    }

    /// The `depth` that is left at this level.
    pub fn depth_below(&self, level: usize) -> Value {
        if self.is_depth_null { Value::NULL } else { (self.depth - level as f64).into() }
    }

    /// The options as a custom method gets them.
    pub fn to_object(self) -> JsResult<Object> {
        let object = Object::new();
        object.init(key!("stylize"), if self.colors { COLORED.value() } else { PLAIN.value() });
        current_defaults()?.into_iter().for_each(|(name, value)| object.init(name.into(), value));
        object.define(key!("colors"), Value::from(self.colors))?;
        if let Some(given) = self.given {
            for &key in given.enumerable_keys()?.iter().filter(|&&key| key != key!("stylize")) {
                object.define(key, given.get(key)?)?;
            }
        }
        Ok(object)
    }
}
