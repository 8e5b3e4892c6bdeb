//! The English names of the time zones where most people live. Any other is named by its offset.

use chad_core::StringBuilder;

use crate::format::push_padded;
use crate::zone::instant;
use crate::{Zone, now};

/// Each line has the database's abbreviation, the offset in minutes, and the name before "Time". Where the database
/// has only a number, the zone's own name stands first.
const NAMES: &str = "\
UTC 0 Coordinated Universal\nGMT 0 Greenwich Mean\nBST 60 British Summer\nIST 60 Irish Standard\n\
WET 0 Western European Standard\nWEST 60 Western European Summer\n\
CET 60 Central European Standard\nCEST 120 Central European Summer\n\
EET 120 Eastern European Standard\nEEST 180 Eastern European Summer\nMSK 180 Moscow Standard\n\
NST -210 Newfoundland Standard\nNDT -150 Newfoundland Daylight\nAST -240 Atlantic Standard\nADT -180 Atlantic Daylight\n\
EST -300 Eastern Standard\nEDT -240 Eastern Daylight\nCST -360 Central Standard\nCDT -300 Central Daylight\n\
MST -420 Mountain Standard\nMDT -360 Mountain Daylight\nPST -480 Pacific Standard\nPDT -420 Pacific Daylight\n\
AKST -540 Alaska Standard\nAKDT -480 Alaska Daylight\nHST -600 Hawaii-Aleutian Standard\n\
WAT 60 West Africa Standard\nCAT 120 Central Africa\nSAST 120 South Africa Standard\nEAT 180 East Africa\n\
IST 120 Israel Standard\nIDT 180 Israel Daylight\nPKT 300 Pakistan Standard\nIST 330 India Standard\n\
WIB 420 Western Indonesia\nAsia/Taipei 480 Taiwan Standard\nCST 480 China Standard\nHKT 480 Hong Kong Standard\n\
PST 480 Philippine Standard\nJST 540 Japan Standard\nKST 540 Korean Standard\nAWST 480 Australian Western Standard\n\
ACST 570 Australian Central Standard\nACDT 630 Australian Central Daylight\n\
AEST 600 Australian Eastern Standard\nAEDT 660 Australian Eastern Daylight\n\
NZST 720 New Zealand Standard\nNZDT 780 New Zealand Daylight\n\
America/Sao_Paulo -180 Brasilia Standard\nAmerica/Argentina/Buenos_Aires -180 Argentina Standard\n\
America/Bogota -300 Colombia Standard\nAmerica/Lima -300 Peru Standard\nAsia/Dubai 240 Gulf Standard\n\
Asia/Riyadh 180 Arabian Standard\nAsia/Tehran 210 Iran Standard\nAsia/Dhaka 360 Bangladesh Standard\n\
Asia/Bangkok 420 Indochina\nAsia/Ho_Chi_Minh 420 Indochina\nAsia/Singapore 480 Singapore Standard";

/// American English abbreviates only the zones from the Atlantic's to Hawaii's.
const ABBREVIATED: [&str; 14] =
    ["UTC", "GMT", "AST", "ADT", "EST", "EDT", "CST", "CDT", "MST", "MDT", "PST", "PDT", "AKST", "AKDT"];

impl Zone {
    /// As "Eastern Standard Time" or "GMT+05:45", or else as "EST" or "GMT+5:45".
    pub fn write_name(&self, time: f64, is_long: bool, output: &mut StringBuilder) {
        let info = self.rules.to_offset_info(instant(time));
        let (abbreviation, minutes) = (info.abbreviation(), info.offset().seconds() / 60);
        let name = NAMES.split('\n').find_map(|line| {
            let (key, rest) = line.split_once(' ')?;
            let (offset, name) = rest.split_once(' ')?;
            ((key == abbreviation || key == self.name) && offset.parse() == Ok(minutes)).then_some(name)
        });
        match name {
            Some(name) if is_long => [name, " Time"].iter().for_each(|part| output.push_str(part)),
            Some(_) if minutes <= 0 && (abbreviation == "HST" || ABBREVIATED.contains(&abbreviation)) => {
                output.push_str(abbreviation)
            }
            _ => self.write_offset(time, is_long, output),
        }
    }

    /// The long name that the zone has nowadays for standard time, or for summer time, whichever this time is in.
    pub(crate) fn write_present_name(&self, time: f64, output: &mut StringBuilder) {
        const SEASON: f64 = 91.0 * 86_400_000.0;
        let is_summer = |time: f64| self.rules.to_offset_info(instant(time)).dst().is_dst();
        let like =
            (0..4).map(|season| now() + f64::from(season) * SEASON).find(|&other| is_summer(other) == is_summer(time));
        self.write_name(like.unwrap_or(time), true, output);
    }

    /// As "GMT+05:00", or else as "GMT+5".
    pub fn write_offset(&self, time: f64, is_long: bool, output: &mut StringBuilder) {
        let minutes = (self.to_local(time) - time) as i32 / 60_000;
        output.push_str(if minutes < 0 { "GMT-" } else { "GMT+" });
        push_padded(output, minutes / 60, 1 + u32::from(is_long));
        if is_long || minutes % 60 != 0 {
            output.push_byte(b':');
            push_padded(output, minutes % 60, 2);
        }
    }
}
