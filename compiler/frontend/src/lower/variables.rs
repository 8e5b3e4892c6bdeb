//! Opens scopes, declares variables, and reads and writes them.

use chad_abi::helpers::Helper;
use chad_ir::{Constant, CoroutineKind, Op, Value};
use swc_core::atoms::Atom;
use swc_core::common::SyntaxContext;
use swc_core::ecma::ast::Ident;

use super::Lowerer;
use super::environment::{
    Alias, FrameIndex, Kind, Moment, NEVER, Place, Placeholder, ScopeIndex, Variable, VariableIndex,
};
use crate::syntax::tokens;

impl Lowerer<'_, '_> {
    /// Whether the code at hand runs at most once in the life of the program.
    pub(super) fn runs_once(&self) -> bool {
        self.function.builder.function.runs_once && self.function.loop_depth == 0
    }

    pub(super) fn placeholder(&mut self, placeholder: Placeholder, args: &[Value]) -> Value {
        let value = self.emit(Op::Param, args);
        self.environment.frames[self.function.frame].placeholders.push((value, placeholder));
        value
    }

    pub(super) fn open_scope(&mut self) -> ScopeIndex {
        let scope = self.environment.open_scope(Some(self.context.scope), self.function.frame, self.runs_once());
        self.context.scope = scope;
        self.placeholder(Placeholder::Enter(scope), &[]);
        scope
    }

    pub(super) fn open_var_scope(&mut self) -> ScopeIndex {
        let scope = self.open_scope();
        self.environment.scopes[scope].holds_vars = true;
        scope
    }

    pub(super) fn close_scope(&mut self) {
        let scope = self.context.scope;
        self.environment.close_scope(scope);
        self.context.scope = self.environment.scopes[scope].parent.unwrap_or(scope);
    }

    pub(super) fn closure(&mut self, frame: FrameIndex) -> Value {
        self.placeholder(Placeholder::Closure(frame), &[])
    }

    /// A variable of the current scope that no name leads to.
    pub(super) fn new_variable(&mut self, name: Atom, kind: Kind) -> VariableIndex {
        let (scope, index) = (self.context.scope, self.environment.variables.len());
        self.environment.variables.push(Variable {
            name,
            context: SyntaxContext::empty(),
            kind,
            scope,
            place: Place::Local(self.function.builder.new_local()),
            ready_at: NEVER,
            exported_at: NEVER,
            used: false,
            read_early: false,
            hint: None,
            alias: None,
        });
        self.environment.scopes[scope].variables.push(index);
        index
    }

    pub(super) fn hidden_variable(&mut self, name: &str) -> VariableIndex {
        self.new_variable(name.into(), Kind::Hidden)
    }

    pub(super) fn declared_here(&self, name: &Atom) -> Option<VariableIndex> {
        self.environment.scopes[self.context.scope].names.get(name).copied()
    }

    pub(super) fn declare_name(&mut self, name: Atom, kind: Kind) -> VariableIndex {
        let variable = self.new_variable(name.clone(), kind);
        self.environment.scopes[self.context.scope].names.insert(name, variable);
        variable
    }

    pub(super) fn declare(&mut self, ident: &Ident, kind: Kind) -> VariableIndex {
        self.check_binding_name(ident);
        if let Some(earlier) = self.declared_here(&ident.sym) {
            let allowed = match (&self.environment.variables[earlier].kind, &kind) {
                (Kind::Var | Kind::Parameter, Kind::Var) => true,
                (Kind::BlockFunction { plain: true }, Kind::BlockFunction { plain: true }) => !self.context.strict,
                _ => false,
            };
            if !allowed {
                self.report_redeclaration(ident);
            }
            return earlier;
        }
        let variable = self.declare_name(ident.sym.clone(), kind);
        let data = &mut self.environment.variables[variable];
        (data.context, data.hint) = (ident.ctxt, self.hints.bindings.get(&ident.span.lo).copied());
        variable
    }

    pub(super) fn report_redeclaration(&mut self, ident: &Ident) {
        self.syntax_error(ident.span.lo, format!("Identifier '{}' has already been declared", ident.sym));
    }

    /// For a name that is declared or assigned.
    pub(super) fn check_binding_name(&mut self, ident: &Ident) {
        if self.context.strict && matches!(&*ident.sym, "eval" | "arguments") {
            self.syntax_error(ident.span.lo, "Unexpected eval or arguments in strict mode");
        }
        self.check_name(ident);
    }

    /// The parser learns that a function is strict only after its name and parameters.
    pub(super) fn check_name(&mut self, ident: &Ident) {
        let is_escaped = || {
            let text = self.linker.graph.files.text_from(self.module_file(), ident.span.lo);
            text.bytes().take_while(|byte| byte.is_ascii_alphabetic() || *byte == b'\\').any(|byte| byte == b'\\')
        };
        let is_keyword = tokens::is_reserved(&ident.sym)
            || ident.sym == "await" && self.function.coroutine.is_some_and(|kind| kind != CoroutineKind::Generator);
        if self.context.strict && tokens::is_reserved_in_strict_code(&ident.sym) {
            self.syntax_error(ident.span.lo, format!("'{}' is a reserved word in strict mode", ident.sym));
        } else if is_keyword && is_escaped() {
            self.syntax_error(ident.span.lo, "Keyword must not contain escaped characters");
        }
    }

    pub(super) fn find_variable(&self, ident: &Ident) -> Option<VariableIndex> {
        self.environment.find(self.context.scope, &ident.sym, ident.ctxt)
    }

    /// Notes an access. A variable that another function reaches moves out of its local.
    fn touch(&mut self, variable: VariableIndex) -> Moment {
        let moment = self.environment.moment(variable);
        self.environment.variables[variable].used = true;
        if let Moment::Inside(_) = moment {
            let scope = self.environment.host_of(&self.environment.variables[variable]);
            if self.environment.scopes[scope].once {
                self.make_global(variable);
            } else {
                self.environment.need_scope(scope);
                if let Place::Local(_) = self.environment.variables[variable].place {
                    self.environment.variables[variable].place = Place::Slot(self.environment.new_slot(scope));
                }
            }
        }
        moment
    }

    pub(super) fn make_global(&mut self, variable: VariableIndex) -> chad_ir::GlobalId {
        let variable = &mut self.environment.variables[variable];
        if let Place::Global(global) = variable.place {
            return global;
        }
        let global = self.linker.new_global(&variable.name);
        variable.place = Place::Global(global);
        global
    }

    /// The value, which may be a hole.
    pub(super) fn load_unchecked(&mut self, variable: VariableIndex) -> Value {
        let moment = self.touch(variable);
        self.placeholder(Placeholder::Load(variable, moment), &[])
    }

    pub(super) fn load_variable(&mut self, variable: VariableIndex) -> Value {
        let data = &self.environment.variables[variable];
        let (kind, name, alias, ready) = (data.kind.clone(), data.name.clone(), data.alias, data.ready_at != NEVER);
        if let Kind::Import(binding) = kind {
            return match binding {
                Some(binding) => self.load_binding(&binding, &name),
                None => self.load_unbound(variable),
            };
        }
        let value = self.load_unchecked(variable);
        if let Some(alias) = alias {
            return self.through_alias(alias, Helper::GetAliasedParameter, value);
        }
        let moment = self.environment.moment(variable);
        if !kind.has_dead_zone() || (ready && matches!(moment, Moment::At(_))) {
            return value;
        }
        let name = self.intern(&name);
        let checked = self.emit(Op::CheckInitialized(name), &[value]);
        self.environment.frames[self.function.frame].placeholders.push((checked, Placeholder::Check(variable, moment)));
        checked
    }

    fn through_alias(&mut self, alias: Alias, helper: Helper, value: Value) -> Value {
        let args = [self.load_variable(alias.arguments), self.number(alias.position as f64), value];
        self.helper(helper, &args)
    }

    pub(super) fn store_variable(&mut self, variable: VariableIndex, value: Value) {
        self.touch(variable);
        self.hint(value, self.environment.variables[variable].hint.filter(|_| !self.is_constant(value)));
        self.placeholder(Placeholder::Store(variable), &[value]);
        if let Some(alias) = self.environment.variables[variable].alias {
            self.through_alias(alias, Helper::SetAliasedParameter, value);
        }
    }

    fn is_constant(&self, value: Value) -> bool {
        self.function.builder.function.as_constant(value).is_some()
    }

    /// The store of a declaration, after which the variable is known to hold a value.
    pub(super) fn initialize(&mut self, variable: VariableIndex, value: Value) {
        self.store_variable(variable, value);
        // A jump to a later `case` skips the declarations of the earlier ones.
        if !self.is_switch_scope(self.environment.variables[variable].scope) {
            self.environment.mark_ready(variable);
        }
    }

    pub(super) fn assign_variable(&mut self, variable: VariableIndex, value: Value) {
        let kind = self.environment.variables[variable].kind.clone();
        if kind.has_dead_zone() {
            self.load_variable(variable);
        }
        match kind {
            Kind::OwnName if !self.context.strict => {}
            Kind::Const | Kind::OwnName | Kind::Import(_) => {
                self.throw_error(Helper::ThrowTypeError, "Assignment to constant variable.");
            }
            Kind::Var | Kind::Let | Kind::Parameter | Kind::BlockFunction { .. } | Kind::Caught | Kind::Hidden => {
                self.store_variable(variable, value);
            }
        }
    }

    /// A variable that a function lacks, such as `this` at the top of a module, reads as `undefined`.
    pub(super) fn load_or_undefined(&mut self, variable: Option<VariableIndex>) -> Value {
        match variable {
            Some(variable) => self.load_variable(variable),
            None => self.constant(Constant::Undefined),
        }
    }
}
