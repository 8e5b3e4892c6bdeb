//! The SSA form that stands between lowering and code generation.
