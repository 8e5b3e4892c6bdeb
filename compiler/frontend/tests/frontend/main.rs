//! Tests of the front end alone. What programs print is tested by `tests/fixtures`.

mod diagnostics;
mod fixtures;
mod limits;
mod lowering;
mod memory;
mod selection;
mod support;
