//! `Date`: <https://tc39.es/ecma262/#sec-date-objects>.

pub mod calendar;
mod fields;
mod format;
mod parse;
mod zone;
mod zone_names;

use std::cell::Cell;
use std::time::{SystemTime, UNIX_EPOCH};

use chad_abi::members::OPTIONAL_DATES;
use chad_core::owners::OPTIONAL;
use chad_core::{
    Args, Attributes, Class, Hint, Host, JsResult, Member, Object, Reveal, SharedFunction, Template, Throw, Value, get,
    incompatible_receiver, members, owner, payload, range_error, trace_fields, type_error,
};

use self::calendar::{compose, time_clip};
use self::format::Form;
pub use self::format::push_padded;
pub use self::zone::Zone;

/// The time value, or NaN.
struct Date(Cell<f64>);
trace_fields!(Date);
payload!(Date = Class::new("Date").revealing());

impl Reveal for Date {
    fn reveal(&self) -> [Value; 2] {
        [format::iso(self.0.get()).map_or_else(Throw::catch, Value::from), self.0.get().into()]
    }

    fn duplicate(&self) -> Option<Object> {
        Some(*Host::new(PROTOTYPE.get(), Self(self.0.clone())))
    }
}

owner! {
    static DATE: Date = Template::constructor("Date", 7, construct, &PROTOTYPE);
    static PROTOTYPE: DatePrototype = Template::object();
    static CLOCK: Clock = Template::object();
}

const NOW: Member = Member::method(0, |_: &Args| Ok(now().into()));

static TO_UTC_STRING: SharedFunction =
    SharedFunction::new("toUTCString", 0, |args: &Args| Ok(format::utc(receiver(args)?.borrow().0.get())?.into()));

// Many programs only read the clock. They get a `Date` that can do no more, and link no calendar and no time zones.
members! { Global: "Date" => Member::lazy(|| OPTIONAL.find_member(OPTIONAL_DATES).unwrap_or_else(|| CLOCK.value())) }
members! { Optional: "dates" => Member::builtin(&DATE) }
members! { Clock: "now" => NOW }

members! { Date:
    "now" => NOW,
    "parse" => Member::method(1, |args: &Args| Ok(parse::parse(args.at(0).to_js_string()?).into())),
    "UTC" => Member::method(7, |args: &Args| Ok(time_clip(from_arguments(args)?).into())),
}

members! { DatePrototype:
    always "constructor" => Member::builtin(&DATE),
    always "toString" => Member::method(0, |args: &Args| to_text(args, Form::Whole)),
    "toDateString" => Member::method(0, |args: &Args| to_text(args, Form::Day)),
    "toTimeString" => Member::method(0, |args: &Args| to_text(args, Form::Time)),
    always "toISOString" => Member::method(0, to_iso_string),
    "toUTCString" => Member::shared(&TO_UTC_STRING),
    "toGMTString" => Member::shared(&TO_UTC_STRING),
    always "valueOf" => Member::method(0, |args: &Args| Ok(time_of(args.this)?.into())),
    always "toJSON" => Member::method(1, to_json),
    [toPrimitive] => Member::method(1, to_primitive).attributes(Attributes::CONFIGURABLE),
}

/// The milliseconds since 1970.
pub fn now() -> f64 {
    match SystemTime::now().duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_millis() as u64 as f64,
        Err(before) => -(before.duration().as_millis() as u64 as f64),
    }
}

/// The time value, if it is a `Date`.
pub fn time_value(value: Value) -> Option<f64> {
    Some(value.downcast::<Date>()?.borrow().0.get())
}

#[inline]
fn time_of(this: Value) -> JsResult<f64> {
    time_value(this).ok_or_else(|| type_error!("this is not a Date object."))
}

fn receiver(args: &Args) -> JsResult<Host<Date>> {
    let name = || args.callee.initial_name();
    args.this
        .downcast()
        .ok_or_else(|| type_error!("Method Date.prototype.", name(), " called on incompatible receiver ", args.this))
}

fn construct(args: &Args) -> JsResult {
    if args.new_target.is_undefined() {
        return Ok(format::local(now(), Form::Whole)?.into());
    }
    let time = match *args.values {
        [] => now(),
        [value] if let Some(time) = time_value(value) => time,
        [value] => {
            let primitive = value.to_primitive(Hint::Default)?;
            primitive.as_string().map_or_else(|| primitive.to_number(), |text| Ok(parse::parse(text)))?
        }
        _ => Zone::local().to_universal(from_arguments(args)?),
    };
    Ok(Host::new(args.instance_prototype(&PROTOTYPE)?, Date(Cell::new(time_clip(time)))).into())
}

/// The time that a year, a month and so on down to milliseconds stand for.
fn from_arguments(args: &Args) -> JsResult<f64> {
    let mut fields = [f64::NAN, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0];
    for (field, value) in fields.iter_mut().zip(args.iter()) {
        *field = value.to_number()?;
    }
    fields[0] = calendar::full_year(fields[0]);
    Ok(compose(fields))
}

fn to_text(args: &Args, form: Form) -> JsResult {
    Ok(format::local(receiver(args)?.borrow().0.get(), form)?.into())
}

fn to_iso_string(args: &Args) -> JsResult {
    let time = receiver(args)?.borrow().0.get();
    if time.is_nan() { Err(range_error!("Invalid time value")) } else { Ok(format::iso(time)?.into()) }
}

fn to_json(args: &Args) -> JsResult {
    let object = Value::from(args.this.to_object()?);
    if object.to_primitive(Hint::Number)?.as_number().is_some_and(|time| !time.is_finite()) {
        return Ok(Value::NULL);
    }
    let method = get!(object, "toISOString")?;
    if method.is_callable() { method.call(object, &[]) } else { Err(type_error!("toISOString is not a function")) }
}

fn to_primitive(args: &Args) -> JsResult {
    let object =
        args.this.as_object().ok_or_else(|| incompatible_receiver("Date.prototype [ @@toPrimitive ]", args.this))?;
    match args.at(0).as_string() {
        Some(hint) if hint.is("number") => object.ordinary_to_primitive(Hint::Number),
        Some(hint) if hint.is("string") || hint.is("default") => object.ordinary_to_primitive(Hint::String),
        _ => Err(type_error!("Invalid hint: ", args.at(0))),
    }
}
