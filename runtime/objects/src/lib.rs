//! The fundamental objects, reflection and the iterator helpers.

mod boolean;
mod error;
mod function;
mod iterator;
mod object;
mod object_prototype;
mod proxy;
mod reflect;
mod symbol;

use chad_core::{Attributes, Member, Value, members};

pub use self::error::{
    AGGREGATE_ERROR_PROTOTYPE, ERROR, SUPPRESSED_ERROR_PROTOTYPE, new_aggregate_error, new_suppressed_error,
};
pub use self::function::{FUNCTION, refuse_code_from_text, restricted_accessor};
pub use self::object::OBJECT;
pub use self::object_prototype::object_to_string;

members! { Global:
    "Infinity" => Member::number(f64::INFINITY),
    "NaN" => Member::number(f64::NAN),
    "undefined" => Member::lazy(Value::default).attributes(Attributes::NONE),
}
