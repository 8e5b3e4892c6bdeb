//! The limit on nesting, which keeps every walk over the syntax within the stack.

use swc_core::common::{BytePos, Spanned};
use swc_core::ecma::ast::{BinExpr, Expr, IfStmt, JSXElementChild, Pat, Program, Stmt, TsType};
use swc_core::ecma::visit::{Visit, VisitWith};

pub const MESSAGE: &str = "this is nested too deeply: the limit is 5,000 levels, or a chain of 50,000 operators";

/// What a level costs. A link of "a + b + c" or of "else if" costs one.
const LEVEL: u32 = 10;
const BUDGET: u32 = 5_000 * LEVEL;

/// The first place that lies past the limit.
pub fn too_deep(program: &Program) -> Option<BytePos> {
    let mut depth = Depth { spent: 0, found: None };
    program.visit_with(&mut depth);
    depth.found
}

struct Depth {
    spent: u32,
    found: Option<BytePos>,
}

impl Depth {
    fn descend(&mut self, cost: u32, node: &(impl VisitWith<Self> + Spanned)) {
        if self.found.is_some() {
            return;
        }
        if self.spent + cost > BUDGET {
            self.found = Some(node.span_lo());
            return;
        }
        self.spent += cost;
        node.visit_children_with(self);
        self.spent -= cost;
    }
}

impl Visit for Depth {
    fn visit_expr(&mut self, node: &Expr) {
        self.descend(LEVEL, node);
    }

    fn visit_bin_expr(&mut self, node: &BinExpr) {
        self.descend(1, &*node.left);
        node.right.visit_with(self);
    }

    fn visit_stmt(&mut self, node: &Stmt) {
        self.descend(LEVEL, node);
    }

    fn visit_if_stmt(&mut self, node: &IfStmt) {
        node.test.visit_with(self);
        node.cons.visit_with(self);
        node.alt.iter().for_each(|alternative| self.descend(1, &**alternative));
    }

    fn visit_pat(&mut self, node: &Pat) {
        self.descend(LEVEL, node);
    }

    fn visit_ts_type(&mut self, node: &TsType) {
        self.descend(LEVEL, node);
    }

    fn visit_jsx_element_child(&mut self, node: &JSXElementChild) {
        self.descend(LEVEL, node);
    }
}
