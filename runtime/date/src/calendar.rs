//! The Gregorian calendar, over all the 547,000 years that a date can be in. `jiff` stops at the year 9999.

use chad_core::number::to_integer;

pub const DAY: i64 = 86_400_000;
/// The calendar repeats, weekdays included, after 400 years.
pub const DAYS_IN_CYCLE: i64 = 146_097;
pub const MAX_TIME: f64 = 8.64e15;
/// From 1 March of the year zero to 1970. Years that start in March have their leap day last.
const DAYS_TO_EPOCH: i64 = 719_468;

pub const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
pub const WEEKDAYS: [&str; 7] = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

// The places of the fields. The month counts from zero.
pub const YEAR: usize = 0;
pub const MONTH: usize = 1;
pub const DATE: usize = 2;
pub const HOUR: usize = 3;
pub const MINUTE: usize = 4;
pub const SECOND: usize = 5;
pub const MILLISECOND: usize = 6;

/// The fields of a valid time.
#[inline]
pub fn split(time: f64) -> [i32; 7] {
    let (days, clock) = ((time as i64).div_euclid(DAY) + DAYS_TO_EPOCH, (time as i64).rem_euclid(DAY) as i32);
    let (cycle, day) = (days.div_euclid(DAYS_IN_CYCLE) as i32, days.rem_euclid(DAYS_IN_CYCLE) as i32);
    let year = (day - day / 1460 + day / 36_524 - day / 146_096) / 365;
    let day = day - (year * 365 + year / 4 - year / 100);
    let month = (day * 5 + 2) / 153;
    let (year, date) = (cycle * 400 + year + i32::from(month >= 10), day - (month * 153 + 2) / 5 + 1);
    [year, (month + 2) % 12, date, clock / 3_600_000, clock / 60_000 % 60, clock / 1000 % 60, clock % 1000]
}

/// Zero is Sunday.
pub fn weekday(time: f64) -> usize {
    ((time as i64).div_euclid(DAY) + 4).rem_euclid(7) as usize
}

/// MakeDate of MakeDay and MakeTime. Fields out of their ranges carry over.
pub fn compose(fields: [f64; 7]) -> f64 {
    let [year, month, date, hour, minute, second, millisecond] = fields.map(to_integer);
    if !fields.iter().all(|field| field.is_finite()) || year.abs() > 1e6 || month.abs() > 1e7 {
        return f64::NAN;
    }
    let months = year as i64 * 12 + month as i64 - 2;
    let (year, month) = (months.div_euclid(12), months.rem_euclid(12));
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    let days = year * 365 + leap_days + (month * 153 + 2) / 5 - DAYS_TO_EPOCH;
    (days as f64 + date - 1.0) * DAY as f64 + (hour * 3_600_000.0 + minute * 60_000.0 + second * 1000.0 + millisecond)
}

/// TimeClip.
pub fn time_clip(time: f64) -> f64 {
    if time.abs() <= MAX_TIME { to_integer(time) } else { f64::NAN }
}

/// MakeFullYear.
pub fn full_year(year: f64) -> f64 {
    if year > -1.0 && year < 100.0 { 1900.0 + to_integer(year) } else { year }
}
