//! Module loading, parsing and lowering to IR.
