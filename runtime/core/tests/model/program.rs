//! What the compiler would define for an empty program.
#![allow(unsafe_code)]

use std::ptr::{null, null_mut};

use chad_abi::program::Program;
use chad_abi::value::{RawValue, UNDEFINED};

#[repr(transparent)]
struct Shared(Program);

// SAFETY: nothing writes it.
unsafe impl Sync for Shared {}

extern "C" fn main(_: RawValue, _: RawValue, _: usize, _: *const RawValue, _: RawValue) -> RawValue {
    UNDEFINED
}

static NO_ATOMS: usize = 0;

#[unsafe(export_name = "cs_program")]
static PROGRAM: Shared = Shared(Program {
    main,
    globals: std::ptr::null(),
    global_count: 0,
    atoms: (&raw const NO_ATOMS).cast(),
    atom_mask: 0,
    assets: null(),
    asset_count: 0,
    code: null_mut(),
    code_count: 0,
    trace: null(),
    trace_length: 0,
    entry_is_commonjs: 0,
    matchers: std::ptr::null(),
    matcher_count: 0,
});

macro_rules! empty_tables {
    ($($owner:ident)*) => {$(
        const _: () = {
            #[unsafe(export_name = concat!("cs_members.", stringify!($owner)))]
            static TABLE: usize = 0;
        };
    )*};
}

empty_tables! {
    Global Optional ObjectPrototype FunctionPrototype ArrayPrototype StringPrototype NumberPrototype BooleanPrototype
    SymbolPrototype BigIntPrototype ErrorPrototype EvalErrorPrototype RangeErrorPrototype ReferenceErrorPrototype
    SyntaxErrorPrototype TypeErrorPrototype UriErrorPrototype IteratorPrototype AsyncIteratorPrototype
    GeneratorPrototype AsyncGeneratorPrototype GeneratorFunctionPrototype AsyncFunctionPrototype
    AsyncGeneratorFunctionPrototype CallSite CallSitePrototype
}
