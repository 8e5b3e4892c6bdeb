//! Checks, while compiling, that exported functions have the signatures of the ABI's tables.

use chad_abi::cell::Header;
use chad_abi::program::{FunctionInfo, Layout, PropertyCache};

/// The Rust type for each `chad_abi::functions::Passed`.
pub type Value = crate::Value;
pub type F64 = f64;
pub type Word = usize;
pub type Values = *const crate::Value;
pub type Cell = *mut Header;
pub type Cache = *mut PropertyCache;
pub type Info = *const FunctionInfo;
pub type Void = ();
#[doc(hidden)]
pub type LayoutPointer = *mut Layout;

/// The Rust type of a `Passed`.
#[doc(hidden)]
#[macro_export]
macro_rules! passed {
    (Layout) => {
        $crate::signature::LayoutPointer
    };
    ($passed:ident) => {
        $crate::signature::$passed
    };
}

/// One type for each runtime function, named as its symbol.
#[allow(non_camel_case_types)]
pub mod functions {
    macro_rules! declare {
        ($(
            $(#[$doc:meta])* $name:ident = $symbol:ident($($param:ident: $passed:ident),*)
                -> $result:ident, $effect:ident;
        )*) => {
            $(pub type $symbol = unsafe extern "C" fn($(passed!($passed)),*) -> passed!($result);)*
        };
    }
    chad_abi::for_each_runtime_function!(declare);
}

/// One type for each helper, named as its symbol.
#[allow(non_camel_case_types)]
pub mod helpers {
    macro_rules! value {
        ($param:ident) => {
            crate::Value
        };
    }
    macro_rules! declare {
        ($($(#[$doc:meta])* $name:ident = $symbol:ident($($param:ident),*) -> $returns:ident, $effect:ident;)*) => {
            $(pub type $symbol = unsafe extern "C" fn($(value!($param)),*) -> crate::Value;)*
        };
    }
    chad_abi::for_each_helper!(declare);
}

/// Defines and exports functions of `chad_abi::functions`, checked against their rows. A boxed result is written as a
/// [`JsResult`](crate::JsResult) of anything that converts to a value.
///
/// ```ignore
/// runtime_functions! {
///     fn cs_start_async(frame: Value) -> JsResult<Object> { ... }
/// }
/// ```
#[macro_export]
macro_rules! runtime_functions {
    ($($functions:tt)*) => { $crate::export_checked! { functions; $($functions)* } };
}

/// As [`runtime_functions!`](crate::runtime_functions), for `chad_abi::helpers`.
#[macro_export]
macro_rules! helpers {
    ($($functions:tt)*) => { $crate::export_checked! { helpers; $($functions)* } };
}

#[doc(hidden)]
#[macro_export]
macro_rules! export_checked {
    ($table:ident; $(
        $(#[$doc:meta])* fn $symbol:ident($($param:ident: $type:ty),* $(,)?) -> $result:ty $body:block
    )*) => {$(
        const _: () = {
            $(#[$doc])*
            #[inline(always)]
            fn body($($param: $type),*) -> $result $body

            #[allow(unsafe_code)]
            #[unsafe(no_mangle)]
            extern "C" fn $symbol($($param: $type),*) -> <$result as $crate::signature::Returned>::Raw {
                $crate::signature::Returned::raw(body($($param),*))
            }
            let _: $crate::signature::$table::$symbol = $symbol;
        };
    )*};
}

/// What an exported function may be written to return.
pub trait Returned {
    type Raw;

    fn raw(self) -> Self::Raw;
}

impl<T: Into<Value>> Returned for crate::JsResult<T> {
    type Raw = Value;

    #[inline(always)]
    fn raw(self) -> Value {
        Value::returned(self)
    }
}

macro_rules! returned_as_it_is {
    ($($type:ty),*) => {$(
        impl Returned for $type {
            type Raw = Self;

            #[inline(always)]
            fn raw(self) -> Self {
                self
            }
        }
    )*};
}
returned_as_it_is!(Value, F64, Word, Cell, Void);
