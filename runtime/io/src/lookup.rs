//! Host names, by the C library's resolver.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString};

use chad_core::*;
use chad_host::system::c_string;

use crate::run_blocking;
use crate::socket::Address;

members! { IoBinding:
    "lookUpHost" => Member::method(4, look_up),
    "lookUpService" => Member::method(3, look_up_service),
    "lookUpHints" => Member::lazy(|| {
        Array::from_slice(&[libc::AI_ADDRCONFIG.into(), libc::AI_ALL.into(), libc::AI_V4MAPPED.into()]).into()
    }),
}

/// A name, a family (0, 4 or 6), hints and a callback.
fn look_up(args: &Args) -> JsResult {
    let name = c_string(args.at(0).to_js_string()?.to_utf8().as_bytes());
    let family = match args.at(1).to_int32()? {
        4 => libc::AF_INET,
        6 => libc::AF_INET6,
        _ => libc::AF_UNSPEC,
    };
    let hints = args.at(2).to_int32()?;
    run_blocking(args.at(3), move || resolve(&name, family, hints), answer).map(Value::from)
}

/// An address, a port and a callback.
fn look_up_service(args: &Args) -> JsResult {
    let address = Address::internet(&args.at(0).to_js_string()?.to_utf8(), args.at(1).to_uint32()? as u16);
    run_blocking(args.at(2), move || name_of(address.map_err(|_| libc::EAI_NONAME)?), answer).map(Value::from)
}

fn answer(callback: Value, result: Result<Vec<CString>, i32>) -> JsResult {
    let (code, errno) = match result {
        Ok(texts) => {
            let texts: List = texts.iter().map(|text| JsString::from_latin1(text.as_bytes()).into()).collect();
            return callback.call(Value::UNDEFINED, &[Value::UNDEFINED, 0.into(), texts.into_array().into()]);
        }
        Err(libc::EAI_AGAIN) => ("EAI_AGAIN", -3001),
        Err(libc::EAI_BADFLAGS) => ("EAI_BADFLAGS", -3002),
        Err(libc::EAI_FAIL | libc::EAI_SYSTEM) => ("EAI_FAIL", -3004),
        Err(libc::EAI_MEMORY) => ("EAI_MEMORY", -3006),
        Err(libc::EAI_NODATA) => ("ENOTFOUND", -3007),
        Err(_) => ("ENOTFOUND", -3008),
    };
    callback.call(Value::UNDEFINED, &[code.into(), errno.into()])
}

fn resolve(name: &CStr, family: i32, flags: i32) -> Result<Vec<CString>, i32> {
    // SAFETY: zeros are a valid `addrinfo`, and the list is read only between the calls that make and free it.
    unsafe {
        let hints =
            libc::addrinfo { ai_family: family, ai_flags: flags, ai_socktype: libc::SOCK_STREAM, ..std::mem::zeroed() };
        let mut list = std::ptr::null_mut();
        match libc::getaddrinfo(name.as_ptr(), std::ptr::null(), &hints, &mut list) {
            0 => {}
            failure => return Err(failure),
        }
        let addresses = std::iter::successors(list.as_ref(), |entry| entry.ai_next.as_ref())
            .filter_map(|entry| Address::copied(entry.ai_addr, entry.ai_addrlen).host())
            .collect();
        libc::freeaddrinfo(list);
        Ok(addresses)
    }
}

/// The host and the service.
fn name_of(address: Address) -> Result<Vec<CString>, i32> {
    let (mut host, mut service) = ([0u8; 1025], [0u8; 32]);
    let (pointer, length) = address.raw();
    // SAFETY: each pointer comes with its own length.
    let status = unsafe {
        let (host, service) = (host.as_mut_ptr().cast(), service.as_mut_ptr().cast());
        libc::getnameinfo(pointer, length, host, 1025, service, 32, libc::NI_NAMEREQD)
    };
    if status == 0 { Ok(vec![c_string(&host), c_string(&service)]) } else { Err(status) }
}
