//! The value of a `Date` header.

use chad_host::system;

pub type DateText = [u8; 29];

/// Whole seconds since 1970.
pub fn unix_seconds() -> i64 {
    system::nanoseconds(libc::CLOCK_REALTIME).max(0) / 1_000_000_000
}

/// Such as "Sun, 06 Nov 1994 08:49:37 GMT".
pub fn date_text(seconds: i64) -> DateText {
    let (days, time) = (seconds / 86_400, seconds % 86_400);
    // Years that start in March have their leap day last, and repeat every 400.
    let (era, in_era) = ((days + 719_468) / 146_097, (days + 719_468) % 146_097);
    let year = (in_era - in_era / 1460 + in_era / 36_524 - in_era / 146_096) / 365;
    let in_year = in_era - (365 * year + year / 4 - year / 100);
    let month = (5 * in_year + 2) / 153;
    let (day, year) = (in_year - (153 * month + 2) / 5 + 1, era * 400 + year + i64::from(month >= 10));

    let mut text = *b"Day, 00 Mon 0000 00:00:00 GMT";
    text[..3].copy_from_slice(&b"ThuFriSatSunMonTueWed"[(days % 7) as usize * 3..][..3]);
    text[8..11].copy_from_slice(&b"MarAprMayJunJulAugSepOctNovDecJanFeb"[month as usize * 3..][..3]);
    let pairs =
        [(5, day), (12, year / 100 % 100), (14, year % 100), (17, time / 3600), (20, time / 60 % 60), (23, time % 60)];
    for (at, number) in pairs {
        (text[at], text[at + 1]) = (b'0' + (number / 10) as u8, b'0' + (number % 10) as u8);
    }
    text
}
