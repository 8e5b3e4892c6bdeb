//! `toLocaleString` of dates and its kin, and `Intl.DateTimeFormat`.

mod write;

use std::rc::Rc;

use chad_core::{
    Args, Host, JsResult, JsString, Member, Template, Value, incompatible_receiver, members, owner, payload,
    range_error, trace_fields, type_error,
};
use chad_date::calendar::time_clip;
use chad_date::{Zone, now, time_value};

use crate::locale::Service;
use crate::options::{Options, or_undefined, resolved};
use crate::parts::Parts;
use crate::{bound, captured};

const TEXT: &str = "narrow short long";
const NUMBER: &str = "2-digit numeric";
const STYLES: &str = "full long medium short";
const NUMERIC: Width = Some("numeric");

/// The value of a field's option, if the field is shown.
type Width = Option<&'static str>;

#[derive(Clone, Copy, Default)]
struct Fields {
    weekday: Width,
    era: Width,
    year: Width,
    month: Width,
    day: Width,
    hour: Width,
    minute: Width,
    second: Width,
    fraction_digits: Option<i32>,
    zone_name: Width,
}

struct DateTimeFormat {
    locale: JsString,
    zone: Rc<Zone>,
    hour_cycle: &'static str,
    fields: Fields,
    date_style: Width,
    time_style: Width,
}
trace_fields!(DateTimeFormat: locale);
payload!(DateTimeFormat, "DateTimeFormat");

/// Who formats, which decides what is shown when no field is asked for.
#[derive(Clone, Copy, PartialEq)]
enum Caller {
    Whole,
    Day,
    Time,
    Constructor,
}

owner! {
    static DATE_TIME_FORMAT: DateTimeFormat = Template::constructor("DateTimeFormat", 0, construct, &PROTOTYPE);
    static PROTOTYPE: DateTimeFormatPrototype = Template::object();
}

members! { DatePrototype:
    "toLocaleString" => Member::method(0, |args: &Args| to_locale_string(args, Caller::Whole)),
    "toLocaleDateString" => Member::method(0, |args: &Args| to_locale_string(args, Caller::Day)),
    "toLocaleTimeString" => Member::method(0, |args: &Args| to_locale_string(args, Caller::Time)),
}

members! { Intl: "DateTimeFormat" => Member::builtin(&DATE_TIME_FORMAT) }
members! { DateTimeFormat: "supportedLocalesOf" => Member::method(1, |args: &Args| Service::Formatting.supported(args)) }

members! { DateTimeFormatPrototype:
    always "constructor" => Member::builtin(&DATE_TIME_FORMAT),
    "resolvedOptions" => Member::method(0, resolved_options),
    "formatToParts" => Member::method(1, |args: &Args| {
        // Node keeps the narrow space before "PM" in the parts, and makes it a plain one in whole strings.
        format(args.receiver("Intl.DateTimeFormat.prototype.formatToParts")?, args, "\u{202F}")?.into_array()
    }),
    "format" => Member::getter(|args: &Args| {
        let host = args.receiver::<DateTimeFormat>("Intl.DateTimeFormat.prototype.format")?;
        bound(host, 1, |args: &Args| format(captured(args)?, args, " ")?.into_string())
    }),
    [toStringTag] => Member::tag("Intl.DateTimeFormat"),
}

impl Caller {
    fn name(self) -> &'static str {
        match self {
            Self::Whole => "Date.prototype.toLocaleString",
            Self::Day => "Date.prototype.toLocaleDateString",
            Self::Time => "Date.prototype.toLocaleTimeString",
            Self::Constructor => "Intl.DateTimeFormat",
        }
    }
}

fn to_locale_string(args: &Args, caller: Caller) -> JsResult {
    match time_value(args.this).ok_or_else(|| incompatible_receiver(caller.name(), args.this))? {
        time if time.is_nan() => Ok("Invalid Date".into()),
        time => DateTimeFormat::new(args, caller)?.write(time, " ").into_string(),
    }
}

fn construct(args: &Args) -> JsResult {
    Ok(Host::new(args.instance_prototype(&PROTOTYPE)?, DateTimeFormat::new(args, Caller::Constructor)?).into())
}

fn format(host: Host<DateTimeFormat>, args: &Args, narrow_space: &str) -> JsResult<Parts> {
    let time = time_clip(args.at(0).defined().map_or_else(|| Ok(now()), Value::to_number)?);
    if time.is_nan() { Err(range_error!("Invalid time value")) } else { Ok(host.borrow().write(time, narrow_space)) }
}

fn resolved_options(args: &Args) -> JsResult {
    let host = args.receiver::<DateTimeFormat>("Intl.DateTimeFormat.prototype.resolvedOptions")?;
    let format = host.borrow();
    let fields = if format.date_style.or(format.time_style).is_some() { Fields::default() } else { format.fields };
    let hour_cycle = format.fields.hour.and(Some(format.hour_cycle));
    resolved(&[
        ("locale", format.locale.into()),
        ("calendar", "gregory".into()),
        ("numberingSystem", "latn".into()),
        ("timeZone", format.zone.name.as_str().into()),
        ("hourCycle", or_undefined(hour_cycle)),
        ("hour12", or_undefined(hour_cycle.map(|_| format.has_half_days()))),
        ("weekday", or_undefined(fields.weekday)),
        ("era", or_undefined(fields.era)),
        ("year", or_undefined(fields.year)),
        ("month", or_undefined(fields.month)),
        ("day", or_undefined(fields.day)),
        ("hour", or_undefined(fields.hour)),
        ("minute", or_undefined(fields.minute)),
        ("second", or_undefined(fields.second)),
        ("fractionalSecondDigits", or_undefined(fields.fraction_digits)),
        ("timeZoneName", or_undefined(fields.zone_name)),
        ("dateStyle", or_undefined(format.date_style)),
        ("timeStyle", or_undefined(format.time_style)),
    ])
}

impl Fields {
    fn read(options: Options) -> JsResult<Self> {
        options.only("dayPeriod", "")?;
        let fields = Self {
            weekday: options.choice("weekday", TEXT)?,
            era: options.choice("era", TEXT)?,
            year: options.choice("year", NUMBER)?,
            month: options.choice("month", "2-digit numeric narrow short long")?,
            day: options.choice("day", NUMBER)?,
            hour: options.choice("hour", NUMBER)?,
            minute: options.choice("minute", NUMBER)?,
            second: options.choice("second", NUMBER)?,
            fraction_digits: options.integer("fractionalSecondDigits", 1, 3)?,
            zone_name: options.choice("timeZoneName", "short long shortOffset longOffset shortGeneric longGeneric")?,
        };
        match fields.zone_name {
            Some(name @ ("shortGeneric" | "longGeneric")) => Err(options.unsupported("timeZoneName", name.into())),
            _ => Ok(fields),
        }
    }

    fn of_styles(date: Width, time: Width) -> Self {
        let (year, month) = match date {
            Some("short") => ("2-digit", "numeric"),
            Some("medium") => ("numeric", "short"),
            _ => ("numeric", "long"),
        };
        Self {
            weekday: date.filter(|&style| style == "full").and(Some("long")),
            year: date.and(Some(year)),
            month: date.and(Some(month)),
            day: date.and(NUMERIC),
            hour: time.and(NUMERIC),
            minute: time.and(NUMERIC),
            second: time.filter(|&style| style != "short").and(NUMERIC),
            zone_name: time
                .and_then(|style| [("full", "long"), ("long", "short")].iter().find(|pair| pair.0 == style))
                .map(|pair| pair.1),
            ..Self::default()
        }
    }

    fn has_date(&self) -> bool {
        self.weekday.or(self.year).or(self.month).or(self.day).is_some()
    }

    fn has_time(&self) -> bool {
        self.hour.or(self.minute).or(self.second).is_some() || self.fraction_digits.is_some()
    }

    fn add_defaults(&mut self, caller: Caller) {
        let suffices = caller != Caller::Time && self.has_date() || caller != Caller::Day && self.has_time();
        if !suffices && caller != Caller::Time {
            (self.year, self.month, self.day) = (NUMERIC, NUMERIC, NUMERIC);
        }
        if !suffices && matches!(caller, Caller::Whole | Caller::Time) {
            (self.hour, self.minute, self.second) = (NUMERIC, NUMERIC, NUMERIC);
        }
    }

    /// A clock's fields have the widths of the locale's patterns, whatever was asked for.
    fn pad_clock(&mut self, has_half_days: bool) {
        let is_alone = [self.hour, self.minute, self.second].iter().flatten().count() == 1;
        let width = if is_alone { NUMERIC } else { Some("2-digit") };
        (self.minute, self.second) = (self.minute.and(width), self.second.and(width));
        if !has_half_days {
            self.hour = self.hour.and(Some("2-digit"));
        }
    }
}

impl DateTimeFormat {
    /// From the first two arguments.
    #[inline(never)]
    fn new(args: &Args, caller: Caller) -> JsResult<Self> {
        let (locale, options) = (Service::Formatting.resolve(args.at(0))?, Options::new(args.at(1), caller.name())?);
        options.only("calendar", "gregory")?;
        options.only("numberingSystem", "latn")?;
        let hour_cycle = match (options.flag("hour12")?, options.choice_or_first("hourCycle", "h12 h11 h23 h24")?) {
            (Some(true), _) => "h12",
            (Some(false), _) => "h23",
            (None, cycle) => cycle,
        };
        let named = |name: JsString| {
            Zone::named(&name.to_utf8()).ok_or_else(|| range_error!("Invalid time zone specified: ", name))
        };
        let zone = options
            .get("timeZone")?
            .map_or_else(|| Ok(Zone::local()), |name| named(name.to_js_string()?).map(Rc::new))?;
        let mut fields = Fields::read(options)?;
        let (date_style, time_style) = (options.choice("dateStyle", STYLES)?, options.choice("timeStyle", STYLES)?);
        match (date_style, time_style, caller) {
            (None, None, _) => fields.add_defaults(caller),
            _ if fields.has_date() || fields.has_time() || fields.era.or(fields.zone_name).is_some() => {
                return Err(type_error!("Invalid option : option"));
            }
            (Some(_), _, Caller::Time) => return Err(type_error!("Invalid option : dateStyle")),
            (_, Some(_), Caller::Day) => return Err(type_error!("Invalid option : timeStyle")),
            _ => fields = Fields::of_styles(date_style, time_style),
        }
        let mut format = Self { locale, zone, hour_cycle, fields, date_style, time_style };
        format.fields.pad_clock(format.has_half_days());
        Ok(format)
    }

    fn has_half_days(&self) -> bool {
        matches!(self.hour_cycle, "h11" | "h12")
    }
}
