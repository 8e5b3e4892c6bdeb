//! Translation of IR to object files through LLVM.
