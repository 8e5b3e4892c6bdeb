//! How built-ins are linked only where a program can reach them.
//!
//! The runtime exports one symbol for each built-in object, `cs_builtin.OWNER`, and one record for each of its
//! properties, `cs_member.OWNER.NAME`. For every owner, the compiler defines `cs_members.OWNER`: pointers to the records
//! that the program may ask for, in no particular order, ended by a null. The linker drops the other records, and the
//! table of any owner that nothing refers to.

pub const OWNER_PREFIX: &str = "cs_builtin.";
pub const MEMBER_PREFIX: &str = "cs_member.";
pub const TABLE_PREFIX: &str = "cs_members.";

/// The owner whose members are the global variables.
pub const GLOBAL_OWNER: &str = "Global";

/// Starts the NAME of a member that is linked whenever its owner is: one keyed by a symbol, or one that the runtime
/// itself looks up, such as `toString` or `then`.
pub const ALWAYS_MARK: char = '$';

/// The owner of parts that are no property at all. The runtime looks in its table to see which were linked.
pub const OPTIONAL_OWNER: &str = "Optional";
/// The optional part that formats objects for `console` and for uncaught errors. Any other whose name starts with this
/// one is linked along with it.
pub const OPTIONAL_INSPECT: &str = "inspect";
/// The optional part that compiles regular expressions with Unicode's tables, which `u` and `v` may need.
pub const OPTIONAL_UNICODE_PATTERNS: &str = "unicodePatterns";
/// The optional part that is the whole of `Date`, with time zones. Without it, `Date` has only `now`.
pub const OPTIONAL_DATES: &str = "dates";
/// The optional part that waits for a top-level `await`.
pub const OPTIONAL_AWAIT: &str = "watchEvaluation";
