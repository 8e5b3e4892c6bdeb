//! Hoists the declarations of a function or a block, and lowers `var`, `let`, `const` and `using`.

use swc_core::atoms::Atom;
use swc_core::ecma::ast::{
    Decl, FnDecl, ForHead, Ident, Pat, Stmt, UsingDecl, VarDecl, VarDeclKind, VarDeclOrExpr, VarDeclarator,
};

use super::Lowerer;
use super::environment::{FrameIndex, Kind, VariableIndex};
use super::functions::{FunctionParts, Name};
use super::patterns::{Mode, Origin};
use crate::syntax::{bound_names, declared_names};

/// The declaration that a statement is, under any labels.
pub fn declaration_of(statement: &Stmt) -> Option<&Decl> {
    match statement {
        Stmt::Decl(declaration) => Some(declaration),
        Stmt::Labeled(labeled) => declaration_of(&labeled.body),
        _ => None,
    }
}

pub fn declarations_in(statements: &[Stmt]) -> Vec<&Decl> {
    statements.iter().filter_map(declaration_of).collect()
}

fn is_var(declaration: &Decl) -> bool {
    matches!(declaration, Decl::Var(var) if var.kind == VarDeclKind::Var)
}

fn is_plain(function: &FnDecl) -> bool {
    !function.function.is_async && !function.function.is_generator
}

/// Finds the `var`s of one function, and the functions in its blocks that sloppy code sees as such.
#[derive(Default)]
pub struct VarScan<'a> {
    vars: Vec<&'a Ident>,
    block_functions: Vec<&'a Ident>,
    /// The names that the blocks around the statement at hand declare.
    lexical: Vec<&'a Atom>,
}

impl<'a> VarScan<'a> {
    pub fn of_body(statements: &'a [Stmt]) -> Self {
        let mut scan = Self::default();
        statements.iter().for_each(|statement| scan.statement(statement));
        scan
    }

    fn variables(&mut self, var: &'a VarDecl) {
        if var.kind == VarDeclKind::Var {
            self.vars.extend(var.decls.iter().flat_map(|declarator| bound_names(&declarator.name)));
        }
    }

    fn block(&mut self, statements: impl Iterator<Item = &'a Stmt> + Clone) {
        let outer = self.lexical.len();
        for declaration in statements.clone().filter_map(declaration_of).filter(|declaration| !is_var(declaration)) {
            if let Decl::Fn(function) = declaration
                && is_plain(function)
                && !self.lexical[..outer].contains(&&function.ident.sym)
            {
                self.block_functions.push(&function.ident);
            }
            self.lexical.extend(declared_names(declaration).into_iter().map(|ident| &ident.sym));
        }
        statements.for_each(|statement| self.statement(statement));
        self.lexical.truncate(outer);
    }

    fn shadowed(&mut self, names: Vec<&'a Ident>, statements: impl Iterator<Item = &'a Stmt> + Clone) {
        let outer = self.lexical.len();
        self.lexical.extend(names.into_iter().map(|ident| &ident.sym));
        self.block(statements);
        self.lexical.truncate(outer);
    }

    fn for_loop(&mut self, head: Option<&'a VarDecl>, body: &'a Stmt) {
        head.into_iter().for_each(|var| self.variables(var));
        let lexical = head.filter(|var| var.kind != VarDeclKind::Var);
        let names = lexical.into_iter().flat_map(|var| &var.decls).flat_map(|declarator| bound_names(&declarator.name));
        self.shadowed(names.collect(), std::iter::once(body));
    }

    fn statement(&mut self, statement: &'a Stmt) {
        let head = |head: &'a ForHead| head.as_var_decl().map(|var| &**var);
        match statement {
            Stmt::Decl(Decl::Var(var)) => self.variables(var),
            Stmt::Block(block) => self.block(block.stmts.iter()),
            Stmt::With(with) => self.statement(&with.body),
            Stmt::Labeled(labeled) => self.statement(&labeled.body),
            Stmt::While(repeat) => self.statement(&repeat.body),
            Stmt::DoWhile(repeat) => self.statement(&repeat.body),
            Stmt::If(branch) => {
                self.block(std::iter::once(&*branch.cons));
                self.block(branch.alt.as_deref().into_iter());
            }
            Stmt::Switch(switch) => self.block(switch.cases.iter().flat_map(|case| &case.cons)),
            Stmt::For(repeat) => {
                self.for_loop(repeat.init.as_ref().and_then(VarDeclOrExpr::as_var_decl).map(|var| &**var), &repeat.body)
            }
            Stmt::ForIn(repeat) => self.for_loop(head(&repeat.left), &repeat.body),
            Stmt::ForOf(repeat) => self.for_loop(head(&repeat.left), &repeat.body),
            Stmt::Try(attempt) => {
                self.block(attempt.block.stmts.iter());
                if let Some(handler) = &attempt.handler {
                    let pattern = handler.param.as_ref().filter(|param| !param.is_ident());
                    self.shadowed(pattern.map(bound_names).unwrap_or_default(), handler.body.stmts.iter());
                }
                self.block(attempt.finalizer.iter().flat_map(|block| &block.stmts));
            }
            Stmt::Decl(_)
            | Stmt::Empty(_)
            | Stmt::Debugger(_)
            | Stmt::Return(_)
            | Stmt::Break(_)
            | Stmt::Continue(_)
            | Stmt::Throw(_)
            | Stmt::Expr(_) => {}
        }
    }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn declare_vars(&mut self, scan: &VarScan<'a>) {
        for ident in &scan.vars {
            self.declare(ident, Kind::Var);
        }
    }

    /// Annex B. It follows all the other declarations of the function, since any of them may stand in the way.
    pub(super) fn declare_block_functions_as_vars(&mut self, scan: &VarScan<'a>, parameters: &[&Ident]) {
        if self.context.strict {
            return;
        }
        for ident in &scan.block_functions {
            let earlier = self.declared_here(&ident.sym).map(|variable| &self.environment.variables[variable].kind);
            if !earlier.is_some_and(Kind::is_lexical) && parameters.iter().all(|other| other.sym != ident.sym) {
                self.declare(ident, Kind::Var);
                self.block_functions_as_vars.insert(ident.span.lo);
            }
        }
    }

    /// Declares all but the `var`s. At the top of a function, functions are `var`s too.
    pub(super) fn declare_lexicals(&mut self, declarations: &[&'a Decl], functions_are_vars: bool) {
        for declaration in declarations {
            let kind = match declaration {
                Decl::Fn(_) if functions_are_vars => Kind::Var,
                Decl::Fn(function) => Kind::BlockFunction { plain: is_plain(function) },
                Decl::Var(var) if var.kind == VarDeclKind::Var => continue,
                Decl::Var(var) if var.kind == VarDeclKind::Const => Kind::Const,
                Decl::Using(_) => Kind::Const,
                _ => Kind::Let,
            };
            for ident in declared_names(declaration) {
                self.declare(ident, kind.clone());
            }
        }
    }

    /// Lowers the functions that are declared here. Their closures must be made before any other code runs.
    pub(super) fn lower_declared_functions(&mut self, declarations: &[&'a Decl]) -> Vec<(VariableIndex, FrameIndex)> {
        let functions = declarations.iter().filter_map(|declaration| declaration.as_fn_decl());
        let functions: Vec<_> =
            functions.filter_map(|function| Some((self.declared_here(&function.ident.sym)?, function))).collect();
        functions.iter().for_each(|&(variable, _)| self.environment.mark_ready(variable));
        let mut frames = Vec::new();
        for (variable, function) in functions {
            let name = self.intern(&function.ident.sym);
            let frame = self.lower_function(FunctionParts::declared(&function.function, Some(&function.ident)), name);
            self.set_gate(frame, variable);
            frames.push((variable, frame));
        }
        frames
    }

    /// Notes that the closure is stored in this variable and nowhere else.
    pub(super) fn set_gate(&mut self, frame: FrameIndex, variable: VariableIndex) {
        let data = &self.environment.variables[variable];
        if data.scope == self.context.scope && data.alias.is_none() {
            self.environment.frames[frame].gate = Some(variable);
        }
    }

    pub(super) fn instantiate_functions(&mut self, declarations: &[&'a Decl]) {
        for (variable, frame) in self.lower_declared_functions(declarations) {
            let closure = self.closure(frame);
            self.store_variable(variable, closure);
        }
    }

    /// `unconditional` says that no path through its scope skips it.
    pub(super) fn declaration(&mut self, declaration: &'a Decl, unconditional: bool) {
        match declaration {
            Decl::Var(var) => self.variable_declaration(var, unconditional),
            Decl::Using(using) => self.using_declaration(using),
            Decl::Fn(function) => self.copy_block_function(&function.ident),
            Decl::Class(class) => {
                let (name, variable) = (self.intern(&class.ident.sym), self.declared_here(&class.ident.sym));
                let value = self.class(&class.class, Some(&class.ident), Name::Fixed(name), variable);
                variable.into_iter().for_each(|variable| self.initialize(variable, value));
            }
            // What had a meaning at run time has been rewritten by now.
            Decl::TsInterface(_) | Decl::TsTypeAlias(_) | Decl::TsEnum(_) | Decl::TsModule(_) => {}
        }
    }

    fn copy_block_function(&mut self, ident: &Ident) {
        if !self.block_functions_as_vars.contains(&ident.span.lo) {
            return;
        }
        let scopes = &self.environment.scopes;
        let var_scope = self.environment.chain(self.context.scope).find(|&scope| scopes[scope].holds_vars);
        let outer = var_scope.and_then(|scope| scopes[scope].names.get(&ident.sym).copied());
        if let (Some(inner), Some(outer)) = (self.declared_here(&ident.sym), outer) {
            let value = self.load_variable(inner);
            self.store_variable(outer, value);
        }
    }

    pub(super) fn variable_declaration(&mut self, var: &'a VarDecl, unconditional: bool) {
        for declarator in &var.decls {
            if var.kind != VarDeclKind::Var {
                self.declarator(declarator, Mode::Initialize);
                continue;
            }
            self.check_var_names(&declarator.name);
            if declarator.init.is_some() {
                self.declarator(declarator, if unconditional { Mode::Initialize } else { Mode::Assign });
            }
        }
    }

    /// A `var` may not pass a block that declares its name.
    pub(super) fn check_var_names(&mut self, pattern: &Pat) {
        let environment = &self.environment;
        let passed =
            || environment.chain(self.context.scope).take_while(|&scope| !environment.scopes[scope].holds_vars);
        let clashes = |ident: &&Ident| {
            let mut others = passed().filter_map(|scope| environment.scopes[scope].names.get(&ident.sym));
            others.any(|&other| environment.variables[other].kind.is_lexical())
        };
        if let Some(ident) = bound_names(pattern).into_iter().find(clashes) {
            self.report_redeclaration(ident);
        }
    }

    fn declarator(&mut self, declarator: &'a VarDeclarator, mode: Mode) {
        let Some(init) = &declarator.init else {
            let undefined = self.undefined();
            return self.bind(&declarator.name, undefined, mode, Origin::Unnamed);
        };
        match &declarator.name {
            Pat::Ident(name) if mode == Mode::Initialize => {
                let Some(variable) = self.find_variable(name) else { return };
                let text = self.intern(&name.sym);
                let value = self.gated_expression(init, text, variable);
                self.initialize(variable, value);
            }
            Pat::Ident(name) => {
                let reference = self.name_reference(name);
                let text = self.intern(&name.sym);
                let value = self.named_expression(init, Name::Fixed(text));
                self.put(&reference, value);
            }
            pattern => {
                let value = self.expression(init);
                self.bind(pattern, value, mode, Origin::Expression(init));
            }
        }
    }

    fn using_declaration(&mut self, using: &'a UsingDecl) {
        for declarator in &using.decls {
            let (Pat::Ident(name), Some(init)) = (&declarator.name, &declarator.init) else {
                return self.syntax_error(declarator.span.lo, "A using declaration needs a name and a value");
            };
            let text = self.intern(&name.sym);
            let value = self.named_expression(init, Name::Fixed(text));
            self.locate(name.span.lo);
            self.dispose_later(value, using.is_await);
            self.bind(&declarator.name, value, Mode::Initialize, Origin::Unnamed);
        }
    }
}
