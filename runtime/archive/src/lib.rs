//! The static library that is linked into every program. Every crate of the runtime must be named here.
#![allow(unsafe_code)]

mod allocator;

use chad_arrays as _;
use chad_bigint as _;
use chad_buffers as _;
use chad_children as _;
use chad_clone as _;
use chad_collections as _;
use chad_compress as _;
use chad_crypto as _;
use chad_date as _;
use chad_encoding as _;
use chad_files as _;
use chad_foreign as _;
use chad_http as _;
use chad_inspect as _;
use chad_intl as _;
use chad_io as _;
use chad_json as _;
use chad_language as _;
use chad_math as _;
use chad_number as _;
use chad_objects as _;
use chad_regexp as _;
use chad_serve as _;
use chad_sqlite as _;
use chad_string as _;
use chad_syntax as _;
use chad_tls as _;
use chad_url as _;

#[unsafe(no_mangle)]
extern "C" fn main(_count: i32, arguments: *const *const std::ffi::c_char) -> i32 {
    // SAFETY: it is what the C library passes to `main`.
    chad_host::run(unsafe { chad_host::system::Arguments::new(arguments) })
}
