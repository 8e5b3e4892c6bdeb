//! Rewrites decorators and `accessor` fields as calls of `runtime/lib/internal/decorators`.
//!
//! A name that starts with `%` is a function there. What is left for lowering is in `Class::decorators`: see
//! [`Decoration`].

pub mod build;
mod legacy;
mod standard;

use swc_core::common::BytePos;
use swc_core::ecma::ast::{Class, Decorator, Expr, Program};
use swc_core::ecma::visit::{VisitMut, VisitMutWith};

use super::Settings;
use super::queries::is_named;

/// The variable of a class's scope that holds the value of [`Decoration::Standard`].
pub const STATE: &str = "%state";
/// Its argument is a function that reads a name which may be only a type.
pub const TYPE_OF: &str = "%typeOf";
const BEGIN: &str = "%begin";

pub enum Decoration<'a> {
    None,
    /// It is evaluated before the class, and goes to `apply` with the class once the methods are defined.
    Standard(&'a Expr),
    /// They go to `decorate` with the finished class.
    Legacy(&'a [Decorator]),
}

impl<'a> Decoration<'a> {
    pub fn of(class: &'a Class) -> Self {
        let Some(first) = class.decorators.first() else { return Self::None };
        let callee = first.expr.as_call().and_then(|call| call.callee.as_expr());
        if callee.is_some_and(|it| is_named(it, BEGIN)) {
            Self::Standard(&first.expr)
        } else {
            Self::Legacy(&class.decorators)
        }
    }
}

/// Returns the places of the decorators that cannot stand where they do, each with the reason.
pub fn rewrite(program: &mut Program, settings: &Settings) -> Vec<(BytePos, &'static str)> {
    let mut rewriter = Rewriter { settings, faults: Vec::new() };
    program.visit_mut_with(&mut rewriter);
    rewriter.faults
}

struct Rewriter<'s> {
    settings: &'s Settings,
    faults: Vec<(BytePos, &'static str)>,
}

impl VisitMut for Rewriter<'_> {
    fn visit_mut_class(&mut self, class: &mut Class) {
        class.visit_mut_children_with(self);
        if self.settings.legacy_decorators {
            legacy::rewrite(class, self.settings.decorator_metadata, &mut self.faults);
        }
        standard::rewrite(class, self.settings.legacy_decorators, &mut self.faults);
    }
}
