//! The user and the groups that the process acts as.
#![allow(unsafe_code)]

use chad_core::*;

use crate::{errors, system};

members! { Process:
    "getuid" => Member::method(0, |_: &Args| Ok(system::user_id().into())).enumerable(),
    "geteuid" => Member::method(0, |_: &Args| Ok(system::effective_user_id().into())).enumerable(),
    "getgid" => Member::method(0, |_: &Args| Ok(system::group_id().into())).enumerable(),
    "getegid" => Member::method(0, |_: &Args| Ok(system::effective_group_id().into())).enumerable(),
    "getgroups" => Member::method(0, groups).enumerable(),
    "setuid" => Member::method(1, |args: &Args| change("setuid", libc::setuid, user(args.at(0))?)).enumerable(),
    "seteuid" => Member::method(1, |args: &Args| change("seteuid", libc::seteuid, user(args.at(0))?)).enumerable(),
    "setgid" => Member::method(1, |args: &Args| change("setgid", libc::setgid, group(args.at(0))?)).enumerable(),
    "setegid" => Member::method(1, |args: &Args| change("setegid", libc::setegid, group(args.at(0))?)).enumerable(),
    "setgroups" => Member::method(1, set_groups).enumerable(),
}

fn identify(given: Value, kind: &str, find: fn(&std::ffi::CStr) -> Option<u32>) -> JsResult<u32> {
    let Some(name) = given.as_string() else {
        return Ok(errors::require_integer("id", given, 0, u32::MAX.into())? as u32);
    };
    find(&system::c_string(name.to_utf8().as_bytes())).ok_or_else(|| {
        let thrown = error!(owners::ERROR_PROTOTYPE, kind, " identifier does not exist: ", name);
        errors::coded("ERR_UNKNOWN_CREDENTIAL", thrown)
    })
}

fn user(given: Value) -> JsResult<u32> {
    // SAFETY: the name is a C string, and the result is null or a record that is read at once.
    identify(given, "User", |name| unsafe { libc::getpwnam(name.as_ptr()).as_ref() }.map(|user| user.pw_uid))
}

fn group(given: Value) -> JsResult<u32> {
    // SAFETY: the name is a C string, and the result is null or a record that is read at once.
    identify(given, "Group", |name| unsafe { libc::getgrnam(name.as_ptr()).as_ref() }.map(|group| group.gr_gid))
}

fn outcome(call: &str, status: i32) -> JsResult {
    system::check(status).map(|_| Value::UNDEFINED).map_err(|errno| errors::failed_file_call(errno, call, &[]))
}

fn change(call: &str, function: unsafe extern "C" fn(u32) -> i32, id: u32) -> JsResult {
    // SAFETY: the function takes any number.
    outcome(call, unsafe { function(id) })
}

fn groups(_: &Args) -> JsResult {
    // SAFETY: a size of zero asks for the count, and then the size is the vector's.
    let mut ids = unsafe {
        let mut ids = vec![0; libc::getgroups(0, std::ptr::null_mut()).max(0) as usize];
        let count = libc::getgroups(ids.len() as i32, ids.as_mut_ptr());
        ids.truncate(count.max(0) as usize);
        ids
    };
    if !ids.contains(&system::effective_group_id()) {
        ids.push(system::effective_group_id());
    }
    Ok(ids.into_iter().map(Value::from).collect::<List>().into_array().into())
}

fn set_groups(args: &Args) -> JsResult {
    args.at(0).as_array().ok_or_else(|| errors::invalid_type("groups", "an instance of Array", args.at(0)))?;
    let ids = args.at(0).to_list()?.iter().map(|&given| group(given)).collect::<JsResult<Vec<u32>>>()?;
    // SAFETY: the pointer and the length are those of the vector.
    outcome("setgroups", unsafe { libc::setgroups(ids.len() as _, ids.as_ptr()) })
}
