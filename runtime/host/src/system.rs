//! The C library, behind safe functions. An error is an `errno`.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{CStr, CString, c_char};

use chad_tasks::Shared;

pub use crate::output::errno;

/// What C's `main` was given.
#[derive(Clone, Copy)]
pub struct Arguments(*const *const c_char);

static ARGUMENTS: Shared<Cell<Arguments>> = Shared::new(Cell::new(Arguments(std::ptr::null())));

impl Arguments {
    /// # Safety
    /// It must point at C strings that last as long as the process, ended by a null.
    pub unsafe fn new(vector: *const *const c_char) -> Self {
        Self(vector)
    }

    pub(crate) fn keep(self) {
        ARGUMENTS.set(self);
    }
}

/// # Safety
/// The vector must be null, or point at C strings ended by a null. None may change while the result is in use.
unsafe fn strings(vector: *const *const c_char) -> impl Iterator<Item = &'static [u8]> {
    // SAFETY: the caller's promise.
    (0..).map_while(move |index| unsafe { text(*vector.as_ref().map(|_| &*vector.add(index))?) })
}

/// # Safety
/// The pointer must be null or a C string that does not change while the result is in use.
pub unsafe fn text<'a>(pointer: *const c_char) -> Option<&'a [u8]> {
    // SAFETY: the caller's promise.
    (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }.to_bytes())
}

/// With the program's own name first.
pub fn arguments() -> impl Iterator<Item = &'static [u8]> {
    // SAFETY: see `Arguments::new`.
    unsafe { strings(ARGUMENTS.get().0) }
}

/// The bytes up to the first NUL.
pub fn c_string(bytes: &[u8]) -> CString {
    CString::new(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).unwrap_or_default()
}

pub fn check(status: i32) -> Result<i32, i32> {
    if status < 0 { Err(errno()) } else { Ok(status) }
}

/// Makes a call that opens descriptors, and makes it again if their limit was reached and could be raised. Node raises
/// it at the start, which would cost every program two calls.
pub fn with_more_descriptors<T>(mut call: impl FnMut() -> Result<T, i32>) -> Result<T, i32> {
    let raise_limit = || {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: each pointer is to one `rlimit`.
        unsafe {
            libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit);
            let before = limit.rlim_cur;
            limit.rlim_cur = before.saturating_mul(2).min(limit.rlim_max);
            limit.rlim_cur > before && libc::setrlimit(libc::RLIMIT_NOFILE, &limit) == 0
        }
    };
    loop {
        match call() {
            Err(libc::EMFILE) if raise_limit() => {}
            result => return result,
        }
    }
}

pub fn variable(name: &CStr) -> Option<Vec<u8>> {
    // SAFETY: the name is a C string, and the value is copied at once.
    unsafe { text(libc::getenv(name.as_ptr())) }.map(<[u8]>::to_vec)
}

/// `None` removes it. A name that the environment cannot hold is ignored.
pub fn set_variable(name: &CStr, value: Option<&CStr>) {
    if name == c"TZ" {
        chad_core::TIME_ZONE_CHANGED.store(true, std::sync::atomic::Ordering::Relaxed);
    }
    // SAFETY: both are C strings, and only the program's thread uses the environment.
    unsafe {
        match value {
            Some(value) => libc::setenv(name.as_ptr(), value.as_ptr(), 1),
            None => libc::unsetenv(name.as_ptr()),
        }
    };
}

pub fn variable_names() -> Vec<Vec<u8>> {
    unsafe extern "C" {
        static environ: *const *const c_char;
    }
    // SAFETY: that is what `environ` is, and the names are copied at once.
    let entries = unsafe { strings(environ) };
    entries.filter_map(|entry| Some(entry[..entry.iter().position(|&byte| byte == b'=')?].to_vec())).collect()
}

const PATH_SIZE: usize = 4 * libc::PATH_MAX as usize;

pub fn working_directory() -> Result<Vec<u8>, i32> {
    let mut buffer = [0; PATH_SIZE];
    // SAFETY: the size is the buffer's, and the result is null or a C string in it.
    unsafe { text(libc::getcwd(buffer.as_mut_ptr(), buffer.len())) }.map(<[u8]>::to_vec).ok_or_else(errno)
}

pub fn change_directory(path: &CStr) -> Result<(), i32> {
    // SAFETY: the path is a C string.
    check(unsafe { libc::chdir(path.as_ptr()) }).map(drop)
}

pub fn real_path(path: &CStr) -> Result<Vec<u8>, i32> {
    let mut buffer = [0; PATH_SIZE];
    // SAFETY: the buffer holds `PATH_MAX` bytes, and the result is null or a C string in it.
    unsafe { text(libc::realpath(path.as_ptr(), buffer.as_mut_ptr())) }.map(<[u8]>::to_vec).ok_or_else(errno)
}

/// The absolute path of the running file, or failing that the name it was started by.
pub fn executable_path() -> Vec<u8> {
    let started_as = || arguments().next().unwrap_or_default();
    locate_executable().or_else(|| real_path(&c_string(started_as())).ok()).unwrap_or_else(|| started_as().to_vec())
}

#[cfg(target_os = "linux")]
fn locate_executable() -> Option<Vec<u8>> {
    // SAFETY: the auxiliary vector holds the path that was executed, as a C string. It serves where there is no /proc.
    let executed = || unsafe { text(libc::getauxval(libc::AT_EXECFN) as *const c_char) };
    real_path(c"/proc/self/exe").ok().or_else(|| real_path(&c_string(executed()?)).ok())
}

#[cfg(target_os = "macos")]
fn locate_executable() -> Option<Vec<u8>> {
    unsafe extern "C" {
        fn _NSGetExecutablePath(buffer: *mut c_char, size: *mut u32) -> i32;
    }
    let (mut buffer, mut size) = ([0u8; PATH_SIZE], PATH_SIZE as u32);
    // SAFETY: the size is the buffer's.
    check(unsafe { _NSGetExecutablePath(buffer.as_mut_ptr().cast(), &mut size) }).ok()?;
    real_path(&c_string(&buffer)).ok()
}

/// Calls a function of the C library that takes nothing and cannot fail, such as `getpid`.
macro_rules! ask {
    ($($name:ident = $function:ident;)*) => {$(
        pub fn $name() -> u32 {
            // SAFETY: it takes nothing and cannot fail.
            unsafe { libc::$function() as u32 }
        }
    )*};
}
ask! {
    process_id = getpid;
    parent_id = getppid;
    user_id = getuid;
    effective_user_id = geteuid;
    group_id = getgid;
    effective_group_id = getegid;
}

pub fn send_signal(process: i32, signal: i32) -> Result<(), i32> {
    // SAFETY: it takes any numbers.
    check(unsafe { libc::kill(process, signal) }).map(drop)
}

/// Gives the mask as it was.
pub fn set_file_mask(mask: u32) -> u32 {
    // SAFETY: it takes any number.
    unsafe { libc::umask(mask as libc::mode_t) as _ }
}

pub fn resource_usage() -> libc::rusage {
    // SAFETY: zeros are a valid `rusage`, and the pointer is to one.
    unsafe {
        let mut usage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    }
}

/// The bytes of memory in use now. Where the system will not say, the most that have been.
pub fn resident_size() -> u64 {
    let peak_unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    current_resident_size().unwrap_or_else(|| resource_usage().ru_maxrss as u64 * peak_unit)
}

#[cfg(target_os = "linux")]
fn current_resident_size() -> Option<u64> {
    let pages = std::fs::read("/proc/self/statm").ok()?;
    let pages = chad_core::number::parse_decimal(pages.split(|&byte| byte == b' ').nth(1)?)?;
    // SAFETY: it takes any number.
    Some(pages as u64 * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64)
}

#[cfg(target_os = "macos")]
fn current_resident_size() -> Option<u64> {
    // SAFETY: zeros are a valid `proc_taskinfo`, and the size is that of one.
    unsafe {
        let mut task: libc::proc_taskinfo = std::mem::zeroed();
        let size = size_of_val(&task) as i32;
        let filled = libc::proc_pidinfo(libc::getpid(), libc::PROC_PIDTASKINFO, 0, (&raw mut task).cast(), size);
        (filled == size).then_some(task.pti_resident_size)
    }
}

/// Columns and rows.
pub fn terminal_size(descriptor: i32) -> Option<(u16, u16)> {
    let mut size = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: this request writes one `winsize`.
    check(unsafe { libc::ioctl(descriptor, libc::TIOCGWINSZ, &mut size) }).ok().map(|_| (size.ws_col, size.ws_row))
}

pub fn nanoseconds(clock: libc::clockid_t) -> i64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to one `timespec`.
    unsafe { libc::clock_gettime(clock, &mut time) };
    time.tv_sec * 1_000_000_000 + time.tv_nsec
}

/// Waits at most so many milliseconds, or less if a signal comes, and gives the descriptors that can be read.
pub fn wait_for_input(descriptors: &[i32], timeout: Option<f64>) -> Vec<i32> {
    if let ([], Some(timeout)) = (descriptors, timeout) {
        let total = (timeout * 1e6) as i64 + 1;
        let time = libc::timespec { tv_sec: total / 1_000_000_000, tv_nsec: total % 1_000_000_000 };
        // SAFETY: the first pointer is to one `timespec`, and the second may be null.
        unsafe { libc::nanosleep(&time, std::ptr::null_mut()) };
        return Vec::new();
    }
    let mut wanted: Vec<_> =
        descriptors.iter().map(|&fd| libc::pollfd { fd, events: libc::POLLIN, revents: 0 }).collect();
    let timeout = timeout.map_or(-1, |timeout| (timeout + 0.999) as i32);
    // SAFETY: the pointer and the length are those of the vector.
    unsafe { libc::poll(wanted.as_mut_ptr(), wanted.len() as libc::nfds_t, timeout) };
    wanted.iter().filter(|entry| entry.revents != 0).map(|entry| entry.fd).collect()
}

pub(crate) fn exit(code: i32) -> ! {
    // SAFETY: it takes any number. It flushes what linked C code has printed.
    unsafe { libc::exit(code) }
}
