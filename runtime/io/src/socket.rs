//! TCP and Unix sockets. None blocks, and no child inherits one.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{CString, c_char, c_void};
use std::ptr::null_mut;

use chad_core::*;
use chad_host::system::{c_string, check};
use chad_tasks::Shared;

use crate::{descriptor, status};

unsafe extern "C" {
    fn inet_pton(family: i32, text: *const c_char, address: *mut c_void) -> i32;
    fn inet_ntop(family: i32, address: *const c_void, text: *mut c_char, size: libc::socklen_t) -> *const c_char;
}

#[cfg(target_os = "linux")]
const KEEP_ALIVE_DELAY: i32 = libc::TCP_KEEPIDLE;
#[cfg(target_os = "macos")]
const KEEP_ALIVE_DELAY: i32 = libc::TCP_KEEPALIVE;

/// Given up when descriptors run out, to accept a connection and turn it away.
static RESERVE: Shared<Cell<i32>> = Shared::new(Cell::new(-1));

members! { IoBinding:
    "connectSocket" => Member::method(4, |args: &Args| {
        let local = args.at(2).defined().map(|host| Address::given(host, args.at(3))).transpose()?.transpose();
        Ok(status(Address::given(args.at(0), args.at(1))?.and_then(|remote| connect(&remote, local?))))
    }),
    "listenSocket" => Member::method(5, |args: &Args| {
        let backlog = args.at(2).to_int32()?;
        let (ipv6_only, reuse_port) = (args.at(3).to_boolean(), args.at(4).to_boolean());
        Ok(status(Address::given(args.at(0), args.at(1))?.and_then(|at| listen(&at, backlog, ipv6_only, reuse_port))))
    }),
    "socketAddress" => Member::method(2, describe),
    "setSocketNoDelay" => Member::method(2, |args: &Args| {
        set_no_delay(args.at(0).to_int32()?, args.at(1).to_boolean());
        Ok(Value::UNDEFINED)
    }),
    "setSocketKeepAlive" => Member::method(3, set_keep_alive),
    "resetSocketOnClose" => Member::method(1, |args: &Args| {
        let linger = libc::linger { l_onoff: 1, l_linger: 0 };
        set_option(args.at(0).to_int32()?, libc::SOL_SOCKET, libc::SO_LINGER, linger);
        Ok(Value::UNDEFINED)
    }),
    "removeSocketFile" => Member::method(1, |args: &Args| {
        let path = c_string(args.at(0).to_js_string()?.to_utf8().as_bytes());
        // SAFETY: the path is a C string.
        Ok(unsafe { libc::unlink(path.as_ptr()) }.into())
    }),
    "openSocketFile" => Member::method(2, |args: &Args| {
        let (path, bits) = (c_string(args.at(0).to_js_string()?.to_utf8().as_bytes()), args.at(1).to_uint32()?);
        // SAFETY: the path is a C string, and zeros are a valid `stat`.
        Ok(status(unsafe {
            let mut file: libc::stat = std::mem::zeroed();
            check(libc::stat(path.as_ptr(), &mut file))
                .and_then(|_| check(libc::chmod(path.as_ptr(), file.st_mode | bits as libc::mode_t)))
        }))
    }),
}

#[repr(C)]
#[derive(Clone, Copy)]
union Storage {
    any: libc::sockaddr,
    v4: libc::sockaddr_in,
    v6: libc::sockaddr_in6,
    unix: libc::sockaddr_un,
    all: libc::sockaddr_storage,
}

/// Every byte of it is set, so each view of it may be read.
#[derive(Clone, Copy)]
pub struct Address {
    storage: Storage,
    length: libc::socklen_t,
}

impl Address {
    fn empty() -> Self {
        // SAFETY: zeros are a valid address of no family.
        Self { storage: unsafe { std::mem::zeroed() }, length: size_of::<Storage>() as _ }
    }

    /// With no port, the host is a path.
    fn given(host: Value, port: Value) -> JsResult<Result<Self, i32>> {
        let host = host.to_js_string()?;
        Ok(match port.defined() {
            Some(port) => Self::internet(&host.to_utf8(), port.to_uint32()? as u16),
            None => Self::unix(host.to_utf8().as_bytes()),
        })
    }

    /// The host is an IP address, perhaps with a zone.
    pub fn internet(host: &str, port: u16) -> Result<Self, i32> {
        let (host, zone) = host.split_once('%').map_or((host, None), |(host, zone)| (host, Some(zone)));
        let (text, mut address) = (c_string(host.as_bytes()), Self::empty());
        // SAFETY: the texts are C strings, and each family's address is written to the field of its size.
        unsafe {
            if inet_pton(libc::AF_INET, text.as_ptr(), (&raw mut address.storage.v4.sin_addr).cast()) == 1 {
                (address.storage.v4.sin_family, address.storage.v4.sin_port) = (libc::AF_INET as _, port.to_be());
                address.length = size_of::<libc::sockaddr_in>() as _;
                return Ok(address);
            }
            address = Self::empty();
            let v6 = &mut address.storage.v6;
            if inet_pton(libc::AF_INET6, text.as_ptr(), (&raw mut v6.sin6_addr).cast()) != 1 {
                return Err(libc::EINVAL);
            }
            let index =
                |zone: &str| zone.parse().unwrap_or_else(|_| libc::if_nametoindex(c_string(zone.as_bytes()).as_ptr()));
            (v6.sin6_family, v6.sin6_port, v6.sin6_scope_id) =
                (libc::AF_INET6 as _, port.to_be(), zone.map_or(0, index));
        }
        address.length = size_of::<libc::sockaddr_in6>() as _;
        Ok(address)
    }

    fn unix(path: &[u8]) -> Result<Self, i32> {
        let mut address = Self::empty();
        // SAFETY: see the type.
        let unix = unsafe { &mut address.storage.unix };
        if path.is_empty() || path.len() > unix.sun_path.len() {
            return Err(libc::EINVAL);
        }
        unix.sun_family = libc::AF_UNIX as _;
        unix.sun_path.iter_mut().zip(path).for_each(|(target, &byte)| *target = byte as c_char);
        // An abstract name, which starts with a NUL, is as long as the address says.
        let abstract_length = std::mem::offset_of!(libc::sockaddr_un, sun_path) + path.len();
        address.length = if path[0] == 0 { abstract_length } else { size_of::<libc::sockaddr_un>() } as _;
        Ok(address)
    }

    /// # Safety
    /// The pointer must lead to so many bytes.
    pub(crate) unsafe fn copied(source: *const libc::sockaddr, length: libc::socklen_t) -> Self {
        let mut address = Self::empty();
        address.length = address.length.min(length);
        // SAFETY: the caller's promise, and the length fits the storage.
        unsafe { (&raw mut address.storage).cast::<u8>().copy_from(source.cast(), address.length as usize) };
        address
    }

    pub(crate) fn raw(&self) -> (*const libc::sockaddr, libc::socklen_t) {
        ((&raw const self.storage).cast(), self.length)
    }

    fn family(&self) -> i32 {
        // SAFETY: see the type.
        unsafe { self.storage.any.sa_family }.into()
    }

    /// An IP address as text.
    pub(crate) fn host(&self) -> Option<CString> {
        // SAFETY: see the type.
        let (v4, v6) = unsafe { (&self.storage.v4, &self.storage.v6) };
        let source: *const c_void = match self.family() {
            libc::AF_INET => (&raw const v4.sin_addr).cast(),
            libc::AF_INET6 => (&raw const v6.sin6_addr).cast(),
            _ => return None,
        };
        let mut text = [0u8; 64];
        // SAFETY: the source is this family's address, and the size is the buffer's.
        unsafe { inet_ntop(self.family(), source, text.as_mut_ptr().cast(), text.len() as _) };
        Some(c_string(&text))
    }

    /// Both families keep it in one place.
    pub fn port(&self) -> u16 {
        // SAFETY: see the type.
        u16::from_be(unsafe { self.storage.v4.sin_port })
    }

    pub fn of(socket: i32, is_peer: bool) -> Result<Self, i32> {
        let ask = if is_peer { libc::getpeername } else { libc::getsockname };
        let mut address = Self::empty();
        // SAFETY: the length is that of the storage.
        check(unsafe { ask(socket, (&raw mut address.storage).cast(), &mut address.length) }).map(|_| address)
    }
}

fn describe(args: &Args) -> JsResult {
    let address = Address::of(args.at(0).to_int32()?, args.at(1).to_boolean()).ok();
    let Some((address, host)) = address.and_then(|address| Some((address, address.host()?))) else {
        return Ok(Value::UNDEFINED);
    };
    let family = if address.family() == libc::AF_INET { string!("IPv4") } else { string!("IPv6") };
    let values = [JsString::from_latin1(host.as_bytes()).into(), family.into(), address.port().into()];
    Ok(Object::from_entries(&[key!("address"), key!("family"), key!("port")], &values).into())
}

/// An option that the socket lacks is ignored.
fn set_option<T>(socket: i32, level: i32, name: i32, value: T) {
    // SAFETY: the pointer and the size are those of the value.
    unsafe { libc::setsockopt(socket, level, name, (&raw const value).cast(), size_of::<T>() as _) };
}

pub fn set_no_delay(socket: i32, is_on: bool) {
    set_option(socket, libc::IPPROTO_TCP, libc::TCP_NODELAY, i32::from(is_on));
}

/// A socket, whether to probe, and after how many seconds.
fn set_keep_alive(args: &Args) -> JsResult {
    let (socket, is_on, delay) = (args.at(0).to_int32()?, args.at(1).to_boolean(), args.at(2).to_int32()?);
    set_option(socket, libc::SOL_SOCKET, libc::SO_KEEPALIVE, i32::from(is_on));
    if is_on && delay > 0 {
        set_option(socket, libc::IPPROTO_TCP, KEEP_ALIVE_DELAY, delay);
        set_option(socket, libc::IPPROTO_TCP, libc::TCP_KEEPINTVL, 1i32);
        set_option(socket, libc::IPPROTO_TCP, libc::TCP_KEEPCNT, 10i32);
    }
    Ok(Value::UNDEFINED)
}

#[cfg(target_os = "linux")]
mod calls {
    const FLAGS: i32 = libc::SOCK_NONBLOCK | libc::SOCK_CLOEXEC;

    pub fn create(family: i32) -> Result<i32, i32> {
        // SAFETY: it takes any numbers.
        super::check(unsafe { libc::socket(family, libc::SOCK_STREAM | FLAGS, 0) })
    }

    pub fn accept(listener: i32) -> Result<i32, i32> {
        // SAFETY: no address is asked for.
        super::check(unsafe { libc::accept4(listener, super::null_mut(), super::null_mut(), FLAGS) })
    }
}

#[cfg(target_os = "macos")]
mod calls {
    use crate::descriptor;

    fn prepare(&socket: &i32) {
        descriptor::close_on_exec(socket);
        _ = descriptor::set_non_blocking(socket);
    }

    pub fn create(family: i32) -> Result<i32, i32> {
        // SAFETY: it takes any numbers.
        super::check(unsafe { libc::socket(family, libc::SOCK_STREAM, 0) }).inspect(prepare)
    }

    pub fn accept(listener: i32) -> Result<i32, i32> {
        // SAFETY: no address is asked for.
        super::check(unsafe { libc::accept(listener, super::null_mut(), super::null_mut()) }).inspect(prepare)
    }
}

/// A new socket, which is closed again if `prepare` fails.
fn open(address: &Address, prepare: impl FnOnce(i32) -> Result<i32, i32>) -> Result<i32, i32> {
    let socket = calls::create(address.family())?;
    prepare(socket).map(|_| socket).inspect_err(|_| descriptor::close(socket))
}

fn bind(socket: i32, address: &Address) -> Result<i32, i32> {
    set_option(socket, libc::SOL_SOCKET, libc::SO_REUSEADDR, 1i32);
    let (pointer, length) = address.raw();
    // SAFETY: the pointer and the length are those of the address.
    check(unsafe { libc::bind(socket, pointer, length) })
}

/// The socket becomes writable when the attempt has ended, and [`take_error`] then says how.
fn connect(remote: &Address, local: Option<Address>) -> Result<i32, i32> {
    open(remote, |socket| {
        local.map(|local| bind(socket, &local)).transpose()?;
        let (pointer, length) = remote.raw();
        // SAFETY: the pointer and the length are those of the address.
        match check(unsafe { libc::connect(socket, pointer, length) }) {
            Err(libc::EINPROGRESS | libc::EINTR) => Ok(0),
            result => result,
        }
    })
}

pub(crate) fn take_error(socket: i32) -> i32 {
    let (mut errno, mut size) = (0i32, size_of::<i32>() as libc::socklen_t);
    // SAFETY: the pointer and the size are those of the number.
    unsafe { libc::getsockopt(socket, libc::SOL_SOCKET, libc::SO_ERROR, (&raw mut errno).cast(), &mut size) };
    errno
}

pub fn listen(address: &Address, backlog: i32, ipv6_only: bool, reuse_port: bool) -> Result<i32, i32> {
    reserve_descriptor();
    open(address, |socket| {
        if address.family() == libc::AF_INET6 {
            set_option(socket, libc::IPPROTO_IPV6, libc::IPV6_V6ONLY, i32::from(ipv6_only));
        }
        if reuse_port {
            set_option(socket, libc::SOL_SOCKET, libc::SO_REUSEPORT, 1i32);
        }
        bind(socket, address)?;
        // SAFETY: it takes any numbers.
        check(unsafe { libc::listen(socket, backlog) })
    })
}

fn reserve_descriptor() {
    if RESERVE.get() < 0 {
        // SAFETY: the path is a C string.
        RESERVE.set(unsafe { libc::open(c"/".as_ptr(), libc::O_RDONLY | libc::O_CLOEXEC) });
    }
}

/// `None` if no connection waits. With no descriptors left, those that wait are closed, or the loop would spin.
pub fn accept(listener: i32) -> Option<i32> {
    let result = calls::accept(listener);
    if matches!(result, Err(libc::EMFILE | libc::ENFILE)) {
        descriptor::close(RESERVE.replace(-1));
        while calls::accept(listener).map(descriptor::close).is_ok() {}
        reserve_descriptor();
    }
    result.ok()
}

/// Ends the sending side.
pub fn shut_down(socket: i32) -> Result<i32, i32> {
    // SAFETY: it takes any numbers.
    check(unsafe { libc::shutdown(socket, libc::SHUT_WR) })
}
