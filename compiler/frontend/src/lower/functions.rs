//! Functions of every kind: their names, parameters, `this` and `arguments`.

use std::rc::Rc;

use chad_abi::helpers::Helper;
use chad_abi::program::FunctionKind;
use chad_ir::{Builder, CoroutineKind, Op, StrId, Test, Value};
use swc_core::common::{BytePos, Span};
use swc_core::ecma::ast::{ArrowExpr, ArrowFunctionBody, Expr, FnExpr, Function, Ident, MethodKind, Pat, Stmt};

use super::calls::Arguments;
use super::classes::ClassPlan;
use super::declarations::{VarScan, declarations_in};
use super::environment::{Alias, Environment, FrameIndex, Kind, VariableIndex};
use super::patterns::{Mode, Origin};
use super::{FunctionState, Lowerer, Receiver};
use crate::syntax::{ArgumentsUse, bound_names, declared_names, has_use_strict};

/// What an anonymous function or class is called.
#[derive(Clone, Copy)]
pub enum Name {
    Fixed(StrId),
    /// After this property key.
    Computed(Value),
}

pub struct FunctionParts<'a> {
    pub span: Span,
    /// Where its text starts, which for a method is at its key.
    pub start: BytePos,
    pub params: Vec<&'a Pat>,
    pub body: Body<'a>,
    pub is_async: bool,
    pub is_generator: bool,
    pub role: Role<'a>,
    /// It is called where it stands, by code that runs once.
    pub called_once: bool,
}

#[derive(Clone, Copy)]
pub enum Body<'a> {
    Statements(&'a [Stmt]),
    Expression(&'a Expr),
    /// That of the constructor that a derived class gets if it has none.
    ForwardToSuper,
}

pub enum Role<'a> {
    /// `binds_name` for an expression, whose name is a variable inside it.
    Plain {
        name: Option<&'a Ident>,
        binds_name: bool,
    },
    Arrow,
    Method {
        home: Option<VariableIndex>,
    },
    Constructor(Rc<ClassPlan<'a>>),
}

impl<'a> FunctionParts<'a> {
    fn of(function: &'a Function, role: Role<'a>) -> Self {
        Self {
            span: function.span,
            start: function.span.lo,
            params: function.params.iter().map(|param| &param.pat).collect(),
            body: Body::Statements(function.body.as_ref().map_or(&[], |body| &body.stmts)),
            is_async: function.is_async,
            is_generator: function.is_generator,
            role,
            called_once: false,
        }
    }

    pub fn declared(function: &'a Function, name: Option<&'a Ident>) -> Self {
        Self::of(function, Role::Plain { name, binds_name: false })
    }

    fn expression(expression: &'a FnExpr) -> Self {
        Self::of(&expression.function, Role::Plain { name: expression.ident.as_ref(), binds_name: true })
    }

    fn arrow(arrow: &'a ArrowExpr) -> Self {
        let body = match &*arrow.body {
            ArrowFunctionBody::FunctionBody(body) => Body::Statements(&body.stmts),
            ArrowFunctionBody::Expr(expression) => Body::Expression(expression),
        };
        let (span, params, is_async) = (arrow.span, arrow.params.iter().collect(), arrow.is_async);
        Self {
            span,
            start: span.lo,
            params,
            body,
            is_async,
            is_generator: false,
            role: Role::Arrow,
            called_once: false,
        }
    }

    fn anonymous(expression: &'a Expr) -> Option<Self> {
        match expression {
            Expr::Arrow(arrow) => Some(Self::arrow(arrow)),
            Expr::Fn(function) if function.ident.is_none() => Some(Self::expression(function)),
            _ => None,
        }
    }

    fn statements(&self) -> &'a [Stmt] {
        if let Body::Statements(statements) = self.body { statements } else { &[] }
    }

    fn has_simple_params(&self) -> bool {
        self.params.iter().all(|param| param.is_ident())
    }

    fn coroutine(&self) -> Option<CoroutineKind> {
        match (self.is_async, self.is_generator) {
            (true, true) => Some(CoroutineKind::AsyncGenerator),
            (true, false) => Some(CoroutineKind::Async),
            (false, true) => Some(CoroutineKind::Generator),
            (false, false) => None,
        }
    }

    fn kind(&self) -> FunctionKind {
        match (self.coroutine(), &self.role) {
            (Some(CoroutineKind::AsyncGenerator), _) => FunctionKind::AsyncGenerator,
            (Some(CoroutineKind::Async), _) => FunctionKind::Async,
            (Some(CoroutineKind::Generator), _) => FunctionKind::Generator,
            (None, Role::Plain { .. }) => FunctionKind::Plain,
            (None, Role::Arrow | Role::Method { .. }) => FunctionKind::Method,
            (None, Role::Constructor(class)) if class.is_derived => FunctionKind::DerivedConstructor,
            (None, Role::Constructor(_)) => FunctionKind::BaseConstructor,
        }
    }
}

impl FunctionState {
    pub(super) fn open(
        function: chad_ir::Function,
        program: &mut chad_ir::Program,
        environment: &mut Environment,
    ) -> Self {
        let id = program.functions.push(chad_ir::Function::new(function.name, function.kind, 0));
        Self {
            builder: Builder::new(function),
            frame: environment.open_frame(id),
            controls: Vec::new(),
            coroutine: None,
            loop_depth: 0,
            result_hint: None,
            derived_this: None,
        }
    }
}

impl<'a> Lowerer<'a, '_> {
    /// An expression that takes this name if it is an anonymous function or class.
    pub(super) fn named_expression(&mut self, expression: &'a Expr, name: Name) -> Value {
        let own_name =
            |this: &mut Self, ident: &Option<Ident>| ident.as_ref().map(|it| Name::Fixed(this.intern(&it.sym)));
        match expression.unwrap_parens() {
            Expr::Arrow(arrow) => self.function_value(FunctionParts::arrow(arrow), name, "").0,
            Expr::Fn(function) => {
                let name = own_name(self, &function.ident).unwrap_or(name);
                self.function_value(FunctionParts::expression(function), name, "").0
            }
            Expr::Class(class) => {
                let name = own_name(self, &class.ident).unwrap_or(name);
                self.class(&class.class, class.ident.as_ref(), name, None)
            }
            _ => self.expression(expression),
        }
    }

    /// The initial value of a variable. A function there cannot run before the variable is read.
    pub(super) fn gated_expression(&mut self, expression: &'a Expr, name: StrId, variable: VariableIndex) -> Value {
        let Some(parts) = FunctionParts::anonymous(expression.unwrap_parens()) else {
            return self.named_expression(expression, Name::Fixed(name));
        };
        let (closure, frame) = self.function_value(parts, Name::Fixed(name), "");
        self.set_gate(frame, variable);
        closure
    }

    /// The callee of "(() => { ... })()" at the top of a module, whose variables are then as good as the module's.
    pub(super) fn function_called_once(&mut self, callee: &'a Expr) -> Option<Value> {
        let parts = FunctionParts::anonymous(callee).filter(|_| self.runs_once())?;
        let name = Name::Fixed(self.intern(""));
        Some(self.function_value(FunctionParts { called_once: true, ..parts }, name, "").0)
    }

    pub(super) fn method(
        &mut self,
        function: &'a Function,
        start: BytePos,
        name: Name,
        kind: MethodKind,
        home: Option<VariableIndex>,
    ) -> (Value, FrameIndex) {
        let prefix = match kind {
            MethodKind::Method => "",
            MethodKind::Getter => "get ",
            MethodKind::Setter => "set ",
        };
        self.function_value(FunctionParts { start, ..FunctionParts::of(function, Role::Method { home }) }, name, prefix)
    }

    pub(super) fn set_holder(&mut self, frame: FrameIndex, holder: &str) {
        self.linker.program.functions[self.environment.frames[frame].function].holder = Some(holder.into());
    }

    pub(super) fn function_value(&mut self, parts: FunctionParts<'a>, name: Name, prefix: &str) -> (Value, FrameIndex) {
        let fixed = match name {
            Name::Fixed(name) if prefix.is_empty() => name,
            Name::Fixed(name) => {
                let strings = &mut self.linker.program.strings;
                let units: Vec<u16> = prefix.encode_utf16().chain(strings.units(name).iter().copied()).collect();
                strings.intern_units(&units)
            }
            Name::Computed(_) => self.intern(""),
        };
        let frame = self.lower_function(parts, fixed);
        let closure = self.closure(frame);
        if let Name::Computed(key) = name {
            let prefix = self.string(prefix);
            self.helper(Helper::SetFunctionName, &[closure, key, prefix]);
        }
        (closure, frame)
    }

    pub(super) fn lower_function(&mut self, parts: FunctionParts<'a>, name: StrId) -> FrameIndex {
        let use_strict = has_use_strict(parts.statements());
        if use_strict && !parts.has_simple_params() {
            self.syntax_error(
                parts.span.lo,
                "Illegal 'use strict' directive in function with non-simple parameter list",
            );
        }
        let arguments = match parts.role {
            Role::Arrow => ArgumentsUse::default(),
            _ => ArgumentsUse::of(&parts.params, parts.statements()),
        };
        let positional = parts.params.iter().filter(|param| !param.is_rest()).count();
        let mut function = chad_ir::Function::new(name, parts.kind(), positional);
        let required = parts.params.iter().take_while(|param| !param.is_rest() && !param.is_assign()).count();
        function.length = u16::try_from(required).unwrap_or(u16::MAX);
        function.strict = self.context.strict || use_strict;
        function.text = parts.start.0..parts.span.hi.0;
        // `arguments.callee` could call it again.
        function.runs_once = parts.called_once && !arguments.escapes;
        let _blame = function.blame();

        let outer_context = self.context.clone();
        self.context.strict = function.strict;
        let state = FunctionState::open(function, &mut self.linker.program, &mut self.environment);
        let outer_function = std::mem::replace(&mut self.function, state);
        self.function.result_hint = self.hints.results.get(&parts.span).copied();
        self.locate(parts.span.lo);
        self.function_contents(&parts, arguments);
        self.context = outer_context;
        let FunctionState { builder, frame, .. } = std::mem::replace(&mut self.function, outer_function);
        self.environment.close_frame();
        self.linker.program.functions[self.environment.frames[frame].function] = builder.function;
        frame
    }

    fn function_contents(&mut self, parts: &FunctionParts<'a>, arguments: ArgumentsUse) {
        // What the function gets without declaring it lies in a scope of its own, so that declarations hide it.
        let implicit = self.open_scope();
        let prologue_at = self.entry_position();
        let own_name = self.declare_implicit(parts);
        let arguments = arguments.is_used.then(|| (self.declare_name("arguments".into(), Kind::Hidden), arguments));
        let parameters = self.open_var_scope();
        self.environment.share_cell(parameters, implicit);

        let positional = self.function.builder.function.params().len() - chad_ir::Function::IMPLICIT_PARAMS;
        let rest = (positional < parts.params.len()).then(|| self.emit(Op::RestArguments(positional as u32), &[]));
        let aliased = arguments.and_then(|(variable, usage)| self.create_arguments(parts, variable, usage));
        if let Role::Constructor(class) = &parts.role {
            self.begin_constructor(class);
        }
        // An error in the parameters rejects an async function's promise, but a generator throws it at once.
        if parts.coroutine() == Some(CoroutineKind::Async) {
            self.start_coroutine(CoroutineKind::Async);
        }
        let names = self.bind_parameters(parts, rest, aliased);
        if let Some(kind) = parts.coroutine().filter(|&kind| kind != CoroutineKind::Async) {
            self.start_coroutine(kind);
        }
        self.foreign_body(parts.span);
        match parts.body {
            Body::Statements(statements) => {
                let implicit = arguments.map(|(variable, _)| variable);
                let has_expressions = parts.params.iter().any(|param| crate::syntax::has_expressions(param));
                self.function_body(statements, &names, has_expressions, implicit.as_slice());
            }
            Body::Expression(expression) => {
                let value = self.expression(expression);
                self.hint(value, self.function.result_hint);
                self.return_value(value);
            }
            Body::ForwardToSuper => {
                let arguments = self.emit(Op::RestArguments(0), &[]);
                let instance = self.super_call(parts.span.lo, |_| Arguments::Spread(arguments));
                self.function.builder.ret(instance);
            }
        }
        let undefined = self.undefined();
        self.return_value(undefined);
        self.close_scope();
        if !matches!(parts.role, Role::Arrow) {
            self.insert_in_entry(prologue_at, |this| this.store_implicit(own_name));
        }
        self.close_scope();
    }

    /// Declares `this` and its like. Returns the variable of a function expression's own name.
    fn declare_implicit(&mut self, parts: &FunctionParts<'a>) -> Option<VariableIndex> {
        let (home, derived) = match &parts.role {
            Role::Arrow => return None,
            Role::Plain { .. } => (None, None),
            Role::Method { home } => (*home, None),
            Role::Constructor(class) => (Some(class.prototype), class.is_derived.then(|| class.clone())),
        };
        let this = self.new_variable("this".into(), if derived.is_some() { Kind::Let } else { Kind::Hidden });
        self.function.derived_this = derived.is_some().then_some(this);
        let derived = derived.map(|class| (self.hidden_variable("constructor"), class));
        let new_target = Some(self.hidden_variable("new.target"));
        self.context.receiver = Receiver { this: Some(this), new_target, home, derived, is_initializer: false };
        let Role::Plain { name: Some(name), binds_name } = parts.role else { return None };
        self.check_binding_name(name);
        binds_name.then(|| self.declare(name, Kind::OwnName))
    }

    pub(super) fn entry_position(&self) -> usize {
        let function = &self.function.builder.function;
        function.blocks[function.entry()].insts.len()
    }

    /// Once the function is done, puts code that cannot throw at an earlier `entry_position`.
    pub(super) fn insert_in_entry(&mut self, position: usize, code: impl FnOnce(&mut Self)) {
        let [scratch] = self.new_blocks();
        self.switch_to(scratch);
        code(self);
        let function = &mut self.function.builder.function;
        let (inserted, entry) = (std::mem::take(&mut function.blocks[scratch].insts), function.entry());
        function.blocks[entry].insts.splice(position..position, inserted);
    }

    /// Stores the implicit variables that turned out to be used.
    fn store_implicit(&mut self, own_name: Option<VariableIndex>) {
        let (builder, receiver) = (&self.function.builder, self.context.receiver.clone());
        let this = receiver.this.filter(|_| receiver.derived.is_none());
        let stores = [
            (this, builder.this()),
            (receiver.new_target, builder.new_target()),
            (receiver.derived.map(|(constructor, _)| constructor), builder.callee()),
            (own_name, builder.callee()),
        ];
        for (variable, mut value) in stores {
            let Some(variable) = variable.filter(|&it| self.environment.variables[it].used) else { continue };
            if Some(variable) == this && !self.context.strict {
                value = self.helper(Helper::SloppyThis, &[value]);
            }
            self.store_variable(variable, value);
        }
    }

    /// If the parameters must follow the object's elements, returns how, for the first of them.
    fn create_arguments(
        &mut self,
        parts: &FunctionParts<'a>,
        variable: VariableIndex,
        usage: ArgumentsUse,
    ) -> Option<Alias> {
        let values = self.emit(Op::RestArguments(0), &[]);
        let is_mapped = !self.context.strict && parts.has_simple_params();
        let aliases = is_mapped && !parts.params.is_empty() && (usage.may_be_written || usage.parameter_is_assigned);
        if !usage.escapes && !aliases {
            self.store_variable(variable, values);
            return None;
        }
        let callee = if is_mapped { self.function.builder.callee() } else { self.undefined() };
        let object =
            self.helper(if aliases { Helper::NewAliasedArguments } else { Helper::NewArguments }, &[values, callee]);
        self.store_variable(variable, object);
        // The program may assign to `arguments` itself.
        let arguments = aliases.then(|| self.hidden_variable("arguments"))?;
        self.store_variable(arguments, object);
        Some(Alias { arguments, position: 0 })
    }

    fn begin_constructor(&mut self, class: &Rc<ClassPlan<'a>>) {
        let called = self.test(Test::Undefined, self.function.builder.new_target());
        self.when(called, |this| {
            let message = match this.linker.program.strings.text(this.function.builder.function.name) {
                name if name.is_empty() => "Class constructors cannot be invoked without 'new'".to_owned(),
                name => format!("Class constructor {name} cannot be invoked without 'new'"),
            };
            this.throw_error(Helper::ThrowTypeError, &message);
        });
        if !class.is_derived {
            self.initialize_instance(class, self.function.builder.this());
        }
    }

    fn bind_parameters(
        &mut self,
        parts: &FunctionParts<'a>,
        rest: Option<Value>,
        alias: Option<Alias>,
    ) -> Vec<&'a Ident> {
        let names: Vec<&Ident> = parts.params.iter().flat_map(|param| bound_names(param)).collect();
        let may_repeat = parts.has_simple_params() && !self.context.strict && matches!(parts.role, Role::Plain { .. });
        for name in &names {
            if self.declared_here(&name.sym).is_none() {
                self.declare(name, if parts.has_simple_params() { Kind::Var } else { Kind::Parameter });
            } else if !may_repeat {
                self.syntax_error(name.span.lo, "Duplicate parameter name not allowed in this context");
            }
        }
        for (position, param) in parts.params.iter().enumerate() {
            let value = rest.filter(|_| param.is_rest()).unwrap_or_else(|| self.function.builder.param(position));
            self.bind(param, value, Mode::Initialize, Origin::Unnamed);
        }
        for (position, name) in names.iter().enumerate() {
            if let Some(variable) = self.declared_here(&name.sym) {
                self.environment.variables[variable].alias = alias.map(|alias| Alias { position, ..alias });
            }
        }
        names
    }

    /// With `own_scope`, the body's variables are out of sight of the closures in the parameters.
    pub(super) fn function_body(
        &mut self,
        statements: &'a [Stmt],
        parameters: &[&'a Ident],
        own_scope: bool,
        implicit: &[VariableIndex],
    ) {
        let (scan, declarations, outer) =
            (VarScan::of_body(statements), declarations_in(statements), self.context.scope);
        if own_scope {
            let scope = self.open_var_scope();
            self.environment.share_cell(scope, outer);
        }
        self.declare_vars(&scan);
        self.declare_lexicals(&declarations, true);
        self.declare_block_functions_as_vars(&scan, parameters);
        let mut inherited = implicit.to_vec();
        if parameters.iter().any(|name| name.sym == "arguments") {
            inherited.clear();
        }
        if own_scope {
            inherited.extend(self.environment.scopes[outer].names.values());
            inherited.sort_unstable();
            for name in declarations.iter().flat_map(|declaration| declared_names(declaration)) {
                let is_lexical =
                    self.declared_here(&name.sym).is_some_and(|it| self.environment.variables[it].kind.is_lexical());
                if is_lexical && self.environment.scopes[outer].names.contains_key(&name.sym) {
                    self.report_redeclaration(name);
                }
            }
        }
        // A `var` that repeats a parameter, or an implicit variable such as `arguments`, starts with its value.
        for source in inherited {
            let repeated = self.declared_here(&self.environment.variables[source].name);
            if let Some(variable) = repeated.filter(|&it| self.environment.variables[it].kind == Kind::Var) {
                let value = self.load_variable(source);
                self.initialize(variable, value);
            }
        }
        self.instantiate_functions(&declarations);
        self.disposing(|this| statements.iter().for_each(|statement| this.top_statement(statement)));
        if own_scope {
            self.close_scope();
        }
    }
}
