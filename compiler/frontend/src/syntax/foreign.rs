//! Finds the `declare function`s that stand for C functions, and keeps them from being stripped with the types.

use chad_ir::{CType, ForeignAction, Ordering};
use rustc_hash::{FxHashMap, FxHashSet};
use swc_core::atoms::Atom;
use swc_core::common::{BytePos, DUMMY_SP, Span, Spanned};
use swc_core::ecma::ast::{
    BinExpr, Decl, Expr, FnDecl, Function, FunctionBody, Ident, ModuleDecl, ModuleItem, Pat, Program, Stmt,
    TsKeywordTypeKind, TsType, TsTypeAnn, TsUnionOrIntersectionType, UnaryOp,
};
use swc_core::ecma::visit::{Visit, VisitWith};

use super::declared_names;
use crate::diagnostic::Code;
use crate::files::Files;

/// The one module of the library whose declarations count.
const LIBRARY_MODULE: &str = "chadscript/ffi";

/// The functions that ECMAScript and Node put on the global object, or that `--expose-gc` does.
const JAVASCRIPT_GLOBALS: &str = "BigInt Boolean Date Number String Symbol atob btoa clearImmediate clearInterval \
    clearTimeout decodeURI decodeURIComponent encodeURI encodeURIComponent escape eval fetch gc isFinite isNaN \
    parseFloat parseInt queueMicrotask require setImmediate setInterval setTimeout structuredClone unescape";

/// The C library's functions with a `...`, by how many parameters come before it. They are called differently.
const VARIADIC: [&str; 3] = [
    "printf scanf syscall prctl execl execlp execle",
    "fprintf sprintf dprintf asprintf fscanf sscanf syslog open fcntl ioctl",
    "snprintf openat",
];

/// The tree-sitter bridge, by how many arguments each function takes. Its handles are objects, whatever they are
/// declared as, so that the collector frees the trees.
const TREE_SITTER: [&str; 3] = [
    "get_root_node node_type node_child_count node_named_child_count node_start_byte node_end_byte node_is_null \
     node_is_named",
    "parse_source node_child node_named_child node_text",
    "node_child_by_field_name",
];

/// How many aliases a type may lead through, since they can refer to themselves.
const MAX_ALIASES: u32 = 32;

pub struct ForeignDeclaration {
    pub name: Atom,
    /// Of the name.
    pub position: BytePos,
    /// Of the function, which now has an empty body.
    pub span: Span,
    pub action: ForeignAction,
    pub params: Vec<(String, CType)>,
    pub result: CType,
    /// Nothing in it sets it apart from the declaration of a global that some JavaScript defines.
    pub may_be_global: bool,
}

fn count_among(lists: &[&str], name: &str) -> Option<usize> {
    lists.iter().position(|list| list.split_ascii_whitespace().any(|known| known == name)).map(|index| index + 1)
}

/// Each declaration at the top of the module, and whether it is exported.
fn top_declarations(program: &mut Program) -> Vec<(&mut Decl, bool)> {
    fn of_statement(statement: &mut Stmt) -> Option<(&mut Decl, bool)> {
        statement.as_mut_decl().map(|declaration| (declaration, false))
    }
    fn of_item(item: &mut ModuleItem) -> Option<(&mut Decl, bool)> {
        match item {
            ModuleItem::Stmt(statement) => of_statement(statement),
            ModuleItem::ModuleDecl(ModuleDecl::ExportDecl(export)) => Some((&mut export.decl, true)),
            ModuleItem::ModuleDecl(_) => None,
        }
    }
    match program {
        Program::Script(script) => script.body.iter_mut().filter_map(of_statement).collect(),
        Program::Module(module) => module.body.iter_mut().filter_map(of_item).collect(),
    }
}

pub fn define(files: &mut Files, file: usize, program: &mut Program) -> Vec<ForeignDeclaration> {
    let path = &files.source(file).path;
    let in_library = path == LIBRARY_MODULE;
    // The library's modules have names with no extension, such as `node:fs`, in place of paths.
    let is_ambient = std::path::Path::new(path).extension().is_none() && !in_library
        || [".d.ts", ".d.mts", ".d.cts"].iter().any(|ending| path.ends_with(ending));
    let is_declared = |declaration: &Decl| declaration.as_fn_decl().is_some_and(|function| function.declare);
    if is_ambient || !top_declarations(program).iter().any(|(declaration, _)| is_declared(declaration)) {
        return Vec::new();
    }
    let mut uses = Uses::default();
    program.visit_with(&mut uses);
    let mut declarations = top_declarations(program);
    let (mut reader, mut counts) = (Reader::default(), FxHashMap::<Atom, u32>::default());
    for (declaration, _) in &declarations {
        declared_names(declaration).iter().for_each(|name| *counts.entry(name.sym.clone()).or_default() += 1);
        if let Decl::TsTypeAlias(alias) = declaration {
            reader.aliases.insert(alias.id.sym.clone(), alias.type_ann.clone());
        }
    }
    let mut found = Vec::new();
    for (declaration, is_exported) in &mut declarations {
        let Some(function) = declaration.as_mut_fn_decl().filter(|function| function.declare) else { continue };
        let name = function.ident.sym.clone();
        let is_overloaded = counts.get(&name) != Some(&1);
        if is_overloaded || !*is_exported && uses.mentions[&name] == 1 {
            continue;
        }
        let Some(mut declared) = reader.read(files, function, in_library) else { continue };
        let is_built_in = count_among(&[JAVASCRIPT_GLOBALS], &name).is_some();
        if declared.may_be_global && (is_built_in || uses.probed.contains(&name)) {
            continue;
        }
        declared.may_be_global &= !*is_exported && !in_library;
        function.declare = false;
        let param = |index: usize| Pat::from(Ident::new_no_ctxt(format!("%{index}").into(), DUMMY_SP)).into();
        *function.function = Function {
            span: declared.span,
            params: (0..declared.params.len()).map(param).collect(),
            body: Some(FunctionBody { span: DUMMY_SP, stmts: Vec::new() }),
            ..Function::default()
        };
        found.push(declared);
    }
    found
}

#[derive(Default)]
struct Uses {
    mentions: FxHashMap<Atom, u32>,
    /// The names in comparisons such as `typeof name === "function"`.
    probed: FxHashSet<Atom>,
}

impl Visit for Uses {
    fn visit_ident(&mut self, ident: &Ident) {
        *self.mentions.entry(ident.sym.clone()).or_default() += 1;
    }

    fn visit_bin_expr(&mut self, binary: &BinExpr) {
        let sides = [&binary.left, &binary.right].into_iter().filter_map(|side| side.unwrap_parens().as_unary());
        for unary in sides.filter(|unary| unary.op == UnaryOp::TypeOf && binary.op.precedence() == 6) {
            if let Expr::Ident(ident) = unary.arg.unwrap_parens() {
                self.probed.insert(ident.sym.clone());
            }
        }
        binary.visit_children_with(self);
    }
}

#[derive(Default)]
struct Reader {
    aliases: FxHashMap<Atom, Box<TsType>>,
    /// The declaration at hand has a type that only C has, such as `i32`.
    names_c_type: bool,
}

type Param = (String, CType);

impl Reader {
    fn read(&mut self, files: &mut Files, declared: &FnDecl, in_library: bool) -> Option<ForeignDeclaration> {
        let (name, function) = (&declared.ident.sym, &*declared.function);
        let declaration = |action, params, result, may_be_global| ForeignDeclaration {
            name: name.clone(),
            position: declared.ident.span.lo,
            span: function.span,
            action,
            params,
            result,
            may_be_global,
        };
        let of_runtime = |symbol: String, count: usize| {
            let action = ForeignAction::Call { symbol, fixed_params: None, may_print: false };
            Some(declaration(action, vec![(String::new(), CType::Value); count], CType::Value, false))
        };
        if let Some((bridged, count)) =
            name.strip_prefix("__ts_").and_then(|it| Some((it, count_among(&TREE_SITTER, it)?)))
        {
            return of_runtime(format!("cs_tree_sitter_{bridged}"), count);
        }
        if in_library && name.starts_with("cs_") {
            return of_runtime(name.to_string(), function.params.len());
        }

        self.names_c_type = false;
        let access = memory_access(name).filter(|_| in_library);
        let (mut params, mut fixed_params, mut fault) = (Vec::new(), count_among(&VARIADIC, name), None);
        for param in &function.params {
            if param.pat.is_rest() {
                fixed_params = Some(params.len());
            }
            match self.params(&param.pat, access.is_some()) {
                Some(more) => params.extend(more),
                None => fault = fault.or(Some((param.span_lo(), "this parameter"))),
            }
        }
        let result = self.annotated(function.return_type.as_deref());
        let (Some(result), None) = (result, fault) else {
            if self.names_c_type {
                let at = function.return_type.as_ref().map_or(declared.ident.span.lo, |it| it.type_ann.span_lo());
                let (position, part) = fault.unwrap_or((at, "the result"));
                files.error(Code::Foreign, position, format!("{part} of the C function {name} has no type of C"));
            }
            return None;
        };
        let action = access.unwrap_or_else(|| ForeignAction::Call {
            symbol: name.to_string(),
            fixed_params: fixed_params.filter(|&fixed| fixed <= params.len()),
            may_print: !in_library,
        });
        Some(declaration(action, params, result, !self.names_c_type))
    }

    /// One parameter, or those of a rest parameter whose type is a tuple.
    fn params(&mut self, pattern: &Pat, may_be_optional: bool) -> Option<Vec<Param>> {
        let passed = |found: Option<CType>| found.filter(|&found| found != CType::Void);
        if let Pat::Ident(binding) = pattern {
            let found = passed(self.annotated(binding.type_ann.as_deref()))?;
            return (may_be_optional || !binding.id.optional).then(|| vec![(binding.id.sym.to_string(), found)]);
        }
        let rest = pattern.as_rest()?;
        let (name, tuple) = (&rest.arg.as_ident()?.id.sym, rest.type_ann.as_ref()?.type_ann.as_ts_tuple_type()?);
        let elements = tuple.elem_types.iter().enumerate();
        elements.map(|(index, it)| Some((format!("{name}[{index}]"), passed(self.resolve(&it.ty, 0))?))).collect()
    }

    fn annotated(&mut self, annotation: Option<&TsTypeAnn>) -> Option<CType> {
        self.resolve(&annotation?.type_ann, 0)
    }

    fn resolve(&mut self, written: &TsType, depth: u32) -> Option<CType> {
        use TsKeywordTypeKind as Keyword;
        let keyword = |written: &TsType| written.as_ts_keyword_type().map(|keyword| keyword.kind);
        match written {
            TsType::TsKeywordType(it) => match it.kind {
                Keyword::TsNumberKeyword => Some(CType::Double),
                Keyword::TsBigIntKeyword => Some(CType::BigInt),
                Keyword::TsBooleanKeyword => Some(CType::Bool),
                Keyword::TsStringKeyword => Some(CType::String { nullable: false }),
                Keyword::TsVoidKeyword | Keyword::TsNeverKeyword => Some(CType::Void),
                _ => None,
            },
            TsType::TsParenthesizedType(inner) => self.resolve(&inner.type_ann, depth),
            TsType::TsTypeRef(reference) => self.named(&reference.type_name.as_ident()?.sym, depth),
            TsType::TsUnionOrIntersectionType(TsUnionOrIntersectionType::TsUnionType(union)) => {
                let mut others = union.types.iter().filter(|it| keyword(it) != Some(Keyword::TsNullKeyword));
                match (self.resolve(others.next()?, depth)?, others.next()) {
                    (CType::String { .. }, None) => Some(CType::String { nullable: true }),
                    (CType::Pointer, None) => Some(CType::Pointer),
                    _ => None,
                }
            }
            // A branded type, such as `ptr & { file: true }`.
            TsType::TsUnionOrIntersectionType(TsUnionOrIntersectionType::TsIntersectionType(parts)) => {
                self.resolve(parts.types.first()?, depth)
            }
            _ => None,
        }
    }

    /// C's names win over the module's aliases, which may be there only to satisfy another tool.
    fn named(&mut self, name: &Atom, depth: u32) -> Option<CType> {
        let own = match &**name {
            "i8" | "i16" | "i32" | "i64" | "u8" | "u16" | "u32" | "u64" => {
                CType::Integer { bits: name[1..].parse().ok()?, signed: name.starts_with('i') }
            }
            "f32" => CType::Float,
            "f64" => CType::Double,
            "ptr" | "i8_ptr" => CType::Pointer,
            "Buffer" | "ArrayBuffer" | "SharedArrayBuffer" | "ArrayBufferView" | "DataView" | "Int8Array"
            | "Uint8Array" | "Uint8ClampedArray" | "Int16Array" | "Uint16Array" | "Int32Array" | "Uint32Array"
            | "Float32Array" | "Float64Array" | "BigInt64Array" | "BigUint64Array" => return Some(CType::Pointer),
            _ => {
                let aliased = self.aliases.get(name).filter(|_| depth < MAX_ALIASES)?.clone();
                return self.resolve(&aliased, depth + 1);
            }
        };
        self.names_c_type = true;
        Some(own)
    }
}

/// What a function of the library's module does in place of a call. Its types say how wide the access is.
fn memory_access(name: &str) -> Option<ForeignAction> {
    let ordering = match name {
        _ if name.contains("Volatile") => Ordering::Volatile,
        _ if name.contains("Atomic") => Ordering::Atomic,
        _ => Ordering::Plain,
    };
    match name {
        "offset" => Some(ForeignAction::Offset),
        _ if name.starts_with("load") => Some(ForeignAction::Load(ordering)),
        _ if name.starts_with("store") => Some(ForeignAction::Store(ordering)),
        _ => None,
    }
}
