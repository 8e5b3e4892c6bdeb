//! The tree-sitter bridge. A program's `declare function __ts_NAME` calls `cs_tree_sitter_NAME`, so only such a program
//! links the parser. Trees and nodes are objects, and a node keeps its tree alive.
#![allow(unsafe_code)]

use chad_core::*;
use chad_host::errors::{invalid_type, require_integer, require_string};
use tree_sitter::{Parser, ffi::TSNode};

/// About how much memory a tree takes for each byte of its source.
const TREE_BYTES_PER_BYTE: usize = 24;

struct Tree {
    tree: tree_sitter::Tree,
    source: JsString,
    /// The source as UTF-8, so that the text of a node costs no more than its length.
    bytes: Vec<u8>,
}
trace_fields!(Tree: source);
payload!(Tree, "Object");

struct Node {
    tree: Host<Tree>,
    /// `None` for a missing child.
    node: Option<TSNode>,
}
trace_fields!(Node: tree);
payload!(Node, "Object");

macro_rules! exports {
    ($(fn $symbol:ident($($param:ident),*) $body:block)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $symbol($($param: Value),*) -> Value {
            fn body($($param: Value),*) -> JsResult $body
            Value::returned(body($($param),*))
        }
    )*};
}

exports! {
    fn cs_tree_sitter_parse_source(text, length) {
        let source = require_string("text", text)?;
        let (length, bytes) = (count("byteLength", length)?, source.to_utf8().into_owned().into_bytes());
        let mut parser = Parser::new();
        let grammar = parser.set_language(&tree_sitter_typescript::LANGUAGE_TYPESCRIPT.into());
        let tree = grammar.ok().and_then(|()| parser.parse(&bytes[..length.min(bytes.len())], None));
        let tree = tree.unwrap_or_else(|| fatal("tree-sitter does not take its own grammar"));
        add_external(bytes.len() * TREE_BYTES_PER_BYTE);
        Ok(Host::new(owners::OBJECT_PROTOTYPE.get(), Tree { tree, source, bytes }).into())
    }

    fn cs_tree_sitter_get_root_node(tree) {
        let tree = tree.downcast::<Tree>().ok_or_else(|| invalid_type("tree", "a tree-sitter tree", tree))?;
        let root = tree.borrow().tree.root_node().into_raw();
        Ok(new_node(tree, Some(root)))
    }

    fn cs_tree_sitter_node_type(node) {
        Ok(JsString::new(&read(node, |node| node.kind().to_owned())?.unwrap_or_default()).into())
    }

    fn cs_tree_sitter_node_child_count(node) {
        number(node, |node| node.child_count() as f64)
    }

    fn cs_tree_sitter_node_named_child_count(node) {
        number(node, |node| node.named_child_count() as f64)
    }

    fn cs_tree_sitter_node_start_byte(node) {
        number(node, |node| node.start_byte() as f64)
    }

    fn cs_tree_sitter_node_end_byte(node) {
        number(node, |node| node.end_byte() as f64)
    }

    fn cs_tree_sitter_node_is_null(node) {
        Ok(read(node, |_| ())?.is_none().into())
    }

    fn cs_tree_sitter_node_is_named(node) {
        Ok(read(node, |node| node.is_named())?.unwrap_or(false).into())
    }

    fn cs_tree_sitter_node_child(node, index) {
        let index = child_index(index)?;
        relative(node, |node| node.child(index?))
    }

    fn cs_tree_sitter_node_named_child(node, index) {
        let index = child_index(index)?;
        relative(node, |node| node.named_child(index?))
    }

    fn cs_tree_sitter_node_child_by_field_name(node, name, length) {
        let (name, length) = (require_string("name", name)?, count("nameLength", length)?);
        let name = name.to_utf8().into_owned();
        relative(node, |node| node.child_by_field_name(&name.as_bytes()[..length.min(name.len())]))
    }

    fn cs_tree_sitter_node_text(node, source) {
        let (range, source) = (read(node, |node| node.byte_range())?.unwrap_or(0..0), require_string("source", source)?);
        let cut = |bytes: &[u8]| JsString::from_utf8(bytes.get(range.start..range.end.min(bytes.len())).unwrap_or_default());
        let tree = handle(node)?.borrow().tree;
        let is_parsed = tree.borrow().source == source;
        Ok(if is_parsed { cut(&tree.borrow().bytes) } else { cut(source.to_utf8().into_owned().as_bytes()) }?.into())
    }
}

fn count(name: &str, value: Value) -> JsResult<usize> {
    Ok(require_integer(name, value, 0, u32::MAX.into())? as usize)
}

/// `None` where no node could have such a child.
fn child_index(index: Value) -> JsResult<Option<u32>> {
    if index.is_number() { Ok(index.as_u32()) } else { Err(invalid_type("index", "of type number", index)) }
}

fn new_node(tree: Host<Tree>, node: Option<TSNode>) -> Value {
    Host::new(owners::OBJECT_PROTOTYPE.get(), Node { tree, node }).into()
}

fn handle(node: Value) -> JsResult<Host<Node>> {
    node.downcast::<Node>().ok_or_else(|| invalid_type("node", "a tree-sitter node", node))
}

/// `None` for a missing child. `look` must not allocate in the heap.
fn read<R>(node: Value, look: impl FnOnce(tree_sitter::Node) -> R) -> JsResult<Option<R>> {
    // SAFETY: the node came from its tree, which it keeps alive.
    Ok(handle(node)?.borrow().node.map(|raw| look(unsafe { tree_sitter::Node::from_raw(raw) })))
}

fn number(node: Value, look: impl FnOnce(tree_sitter::Node) -> f64) -> JsResult {
    Ok(read(node, look)?.unwrap_or(0.0).into())
}

fn relative(node: Value, find: impl FnOnce(tree_sitter::Node) -> Option<tree_sitter::Node>) -> JsResult {
    let found = read(node, |node| find(node).map(tree_sitter::Node::into_raw))?.flatten();
    let tree = handle(node)?.borrow().tree;
    Ok(new_node(tree, found))
}
