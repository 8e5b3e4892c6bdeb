//! From text to a tree of plain JavaScript, with what the module asks for and offers.

mod commonjs;
pub mod decorators;
mod foreign;
mod hints;
mod interface;
mod nesting;
mod parse;
mod queries;
mod requests;
pub mod tokens;
mod transform;
mod uses;

use swc_core::ecma::ast::Stmt;

pub use self::commonjs::CommonJsExports;
pub use self::hints::Hints;
pub use self::interface::{Export, Import, Interface};
pub use self::parse::{Goal, Language, extension_of, parse};
pub use self::queries::{
    ArgumentsUse, bound_names, declared_names, has_expressions, has_use_strict, is_key, is_named, literal_text,
    mentions_this,
};
pub use self::requests::{Certainty, Need, Request, Specifier};
pub use self::transform::Settings;
pub use self::uses::{Role, Root, Step, Uses, key_name};

pub struct Parsed {
    /// Without the imports, and with each export as the plain declaration that it makes.
    pub statements: Vec<Stmt>,
    pub is_es_module: bool,
    pub interface: Interface,
    pub hints: Hints,
}
