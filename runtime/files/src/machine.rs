//! Facts about the machine and the user. Where Linux keeps one in `/proc`, `node:os` reads it there.

use std::ffi::c_char;

use chad_core::*;
use chad_host::process::from_system;
use chad_host::{errors, system};

members! { MachineBinding:
    "systemNames" => Member::method(0, uname),
    "currentUser" => Member::method(0, user),
    "processorCount" => Member::method(0, |_: &Args| Ok(setting(libc::_SC_NPROCESSORS_ONLN).into())),
    "usableProcessors" => Member::method(0, |_: &Args| Ok(std::thread::available_parallelism().map_or(1, usize::from).into())),
    "totalMemory" => Member::method(0, |_: &Args| Ok((setting(libc::_SC_PHYS_PAGES) * setting(libc::_SC_PAGESIZE)).into())),
    "freeMemory" => Member::method(0, |_: &Args| Ok((free_pages() * setting(libc::_SC_PAGESIZE)).into())),
    "secondsSinceBoot" => Member::method(0, |_: &Args| Ok((system::nanoseconds(SINCE_BOOT) as f64 / 1e9).into())),
    "loadAverages" => Member::method(0, load_averages),
}

#[cfg(target_os = "linux")]
const SINCE_BOOT: libc::clockid_t = libc::CLOCK_BOOTTIME;
#[cfg(target_os = "macos")]
const SINCE_BOOT: libc::clockid_t = libc::CLOCK_MONOTONIC;

fn setting(name: i32) -> i64 {
    // SAFETY: it takes any number.
    unsafe { libc::sysconf(name) }.max(0)
}

#[cfg(target_os = "linux")]
fn free_pages() -> i64 {
    setting(libc::_SC_AVPHYS_PAGES)
}

#[cfg(target_os = "macos")]
fn free_pages() -> i64 {
    let (mut pages, mut size) = (0u32, size_of::<u32>());
    // SAFETY: the name is a C string, and the size is that of the number.
    unsafe {
        libc::sysctlbyname(c"vm.page_free_count".as_ptr(), (&raw mut pages).cast(), &mut size, std::ptr::null_mut(), 0)
    };
    pages.into()
}

/// # Safety
/// The pointer must be null or a C string.
pub unsafe fn text(pointer: *const c_char) -> Value {
    // SAFETY: the caller's promise.
    unsafe { system::text(pointer) }.map_or(Value::NULL, from_system)
}

fn uname(_: &Args) -> JsResult {
    // SAFETY: zeros are a valid `utsname`, and its fields are C strings before the call and after it.
    let values = unsafe {
        let mut names: libc::utsname = std::mem::zeroed();
        libc::uname(&mut names);
        [names.sysname, names.nodename, names.release, names.version, names.machine].map(|name| text(name.as_ptr()))
    };
    let keys = [key!("type"), key!("hostname"), key!("release"), key!("version"), key!("machine")];
    Ok(Object::from_entries(&keys, &values).into())
}

fn user(_: &Args) -> JsResult {
    // SAFETY: the result is null or a record of C strings, which is read before the next such call.
    let values = unsafe {
        let refuse = || errors::failed_file_call(libc::ENOENT, "uv_os_get_passwd", &[]);
        let user = libc::getpwuid(system::effective_user_id()).as_ref().ok_or_else(refuse)?;
        [user.pw_uid.into(), user.pw_gid.into(), text(user.pw_name), text(user.pw_dir), text(user.pw_shell)]
    };
    let user = Object::with_prototype(None);
    let keys = [key!("uid"), key!("gid"), key!("username"), key!("homedir"), key!("shell")];
    keys.into_iter().zip(values).for_each(|(key, value)| user.init(key, value));
    Ok(user.into())
}

fn load_averages(_: &Args) -> JsResult {
    let mut loads = [0.0; 3];
    // SAFETY: the pointer is to three numbers.
    unsafe { libc::getloadavg(loads.as_mut_ptr(), 3) };
    Ok(Array::from_slice(&loads.map(Value::from)).into())
}
