//! The getters and setters.

use chad_core::{Args, JsResult, Member, Value, members};

use crate::calendar::{
    DATE, HOUR, MILLISECOND, MINUTE, MONTH, SECOND, YEAR, compose, full_year, split, time_clip, weekday,
};
use crate::{Zone, receiver, time_of};

/// A zone, as the way from universal time to its own and back.
type Clock = (fn(f64) -> f64, fn(f64) -> f64);

const LOCAL: Clock = (|time| Zone::local().to_local(time), |time| Zone::local().to_universal(time));
const UTC: Clock = (|time| time, |time| time);

macro_rules! getter {
    ($clock:ident, $field:ident) => {
        getter!(|time| split($clock.0(time))[$field])
    };
    ($read:expr) => {
        Member::method(0, |args: &Args| {
            let time = time_of(args.this)?;
            Ok(if time.is_nan() { Value::NAN } else { $read(time).into() })
        })
    };
}

/// It takes the fields from the first to the last, of which all but the first may be left out.
macro_rules! setter {
    ($clock:ident, $first:ident..=$last:ident) => {
        Member::method(($last - $first + 1) as u8, |args: &Args| set(args, $clock, $first, $last, |first| first))
    };
}

members! { DatePrototype:
    "getDate" => getter!(LOCAL, DATE),
    "setDate" => setter!(LOCAL, DATE..=DATE),
    "getDay" => getter!(|time| weekday(LOCAL.0(time))),
    "getFullYear" => getter!(LOCAL, YEAR),
    "setFullYear" => setter!(LOCAL, YEAR..=DATE),
    "getHours" => getter!(LOCAL, HOUR),
    "setHours" => setter!(LOCAL, HOUR..=MILLISECOND),
    "getMilliseconds" => getter!(LOCAL, MILLISECOND),
    "setMilliseconds" => setter!(LOCAL, MILLISECOND..=MILLISECOND),
    "getMinutes" => getter!(LOCAL, MINUTE),
    "setMinutes" => setter!(LOCAL, MINUTE..=MILLISECOND),
    "getMonth" => getter!(LOCAL, MONTH),
    "setMonth" => setter!(LOCAL, MONTH..=DATE),
    "getSeconds" => getter!(LOCAL, SECOND),
    "setSeconds" => setter!(LOCAL, SECOND..=MILLISECOND),
    "getTime" => getter!(|time: f64| time),
    "setTime" => Member::method(1, set_time),
    "getTimezoneOffset" => getter!(|time| (time - LOCAL.0(time)) as i32 / 60_000),
    "getUTCDate" => getter!(UTC, DATE),
    "setUTCDate" => setter!(UTC, DATE..=DATE),
    "getUTCDay" => getter!(weekday),
    "getUTCFullYear" => getter!(UTC, YEAR),
    "setUTCFullYear" => setter!(UTC, YEAR..=DATE),
    "getUTCHours" => getter!(UTC, HOUR),
    "setUTCHours" => setter!(UTC, HOUR..=MILLISECOND),
    "getUTCMilliseconds" => getter!(UTC, MILLISECOND),
    "setUTCMilliseconds" => setter!(UTC, MILLISECOND..=MILLISECOND),
    "getUTCMinutes" => getter!(UTC, MINUTE),
    "setUTCMinutes" => setter!(UTC, MINUTE..=MILLISECOND),
    "getUTCMonth" => getter!(UTC, MONTH),
    "setUTCMonth" => setter!(UTC, MONTH..=DATE),
    "getUTCSeconds" => getter!(UTC, SECOND),
    "setUTCSeconds" => setter!(UTC, SECOND..=MILLISECOND),
    "getYear" => getter!(|time| split(LOCAL.0(time))[YEAR] - 1900),
    "setYear" => Member::method(1, |args: &Args| set(args, LOCAL, YEAR, YEAR, full_year)),
}

fn set_time(args: &Args) -> JsResult {
    let (date, time) = (receiver(args)?, time_clip(args.at(0).to_number()?));
    date.borrow().0.set(time);
    Ok(time.into())
}

#[inline(never)]
fn set(args: &Args, (to_local, to_universal): Clock, first: usize, last: usize, adjust: fn(f64) -> f64) -> JsResult {
    let date = receiver(args)?;
    let time = date.borrow().0.get();
    let mut fields = split(if time.is_nan() { 0.0 } else { to_local(time) }).map(f64::from);
    fields[first] = adjust(args.at(0).to_number()?);
    for (field, value) in fields[first + 1..=last].iter_mut().zip(args.rest(1)) {
        *field = value.to_number()?;
    }
    // Only a year makes an invalid date valid again.
    if time.is_nan() && first != YEAR {
        return Ok(Value::NAN);
    }
    let time = time_clip(to_universal(compose(fields)));
    date.borrow().0.set(time);
    Ok(time.into())
}
