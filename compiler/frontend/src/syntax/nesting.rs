//! The limit on nesting, which keeps every walk over the syntax within the stack.

use swc_core::common::{BytePos, Spanned};
use swc_core::ecma::ast::{BinExpr, Expr, IfStmt, JSXElementChild, Pat, Program, Stmt, TsType};
use swc_core::ecma::visit::{Visit, VisitWith};

pub const MESSAGE: &str =
    "this is nested too deeply: the limit is 5,000 levels, 10,000 `else if` or 50,000 operators in a row";

/// What a level costs. A link of "a + b + c" costs one, and an "else if" half a level.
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
        node.alt.iter().for_each(|alternative| self.descend(LEVEL / 2, &**alternative));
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

/// Where the text nests so deeply that the parser itself, which has no limit, might run out of stack.
///
/// It reads tokens loosely, and charges each for what it may leave on the stack until its statement or list item ends.
pub fn too_deep_to_parse(text: &str) -> Option<usize> {
    const BRACKET: u32 = 200;
    const RECURSIVE: u32 = 50;
    const PARSER_BUDGET: u32 = 20_000 * BRACKET;
    const KEYWORDS: [&str; 15] = [
        "typeof", "void", "delete", "await", "yield", "new", "if", "while", "for", "do", "with", "keyof", "extends",
        "return", "case",
    ];
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..);
    let bytes = text.as_bytes();
    // For each open bracket: what was spent before it, and whether a template goes on after it.
    let mut open: Vec<(u32, bool)> = Vec::new();
    let (mut at, mut spent, mut after_operand) = (0, 0, false);
    while let Some(&byte) = bytes.get(at) {
        let (start, rest, was_operand) = (at, &bytes[at + 1..], std::mem::take(&mut after_operand));
        at += 1;
        match byte {
            b' ' | b'\t' | b'\r' | b'\n' => after_operand = was_operand,
            b'/' if rest.starts_with(b"/") => at += rest.iter().position(|&it| it == b'\n').unwrap_or(rest.len()),
            b'/' if rest.starts_with(b"*") => at += text[at..].find("*/").map_or(rest.len(), |end| end + 2),
            b'"' | b'\'' | b'/' if byte != b'/' || !was_operand => {
                (at, after_operand) = (at + quoted_length(rest, byte), true)
            }
            b'(' | b'[' | b'{' => {
                open.push((spent, false));
                spent += BRACKET;
            }
            b')' | b']' | b'}' | b'`' => {
                let (before, in_template) = if byte == b'`' { (spent, true) } else { open.pop().unwrap_or_default() };
                (spent, after_operand) = (before + 1, true);
                at += if in_template { quoted_length(rest, b'`') } else { 0 };
                if in_template && bytes[..at].ends_with(b"${") {
                    open.push((spent, true));
                    (spent, after_operand) = (spent + BRACKET, false);
                }
            }
            b',' | b';' if !rest.trim_ascii_start().starts_with(b"else") => {
                spent = open.last().map_or(0, |(before, _)| before + BRACKET);
            }
            b'+' | b'-' if was_operand => spent += 1,
            b'+' | b'-' | b'!' | b'~' | b'=' | b'?' | b':' | b'<' | b'@' => spent += RECURSIVE,
            b'*' if rest.starts_with(b"*") => spent += RECURSIVE,
            _ if is_word(&byte) => {
                at += rest.iter().take_while(|it| is_word(it)).count();
                after_operand = !KEYWORDS.iter().any(|keyword| keyword.as_bytes() == &bytes[start..at]);
                spent += match &bytes[start..at] {
                    // The parser's time is quadratic in the length of a chain of these.
                    b"else" => BRACKET,
                    _ if after_operand => 1,
                    _ => RECURSIVE,
                };
            }
            _ => spent += 1,
        }
        if spent > PARSER_BUDGET {
            return Some(start);
        }
    }
    None
}

/// Up to and with the end of a string, a regular expression, or a piece of a template.
fn quoted_length(rest: &[u8], quote: u8) -> usize {
    let (mut at, mut in_class) = (0, false);
    while let Some(&byte) = rest.get(at) {
        at += 1;
        match byte {
            b'\\' => at += 1,
            b'[' | b']' if quote == b'/' => in_class = byte == b'[',
            b'$' if quote == b'`' && rest.get(at) == Some(&b'{') => return at + 1,
            b'\n' if quote != b'`' => break,
            _ if byte == quote && !in_class => break,
            _ => {}
        }
    }
    at.min(rest.len())
}
