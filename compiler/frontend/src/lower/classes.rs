//! Classes.

use std::rc::Rc;

use chad_abi::helpers::Helper;
use chad_ir::{Constant, Op, StrId, Value};
use rustc_hash::FxHashMap;
use swc_core::common::{BytePos, Span, Spanned};
use swc_core::ecma::ast::{
    BlockStmt, Class, ClassMember, ClassMethod, ClassProp, Constructor, Expr, Ident, MethodKind, ParamOrTsParamProp,
    PropName,
};

use super::environment::{FrameIndex, Kind, VariableIndex};
use super::functions::{Body, FunctionParts, Name, Role};
use super::module::DECORATORS;
use super::private::{Owner, PrivateMember, StoredKey};
use super::references::PropertyKey;
use super::{Context, Lowerer, Receiver};
use crate::syntax::decorators::{Decoration, STATE};
use crate::syntax::is_key;

/// What a constructor needs to know of its class.
pub struct ClassPlan<'a> {
    pub is_derived: bool,
    pub prototype: VariableIndex,
    /// What the class body sees.
    context: Context<'a>,
    /// The mark of instances, if they have private methods.
    brand: Option<StoredKey>,
    fields: Vec<Initializer<'a>>,
}

enum Initializer<'a> {
    /// `private` is the name of a private field.
    Field {
        key: StoredKey,
        private: Option<StrId>,
        value: Option<&'a Expr>,
        position: BytePos,
    },
    Block(&'a BlockStmt),
}

/// The class at hand, while its members are defined.
struct Definition {
    constructor: Value,
    prototype: Value,
    /// The class as it is written, which a decorator may replace in the variable of its name.
    static_home: VariableIndex,
    prototype_variable: VariableIndex,
    frames: Vec<FrameIndex>,
}

impl<'a> Lowerer<'a, '_> {
    /// `declared` is the variable that a class declaration goes on to initialise.
    pub(super) fn class(
        &mut self,
        class: &'a Class,
        ident: Option<&'a Ident>,
        name: Name,
        declared: Option<VariableIndex>,
    ) -> Value {
        let (outer, decoration) = (self.context.clone(), Decoration::of(class));
        let state = if let Decoration::Standard(begin) = decoration { Some(self.expression(begin)) } else { None };
        self.context.strict = true;
        self.open_scope();
        if let Some(state) = state {
            let variable = self.declare_name(STATE.into(), Kind::Hidden);
            self.store_variable(variable, state);
        }
        let class_variable = match ident {
            Some(ident) => self.declare(ident, Kind::Const),
            None => self.new_variable("class".into(), Kind::Const),
        };
        let (static_home, prototype_variable) = (self.hidden_variable("class"), self.hidden_variable("prototype"));
        let (private_names, brand) = self.declare_private_names(class, class_variable, name);
        let parent = match &class.super_class {
            Some(parent) => self.expression(parent),
            None => self.constant(Constant::Hole),
        };
        self.context.private_names = Some(private_names);

        let (fields, statics, computed_keys) = self.plan_initializers(class);
        let is_derived = class.super_class.is_some();
        let plan =
            ClassPlan { is_derived, prototype: prototype_variable, context: self.context.clone(), brand, fields };
        let parts = self.constructor_parts(class, Rc::new(plan));
        let (constructor, frame) = self.function_value(parts, name, "");
        self.locate(class.super_class.as_ref().map_or(class.span.lo, |parent| parent.span_lo()));
        let prototype = self.helper(Helper::DefineClass, &[constructor, parent]);
        let mut definition =
            Definition { constructor, prototype, static_home, prototype_variable, frames: vec![frame] };
        for member in &class.body {
            self.define_member(member, &mut definition, &computed_keys);
        }
        if let Name::Fixed(name) = name {
            let name = self.linker.program.strings.text(name);
            definition.frames[1..].iter().for_each(|&method| self.set_holder(method, &name));
        }
        self.store_variable(prototype_variable, prototype);
        self.store_variable(static_home, constructor);
        let mut value = constructor;
        if let Some(state) = state {
            value = self.call_library(DECORATORS, "apply", &[state, constructor]);
        }
        self.initialize(class_variable, value);
        // Until now nothing else could get at the class, and so none of its functions can have run.
        for &frame in definition.frames.iter().filter(|_| state.is_none()) {
            self.environment.frames[frame].created_at = self.environment.now;
        }
        self.run_initializers(self.context.clone(), &statics, value, static_home);
        if let Decoration::Legacy(decorators) = decoration {
            let decorators: Vec<Value> = decorators.iter().map(|decorator| self.expression(&decorator.expr)).collect();
            let decorators = self.emit(Op::NewArray, &decorators);
            value = self.call_library(DECORATORS, "decorate", &[decorators, constructor]);
            self.store_variable(class_variable, value);
        }
        self.close_scope();
        self.context = outer;

        let is_inert = |it: &Initializer| matches!(it, Initializer::Field { value: None | Some(Expr::Lit(_)), .. });
        if let Some(declared) = declared.filter(|_| class.decorators.is_empty() && statics.iter().all(is_inert)) {
            definition.frames.iter().for_each(|&frame| self.set_gate(frame, declared));
        }
        value
    }

    fn constructor_parts(&mut self, class: &'a Class, plan: Rc<ClassPlan<'a>>) -> FunctionParts<'a> {
        let written: Vec<&Constructor> = class.body.iter().filter_map(ClassMember::as_constructor).collect();
        if let Some(second) = written.get(1) {
            self.syntax_error(second.span.lo, "A class may only have one constructor");
        }
        let params = written.first().into_iter().flat_map(|constructor| &constructor.params);
        let body = match written.first() {
            Some(constructor) => Body::Statements(constructor.body.as_ref().map_or(&[], |body| &body.stmts)),
            None if plan.is_derived => Body::ForwardToSuper,
            None => Body::Statements(&[]),
        };
        FunctionParts {
            span: class.span,
            start: class.span.lo,
            params: params.filter_map(ParamOrTsParamProp::as_param).map(|param| &param.pat).collect(),
            body,
            is_async: false,
            is_generator: false,
            role: Role::Constructor(plan),
            called_once: false,
        }
    }

    /// Returns what instances get, what the class gets, and the variables that await the computed keys of both.
    fn plan_initializers(
        &mut self,
        class: &'a Class,
    ) -> (Vec<Initializer<'a>>, Vec<Initializer<'a>>, FxHashMap<Span, VariableIndex>) {
        let (mut fields, mut statics, mut computed_keys) = (Vec::new(), Vec::new(), FxHashMap::default());
        for member in &class.body {
            let (key, private, value, is_static) = match member {
                ClassMember::StaticBlock(block) => {
                    statics.push(Initializer::Block(&block.body));
                    continue;
                }
                ClassMember::ClassProp(field) => {
                    let fixed = (!field.key.is_computed()).then(|| self.property_name(&field.key));
                    let key = if let Some(PropertyKey::Fixed(key)) = fixed {
                        StoredKey::Fixed(key)
                    } else {
                        let variable = self.hidden_variable("key");
                        computed_keys.insert(field.key.span(), variable);
                        StoredKey::In(variable)
                    };
                    (key, None, &field.value, field.is_static)
                }
                ClassMember::PrivateProp(field) => match self.private_member(&field.key) {
                    Some(PrivateMember { owner: Owner::Field(key), name, .. }) => {
                        (key, Some(self.intern(&name)), &field.value, field.is_static)
                    }
                    _ => continue,
                },
                _ => continue,
            };
            let field = Initializer::Field { key, private, value: value.as_deref(), position: member.span_lo() };
            if is_static { &mut statics } else { &mut fields }.push(field);
        }
        (fields, statics, computed_keys)
    }

    /// The text of a method leaves out `static`.
    fn method_start(&self, span: Span, is_static: bool) -> BytePos {
        let text = self.linker.graph.files.text_from(self.module_file(), span.lo);
        if !is_static || !text.starts_with("static") {
            return span.lo;
        }
        self.token_after(span.with_hi(span.lo + BytePos("static".len() as u32)))
    }

    fn define_member(
        &mut self,
        member: &'a ClassMember,
        class: &mut Definition,
        computed_keys: &FxHashMap<Span, VariableIndex>,
    ) {
        if let ClassMember::Method(ClassMethod { key, is_static: true, .. })
        | ClassMember::ClassProp(ClassProp { key, is_static: true, .. }) = member
            && is_key(key, "prototype")
        {
            self.syntax_error(key.span_lo(), "Classes may not have a static property named 'prototype'");
        }
        let home = |is_static: bool| Some(if is_static { class.static_home } else { class.prototype_variable });
        match member {
            ClassMember::Method(method) => {
                let key = self.property_name(&method.key);
                let start = self.method_start(method.span, method.is_static);
                let (closure, frame) =
                    self.method(&method.function, start, self.name_of(key), method.kind, home(method.is_static));
                class.frames.push(frame);
                let target = if method.is_static { class.constructor } else { class.prototype };
                self.locate(method.key.span_lo());
                if method.kind == MethodKind::Method {
                    let key = self.key_value(key);
                    self.helper(Helper::DefineMethod, &[target, key, closure]);
                } else {
                    self.define_accessor(target, key, closure, method.kind, false);
                }
            }
            ClassMember::PrivateMethod(method) => {
                let Some(mut member) = self.private_member(&method.key) else { return };
                let (name, start) =
                    (Name::Fixed(self.intern(&member.name)), self.method_start(method.span, method.is_static));
                let (closure, frame) = self.method(&method.function, start, name, method.kind, home(method.is_static));
                class.frames.push(frame);
                if let Some(variable) = *member.closure_mut(method.kind) {
                    self.store_variable(variable, closure);
                }
            }
            ClassMember::ClassProp(field) => self.store_computed_key(&field.key, computed_keys),
            ClassMember::AutoAccessor(accessor) => _ = self.unsupported(accessor.span.lo, "this accessor"),
            ClassMember::Constructor(_)
            | ClassMember::PrivateProp(_)
            | ClassMember::StaticBlock(_)
            | ClassMember::TsIndexSignature(_)
            | ClassMember::Empty(_) => {}
        }
    }

    fn store_computed_key(&mut self, name: &'a PropName, computed_keys: &FxHashMap<Span, VariableIndex>) {
        if let Some(&variable) = computed_keys.get(&name.span()) {
            let key = self.property_name(name);
            let key = self.key_value(key);
            self.store_variable(variable, key);
        }
    }

    /// Gives a new instance its private methods and its fields.
    pub(super) fn initialize_instance(&mut self, class: &ClassPlan<'a>, instance: Value) {
        if let Some(brand) = class.brand {
            let (key, mark) = (self.load_key(brand), self.boolean(true));
            self.define_property(instance, key, mark);
        }
        self.run_initializers(class.context.clone(), &class.fields, instance, class.prototype);
    }

    /// Lowers initialisers in place, as if each were a method of `target` that stands in the class body.
    fn run_initializers(
        &mut self,
        class: Context<'a>,
        initializers: &[Initializer<'a>],
        target: Value,
        home: VariableIndex,
    ) {
        if initializers.is_empty() {
            return;
        }
        let outer = std::mem::replace(&mut self.context, class);
        self.open_scope();
        let this = self.hidden_variable("this");
        self.store_variable(this, target);
        self.context.receiver =
            Receiver { this: Some(this), home: Some(home), is_initializer: true, ..Receiver::default() };
        let assigns = self.linker.graph.modules[self.module].assigns_fields;
        for initializer in initializers {
            match *initializer {
                Initializer::Field { private: None, value: None, .. } if assigns => {}
                Initializer::Field { key, private, value, position } => {
                    let key = self.load_key(key);
                    let name = private.map_or(self.name_of(key), Name::Fixed);
                    let undefined = self.undefined();
                    let value = value.map_or(undefined, |value| self.named_expression(value, name));
                    self.locate(position);
                    if assigns && private.is_none() {
                        self.set_property(target, key, value);
                    } else {
                        self.define_property(target, key, value);
                    }
                }
                Initializer::Block(block) => {
                    let controls = std::mem::take(&mut self.function.controls);
                    self.open_var_scope();
                    self.function_body(&block.stmts, &[], false, &[]);
                    self.close_scope();
                    self.function.controls = controls;
                }
            }
        }
        self.close_scope();
        self.context = outer;
    }
}
