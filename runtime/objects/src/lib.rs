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

pub use self::error::{
    AGGREGATE_ERROR_PROTOTYPE, ERROR, SUPPRESSED_ERROR_PROTOTYPE, new_aggregate_error, new_suppressed_error,
};
pub use self::function::{FUNCTION, refuse_code_from_text};
pub use self::object::OBJECT;
pub use self::object_prototype::object_to_string;
