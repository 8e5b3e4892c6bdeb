//! Links LLVM and LLD into whatever uses this crate (`use chad_llvm as _;` is enough), and wraps the little of them
//! that has no C interface.
#![allow(unsafe_code)]

use std::ffi::{CString, OsString, c_char, c_void};
use std::os::unix::ffi::OsStrExt;
use std::sync::{Mutex, PoisonError};

type Report = unsafe extern "C" fn(context: *mut c_void, text: *const c_char, length: usize);

unsafe extern "C" {
    fn cs_lld_link(arguments: *const *const c_char, count: usize, report: Report, context: *mut c_void) -> bool;
    fn cs_llvm_cpus(triple: *const c_char, report: Report, context: *mut c_void);
}

/// LLD and LLVM's table of back ends are global state.
static GLOBAL_STATE: Mutex<()> = Mutex::new(());

/// # Safety
/// `context` is a `&mut Vec<String>`, and `text` points to `length` bytes.
unsafe extern "C" fn collect(context: *mut c_void, text: *const c_char, length: usize) {
    // SAFETY: the caller's promise.
    let (texts, bytes) =
        unsafe { (&mut *context.cast::<Vec<String>>(), std::slice::from_raw_parts(text.cast(), length)) };
    texts.push(String::from_utf8_lossy(bytes).into_owned());
}

/// Runs LLD in this process. The first argument is `ld.lld` or `ld64.lld`. Either result holds what LLD printed.
pub fn run_lld(arguments: &[OsString]) -> Result<String, String> {
    let arguments: Result<Vec<_>, _> = arguments.iter().map(|argument| CString::new(argument.as_bytes())).collect();
    let arguments = arguments.map_err(|error| error.to_string())?;
    let pointers: Vec<_> = arguments.iter().map(|argument| argument.as_ptr()).collect();
    let mut messages = Vec::<String>::new();
    let _alone = GLOBAL_STATE.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: the strings outlive the call, and `collect` gets the context it expects.
    let linked = unsafe { cs_lld_link(pointers.as_ptr(), pointers.len(), collect, (&raw mut messages).cast()) };
    if linked { Ok(messages.concat()) } else { Err(messages.concat()) }
}

/// The 64-bit CPUs that LLVM can generate code for under `triple`.
pub fn known_cpus(triple: &str) -> Vec<String> {
    let mut cpus = Vec::<String>::new();
    let Ok(triple) = CString::new(triple) else { return cpus };
    let _alone = GLOBAL_STATE.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: the string outlives the call, and `collect` gets the context it expects.
    unsafe { cs_llvm_cpus(triple.as_ptr(), collect, (&raw mut cpus).cast()) };
    cpus
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_64_bit_cpus_are_known() {
        for (triple, wide, narrow) in [
            ("x86_64-unknown-linux-musl", "haswell", "i686"),
            ("riscv64-unknown-linux-musl", "sifive-u74", "sifive-e20"),
        ] {
            let cpus = super::known_cpus(triple);
            assert!(cpus.iter().any(|cpu| cpu == wide) && !cpus.iter().any(|cpu| cpu == narrow), "{cpus:?}");
        }
    }

    #[test]
    fn a_failed_link_returns_its_messages() {
        let messages = super::run_lld(&["ld.lld".into(), "no-such-file.o".into()]).unwrap_err();
        assert!(messages.contains("no-such-file.o"), "{messages}");
    }
}
