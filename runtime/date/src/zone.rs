//! Time zones, read from the system's database.

use std::cell::Cell;
use std::ffi::{CStr, CString};
use std::mem::ManuallyDrop;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

use chad_core::TIME_ZONE_CHANGED;
use jiff::Timestamp;
use jiff::tz::{Offset, TimeZone};

use crate::calendar::{DAY, DAYS_IN_CYCLE, MAX_TIME};

const FOLDERS: [&str; 3] = ["/usr/share/zoneinfo/", "/usr/share/lib/zoneinfo/", "/etc/zoneinfo/"];
const SYSTEM_ZONE: &CStr = c"/etc/localtime";
/// Real files have a few thousand bytes.
const MAX_FILE: usize = 1 << 16;

pub struct Zone {
    /// As the database has it, such as `Europe/Paris`.
    pub name: String,
    pub(crate) rules: TimeZone,
}

impl Zone {
    /// The zone that `TZ` names, or else the system's, or else UTC.
    #[inline]
    pub fn local() -> Rc<Self> {
        thread_local!(static LOCAL: Cell<Option<ManuallyDrop<Rc<Zone>>>> = const { Cell::new(None) });
        let known = LOCAL.take().map(ManuallyDrop::into_inner).filter(|_| !TIME_ZONE_CHANGED.load(Relaxed));
        let zone = known.unwrap_or_else(|| {
            TIME_ZONE_CHANGED.store(false, Relaxed);
            Rc::new(Self::from_environment().unwrap_or_else(|| Self::fixed("UTC", Offset::UTC)))
        });
        LOCAL.set(Some(ManuallyDrop::new(zone.clone())));
        zone
    }

    #[cold]
    fn from_environment() -> Option<Self> {
        let Some(setting) = std::env::var_os("TZ") else { return Self::from_file(SYSTEM_ZONE) };
        let setting = setting.to_str()?.trim_start_matches(':');
        if setting.starts_with('/') {
            return Self::from_file(&CString::new(setting).ok()?);
        }
        let by_rule = || Some(Self { name: setting.into(), rules: TimeZone::posix(setting).ok()? });
        let zone = Self::named(setting).or_else(by_rule);
        if zone.is_none() && !setting.is_empty() {
            report_missing(setting);
        }
        zone
    }

    fn fixed(name: &str, offset: Offset) -> Self {
        Self { name: name.into(), rules: TimeZone::fixed(offset) }
    }

    /// By its name in the database, or as `UTC` or an offset such as `+05:30`, which need no database.
    pub fn named(name: &str) -> Option<Self> {
        if ["UTC", "GMT", "Etc/UTC", "Etc/GMT"].iter().any(|known| known.eq_ignore_ascii_case(name)) {
            return Some(Self::fixed("UTC", Offset::UTC));
        }
        if let [sign @ (b'+' | b'-'), a @ b'0'..=b'2', b @ b'0'..=b'9', b':', c @ b'0'..=b'5', d @ b'0'..=b'9'] =
            *name.as_bytes()
        {
            let two = |tens: u8, ones: u8| i32::from((tens - b'0') * 10 + ones - b'0');
            let seconds = Some(two(a, b) * 3600 + two(c, d) * 60).filter(|&seconds| seconds < 86_400)?;
            return Some(Self::fixed(name, Offset::from_seconds(if sign == b'-' { -seconds } else { seconds }).ok()?));
        }
        // With no dot, a name cannot lead out of the folder.
        if !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/_+-".contains(&byte)) {
            return None;
        }
        let bytes = FOLDERS.iter().find_map(|folder| read(&CString::new([folder, name].concat()).ok()?))?;
        Some(Self { name: name.into(), rules: TimeZone::tzif(name, &bytes).ok()? })
    }

    fn from_file(path: &CStr) -> Option<Self> {
        let target = read_link(path).unwrap_or_else(|| path.to_bytes().into());
        let start = target.windows(9).rposition(|part| part == b"zoneinfo/");
        let name = start.and_then(|start| str::from_utf8(&target[start + 9..]).ok()).unwrap_or("Etc/Unknown");
        if matches!(name, "UTC" | "Etc/UTC") {
            return None;
        }
        Some(Self { name: name.into(), rules: TimeZone::tzif(name, &read(path)?).ok()? })
    }

    /// In milliseconds, to add to a universal time.
    fn offset(&self, time: f64) -> f64 {
        f64::from(self.rules.to_offset(instant(time)).seconds()) * 1000.0
    }

    /// LocalTime, for a valid time.
    pub fn to_local(&self, time: f64) -> f64 {
        time + self.offset(time)
    }

    /// UTC. A time that the clocks skip or repeat is read with the offset from before the change.
    pub fn to_universal(&self, local: f64) -> f64 {
        if local.is_nan() || local.abs() > MAX_TIME + DAY as f64 {
            return f64::NAN;
        }
        let offsets = [local - DAY as f64, local + DAY as f64].map(|time| self.offset(time));
        local - offsets.into_iter().find(|offset| self.offset(local - offset) == *offset).unwrap_or(offsets[0])
    }
}

/// An instant under the same rules as the time, moved by whole cycles into the years that `jiff` has.
pub(crate) fn instant(time: f64) -> Timestamp {
    const CYCLE: i64 = DAYS_IN_CYCLE * DAY / 1000;
    let seconds = (time as i64).div_euclid(1000);
    let near = if seconds.abs() < 16 * CYCLE { seconds } else { seconds % CYCLE + seconds.signum() * 16 * CYCLE };
    Timestamp::from_second(near).unwrap_or(Timestamp::UNIX_EPOCH)
}

#[allow(unsafe_code)]
fn report_missing(name: &str) {
    let line = ["Warning: the time zone ", name, " is not in ", FOLDERS[0], ", so local time is UTC\n"].concat();
    // SAFETY: the pointer and the length are those of the text.
    unsafe { libc::write(2, line.as_ptr().cast(), line.len()) };
}

// `std::fs` would link the formatting of its errors.

#[allow(unsafe_code)]
fn read(path: &CStr) -> Option<Vec<u8>> {
    let mut bytes = vec![0_u8; MAX_FILE];
    // SAFETY: the path ends in a NUL, the pointer and the length are the vector's, and the file is closed once.
    let length = unsafe {
        let file = libc::open(path.as_ptr(), libc::O_RDONLY | libc::O_CLOEXEC | libc::O_NONBLOCK);
        if file < 0 {
            return None;
        }
        let length = libc::read(file, bytes.as_mut_ptr().cast(), bytes.len());
        libc::close(file);
        length
    };
    bytes.truncate(length.try_into().ok()?);
    Some(bytes)
}

#[allow(unsafe_code)]
fn read_link(path: &CStr) -> Option<Vec<u8>> {
    let mut target = vec![0_u8; libc::PATH_MAX as usize];
    // SAFETY: the path ends in a NUL, and the pointer and the length are the vector's.
    let length = unsafe { libc::readlink(path.as_ptr(), target.as_mut_ptr().cast(), target.len()) };
    target.truncate(length.try_into().ok()?);
    Some(target)
}
