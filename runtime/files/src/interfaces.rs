//! The machine's network interfaces, and the priorities of processes.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr};

use chad_core::*;
use chad_host::errors;

use crate::machine::text;

members! { MachineBinding:
    "interfaceAddresses" => Member::method(0, addresses),
    "readPriority" => Member::method(1, read_priority),
    "writePriority" => Member::method(2, write_priority),
}

fn last_errno() -> i32 {
    io::Error::last_os_error().raw_os_error().unwrap_or(0)
}

/// The addresses of the interfaces that are running, with a hardware address as the family "link".
fn addresses(_: &Args) -> JsResult {
    let mut first = std::ptr::null_mut();
    // SAFETY: it stores a list there, which is freed below.
    if unsafe { libc::getifaddrs(&mut first) } != 0 {
        return Err(errors::failed_call(last_errno(), "uv_interface_addresses"));
    }
    let (mut rows, mut next) = (List::<Value>::new(), first);
    // SAFETY: each link is null or an entry of that list.
    while let Some(entry) = unsafe { next.as_ref() } {
        let running = (libc::IFF_UP | libc::IFF_RUNNING) as u32;
        if entry.ifa_flags & running == running && !entry.ifa_addr.is_null() {
            // SAFETY: the entry is the system's, and has an address.
            unsafe { describe(entry) }.into_iter().for_each(|row| rows.push(row.into()));
        }
        next = entry.ifa_next;
    }
    // SAFETY: nothing refers to the list any more.
    unsafe { libc::freeifaddrs(first) };
    Ok(rows.into_array().into())
}

/// # Safety
/// The entry must come from `getifaddrs`, and have an address.
unsafe fn describe(entry: &libc::ifaddrs) -> Option<Object> {
    // SAFETY: the family says what the address is, and the mask is null or of the same kind.
    let (family, address, netmask, prefix, scope) = unsafe {
        match i32::from((*entry.ifa_addr).sa_family) {
            libc::AF_INET => {
                let bits = |at: *mut libc::sockaddr| {
                    at.cast::<libc::sockaddr_in>().as_ref().map_or(0, |it| u32::from_be(it.sin_addr.s_addr))
                };
                let (address, mask) = (Ipv4Addr::from(bits(entry.ifa_addr)), bits(entry.ifa_netmask));
                ("IPv4", address.to_string(), Ipv4Addr::from(mask).to_string(), mask.count_ones(), 0)
            }
            libc::AF_INET6 => {
                let full = |at: *mut libc::sockaddr| at.cast::<libc::sockaddr_in6>().as_ref();
                let bits = |at| full(at).map_or(0, |it| u128::from_be_bytes(it.sin6_addr.s6_addr));
                let (address, mask) = (Ipv6Addr::from(bits(entry.ifa_addr)), bits(entry.ifa_netmask));
                let scope = full(entry.ifa_addr)?.sin6_scope_id;
                ("IPv6", address.to_string(), Ipv6Addr::from(mask).to_string(), mask.count_ones(), scope)
            }
            _ => {
                let digit = |value: u8| char::from(b"0123456789abcdef"[usize::from(value & 15)]);
                let pairs = hardware_address(entry.ifa_addr)?.map(|it| String::from_iter([digit(it >> 4), digit(it)]));
                ("link", pairs.join(":"), String::new(), 0, 0)
            }
        }
    };
    let row = Object::new();
    // SAFETY: the name is a C string.
    row.init(key!("name"), unsafe { text(entry.ifa_name) });
    row.init(key!("family"), family);
    row.init(key!("address"), &*address);
    row.init(key!("netmask"), &*netmask);
    row.init(key!("prefix"), prefix);
    row.init(key!("scopeid"), scope);
    row.init(key!("internal"), entry.ifa_flags & libc::IFF_LOOPBACK as u32 != 0);
    Some(row)
}

/// # Safety
/// The address must come from `getifaddrs`.
#[cfg(target_os = "linux")]
unsafe fn hardware_address(address: *mut libc::sockaddr) -> Option<[u8; 6]> {
    // SAFETY: the family says what it is.
    unsafe {
        let is_link = i32::from((*address).sa_family) == libc::AF_PACKET;
        is_link.then(|| (*address.cast::<libc::sockaddr_ll>()).sll_addr)?.first_chunk().copied()
    }
}

/// # Safety
/// The address must come from `getifaddrs`.
#[cfg(target_os = "macos")]
unsafe fn hardware_address(address: *mut libc::sockaddr) -> Option<[u8; 6]> {
    let link = address.cast::<libc::sockaddr_dl>();
    // SAFETY: the family says what it is, and its data holds the name and then an address of the stated length.
    unsafe {
        let is_link = i32::from((*address).sa_family) == libc::AF_LINK && (*link).sdl_alen == 6;
        is_link
            .then(|| (&raw const (*link).sdl_data).cast::<u8>().add((*link).sdl_nlen.into()).cast::<[u8; 6]>().read())
    }
}

/// The priority and an `errno`. As -1 is a priority too, a signal of 0 tells whether the process exists.
fn read_priority(args: &Args) -> JsResult {
    let process = args.at(0).to_int32()?;
    // SAFETY: both take any numbers, and signal 0 is not sent.
    let (priority, is_gone) = unsafe {
        let priority = libc::getpriority(libc::PRIO_PROCESS, process as _);
        (priority, priority == -1 && (process < 0 || libc::kill(process, 0) != 0 && last_errno() == libc::ESRCH))
    };
    Ok(Array::from_slice(&[priority.into(), if is_gone { libc::ESRCH } else { 0 }.into()]).into())
}

/// Gives an `errno`, or 0.
fn write_priority(args: &Args) -> JsResult {
    let (process, priority) = (args.at(0).to_int32()?, args.at(1).to_int32()?);
    // SAFETY: it takes any numbers.
    let status = unsafe { libc::setpriority(libc::PRIO_PROCESS, process as _, priority) };
    Ok(if status == 0 { 0 } else { last_errno() }.into())
}
