//! Analyses and passes over the IR.
