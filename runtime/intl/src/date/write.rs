//! Writes a date in the patterns of American English.

use chad_date::calendar::{DATE, HOUR, MILLISECOND, MINUTE, MONTH, MONTHS, SECOND, WEEKDAYS, YEAR, split, weekday};
use chad_date::push_padded;

use super::{DateTimeFormat, Fields, Width};
use crate::parts::Parts;

struct Writer<'a> {
    parts: Parts,
    /// What goes before the next field, unless that is the first.
    separator: &'a str,
}

impl<'a> Writer<'a> {
    fn separate(&mut self) {
        if !self.parts.text.is_empty() {
            self.parts.push("literal", self.separator);
        }
    }

    fn number(&mut self, kind: &'static str, width: Width, number: i32, next: &'a str) {
        let Some(width) = width else { return };
        self.separate();
        let (number, digits) = if width == "2-digit" { (number % 100, 2) } else { (number, 1) };
        push_padded(&mut self.parts.text, number, digits);
        self.parts.close(kind);
        self.separator = next;
    }

    fn word(&mut self, kind: &'static str, width: Width, word: &str, next: &'a str) {
        let Some(width) = width else { return };
        self.separate();
        let length = match width {
            "narrow" => 1,
            "short" => 3,
            _ => word.len(),
        };
        self.parts.push(kind, word.get(..length).unwrap_or(word));
        self.separator = next;
    }

    fn date(&mut self, fields: &Fields, local: f64) {
        let (values, weekday) = (split(local), WEEKDAYS[weekday(local)]);
        let is_numeric = matches!(fields.month, Some("numeric" | "2-digit"));
        let leads = fields.month.and(fields.day).is_some();
        self.word("weekday", fields.weekday.filter(|_| leads), weekday, ", ");
        if is_numeric {
            self.number("month", fields.month, values[MONTH] + 1, "/");
        } else {
            self.word("month", fields.month, MONTHS[values[MONTH] as usize], " ");
        }
        self.number("day", fields.day, values[DATE], if is_numeric { "/" } else { ", " });
        let (year, eras) = match values[YEAR] {
            year @ 1.. => (year, ["AD", "Anno Domini"]),
            year => (1 - year, ["BC", "Before Christ"]),
        };
        self.number("year", fields.year, year, " ");
        self.separator = " ";
        self.word("era", fields.era, eras[usize::from(fields.era == Some("long"))], " ");
        self.word("weekday", fields.weekday.filter(|_| !leads), weekday, " ");
    }
}

impl DateTimeFormat {
    pub(super) fn write(&self, time: f64, narrow_space: &str) -> Parts {
        let (fields, zone) = (&self.fields, &self.zone);
        let local = zone.to_local(time);
        let values = split(local);
        let mut writer = Writer { parts: Parts::default(), separator: "" };
        writer.date(fields, local);
        writer.separator = match fields.month {
            Some("long") => " at ",
            None if fields.year.or(fields.day).is_none() => " ",
            _ => ", ",
        };

        let hour = match self.hour_cycle {
            "h11" => values[HOUR] % 12,
            "h12" => (values[HOUR] + 11) % 12 + 1,
            "h24" => (values[HOUR] + 23) % 24 + 1,
            _ => values[HOUR],
        };
        writer.number("hour", fields.hour, hour, ":");
        writer.number("minute", fields.minute, values[MINUTE], ":");
        writer.number("second", fields.second, values[SECOND], ".");
        if let Some(digits) = fields.fraction_digits.map(i32::unsigned_abs) {
            writer.separate();
            push_padded(&mut writer.parts.text, values[MILLISECOND] / 10_i32.pow(3 - digits), digits);
            writer.parts.close("fractionalSecond");
        }
        if fields.has_time() {
            writer.separator = " ";
        }
        if fields.hour.is_some() && self.has_half_days() {
            writer.parts.push("literal", narrow_space);
            writer.parts.push("dayPeriod", if values[HOUR] < 12 { "AM" } else { "PM" });
        }
        if let Some(width) = fields.zone_name {
            writer.separate();
            match width {
                "short" | "long" => zone.write_name(time, width == "long", &mut writer.parts.text),
                _ => zone.write_offset(time, width == "longOffset", &mut writer.parts.text),
            }
            writer.parts.close("timeZoneName");
        }
        writer.parts
    }
}
