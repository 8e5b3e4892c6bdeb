//! Classes, and their private members.

use std::rc::Rc;

use chad_abi::helpers::Helper;
use chad_ir::{CompareOp, Constant, Key, Op, StrId, Test, Value};
use rustc_hash::FxHashMap;
use swc_core::atoms::Atom;
use swc_core::common::{BytePos, Span, Spanned};
use swc_core::ecma::ast::{
    BlockStmt, Class, ClassMember, Constructor, Expr, Ident, MethodKind, ParamOrTsParamProp, PrivateName, PropName,
};

use super::environment::{FrameIndex, Kind, VariableIndex};
use super::functions::{Body, FunctionParts, Name, Role};
use super::references::PropertyKey;
use super::{Context, Lowerer, Receiver};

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

/// A key that code elsewhere in the class can get at.
#[derive(Clone, Copy)]
enum StoredKey {
    Fixed(Key),
    In(VariableIndex),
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

pub struct PrivateNames {
    members: FxHashMap<Atom, PrivateMember>,
    outer: Option<Rc<PrivateNames>>,
}

#[derive(Clone)]
pub struct PrivateMember {
    /// With its `#`.
    name: String,
    owner: Owner,
    /// The closures, of which a field has none.
    method: Option<VariableIndex>,
    getter: Option<VariableIndex>,
    setter: Option<VariableIndex>,
}

/// How to tell whether an object has a private member.
#[derive(Clone, Copy)]
enum Owner {
    /// It has the field's own key.
    Field(StoredKey),
    /// It has the brand of the class.
    Instance(StoredKey),
    /// It is the class in this variable, which has this name.
    Class(VariableIndex, StrId),
}

/// The class at hand, while its members are defined.
struct Definition {
    constructor: Value,
    prototype: Value,
    class_variable: VariableIndex,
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
        let outer = self.context.clone();
        self.context.strict = true;
        self.open_scope();
        let class_variable = match ident {
            Some(ident) => self.declare(ident, Kind::Const),
            None => self.new_variable("class".into(), Kind::Const),
        };
        let prototype_variable = self.hidden_variable("prototype");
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
            Definition { constructor, prototype, class_variable, prototype_variable, frames: vec![frame] };
        for member in &class.body {
            self.define_member(member, &mut definition, &computed_keys);
        }
        if self.environment.variables[prototype_variable].used {
            self.store_variable(prototype_variable, prototype);
        }
        self.initialize(class_variable, constructor);
        // Until now nothing could get at the class, and so none of its functions can have run.
        definition.frames.iter().for_each(|&frame| self.environment.frames[frame].created_at = self.environment.now);
        self.run_initializers(self.context.clone(), &statics, constructor, class_variable);
        self.close_scope();
        self.context = outer;

        let is_inert = |it: &Initializer| matches!(it, Initializer::Field { value: None | Some(Expr::Lit(_)), .. });
        if let Some(declared) = declared.filter(|_| statics.iter().all(is_inert)) {
            definition.frames.iter().for_each(|&frame| self.set_gate(frame, declared));
        }
        constructor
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

    fn new_private_key(&mut self, description: StrId) -> StoredKey {
        if self.runs_once() {
            return StoredKey::Fixed(Key::Private(self.linker.program.private_names.push(description)));
        }
        let description = self.constant(Constant::String(description));
        let (variable, symbol) = (self.hidden_variable("private"), self.helper(Helper::NewPrivateName, &[description]));
        self.store_variable(variable, symbol);
        StoredKey::In(variable)
    }

    /// Returns the names, and the brand of instances.
    fn declare_private_names(
        &mut self,
        class: &Class,
        class_variable: VariableIndex,
        name: Name,
    ) -> (Rc<PrivateNames>, Option<StoredKey>) {
        let class_name = match name {
            Name::Fixed(name) if !self.linker.program.strings.units(name).is_empty() => name,
            Name::Fixed(_) | Name::Computed(_) => self.intern("anonymous"),
        };
        let (mut members, mut brand) = (FxHashMap::<Atom, PrivateMember>::default(), None);
        for member in &class.body {
            let (key, kind, is_static) = match member {
                ClassMember::PrivateProp(field) => (&field.key, None, field.is_static),
                ClassMember::PrivateMethod(method) => (&method.key, Some(method.kind), method.is_static),
                _ => continue,
            };
            let name = format!("#{}", key.name);
            let owner = match kind {
                None => {
                    let description = self.intern(&name);
                    Owner::Field(self.new_private_key(description))
                }
                Some(_) if is_static => Owner::Class(class_variable, class_name),
                Some(_) => Owner::Instance(*brand.get_or_insert_with(|| self.new_private_key(class_name))),
            };
            let repeats = members.get(&key.name).is_some_and(|earlier| {
                let completes_pair = match kind {
                    Some(MethodKind::Getter) => earlier.getter.is_none() && earlier.setter.is_some(),
                    Some(MethodKind::Setter) => earlier.setter.is_none() && earlier.getter.is_some(),
                    Some(MethodKind::Method) | None => false,
                };
                !completes_pair || matches!(earlier.owner, Owner::Class(..)) != is_static
            });
            if repeats {
                self.syntax_error(key.span.lo, format!("Identifier '{name}' has already been declared"));
            }
            let closure = kind.map(|_| self.hidden_variable(&name));
            let new = PrivateMember { name, owner, method: None, getter: None, setter: None };
            let entry = members.entry(key.name.clone()).or_insert(new);
            if let Some(kind) = kind {
                *entry.closure_mut(kind) = closure;
            }
        }
        (Rc::new(PrivateNames { members, outer: self.context.private_names.clone() }), brand)
    }

    /// Returns what instances get, what the class gets, and the variables that await the computed keys of both.
    fn plan_initializers(
        &mut self,
        class: &'a Class,
    ) -> (Vec<Initializer<'a>>, Vec<Initializer<'a>>, FxHashMap<BytePos, VariableIndex>) {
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
                        computed_keys.insert(field.key.span_lo(), variable);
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
        computed_keys: &FxHashMap<BytePos, VariableIndex>,
    ) {
        let home = |is_static: bool| Some(if is_static { class.class_variable } else { class.prototype_variable });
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

    fn store_computed_key(&mut self, name: &'a PropName, computed_keys: &FxHashMap<BytePos, VariableIndex>) {
        if let Some(&variable) = computed_keys.get(&name.span_lo()) {
            let key = self.property_name(name);
            let key = self.key_value(key);
            self.store_variable(variable, key);
        }
    }

    fn load_key(&mut self, key: StoredKey) -> PropertyKey {
        match key {
            StoredKey::Fixed(key) => PropertyKey::Fixed(key),
            StoredKey::In(variable) => PropertyKey::Computed(self.load_variable(variable)),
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
        for initializer in initializers {
            match *initializer {
                Initializer::Field { key, private, value, position } => {
                    let key = self.load_key(key);
                    let name = private.map_or(self.name_of(key), Name::Fixed);
                    let undefined = self.undefined();
                    let value = value.map_or(undefined, |value| self.named_expression(value, name));
                    self.locate(position);
                    self.define_property(target, key, value);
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

    pub(super) fn private_member(&mut self, name: &PrivateName) -> Option<PrivateMember> {
        let mut classes = std::iter::successors(self.context.private_names.as_ref(), |names| names.outer.as_ref());
        let member = classes.find_map(|names| names.members.get(&name.name)).cloned();
        if member.is_none() {
            self.syntax_error(
                name.span.lo,
                format!("Private field '#{}' must be declared in an enclosing class", name.name),
            );
        }
        member
    }

    /// Throws unless the object has the member. Returns the key, if that is all it takes to use it.
    fn check_owner(&mut self, object: Value, owner: Owner) -> Option<PropertyKey> {
        match owner {
            Owner::Field(key) => return Some(self.load_key(key)),
            Owner::Instance(brand) => {
                let brand = self.load_key(brand);
                self.get_property(object, brand);
            }
            Owner::Class(class, name) => {
                let is_class = self.is_class(object, class);
                let message = format!("Receiver must be class {}", self.linker.program.strings.text(name));
                self.unless(is_class, |this| this.throw_error(Helper::ThrowTypeError, &message));
            }
        }
        None
    }

    fn is_class(&mut self, object: Value, class: VariableIndex) -> Value {
        let class = self.load_variable(class);
        self.emit(Op::Compare(CompareOp::StrictEqual), &[object, class])
    }

    pub(super) fn get_private(&mut self, object: Value, member: &PrivateMember) -> Value {
        if let Some(key) = self.check_owner(object, member.owner) {
            return self.get_property(object, key);
        }
        if let Some(getter) = member.getter {
            let getter = self.load_variable(getter);
            return self.call_value(getter, object, &[], &member.name);
        }
        if member.method.is_none() {
            self.throw_error(Helper::ThrowTypeError, &format!("'{}' was defined without a getter", member.name));
        }
        self.load_or_undefined(member.method)
    }

    pub(super) fn set_private(&mut self, object: Value, member: &PrivateMember, value: Value) {
        if let Some(key) = self.check_owner(object, member.owner) {
            return self.set_property(object, key, value);
        }
        let message = match (member.setter, member.method) {
            (Some(setter), _) => {
                let setter = self.load_variable(setter);
                self.call_value(setter, object, &[value], &member.name);
                return;
            }
            (None, Some(_)) => format!("Private method '{}' is not writable", member.name),
            (None, None) => format!("'{}' was defined without a setter", member.name),
        };
        self.throw_error(Helper::ThrowTypeError, &message);
    }

    /// `#name in object`.
    pub(super) fn has_private(&mut self, name: &PrivateName, object: Value) -> Value {
        let Some(member) = self.private_member(name) else { return self.undefined() };
        self.locate(name.span.lo);
        match member.owner {
            Owner::Field(key) | Owner::Instance(key) => {
                let key = self.load_key(key);
                let key = self.key_value(key);
                self.emit(Op::In, &[key, object])
            }
            Owner::Class(class, _) => {
                let is_object = self.test(Test::Object, object);
                self.unless(is_object, |this| {
                    // For the error that `in` gives.
                    let key = this.string(&member.name);
                    this.emit(Op::In, &[key, object]);
                });
                self.is_class(object, class)
            }
        }
    }
}

impl PrivateMember {
    fn closure_mut(&mut self, kind: MethodKind) -> &mut Option<VariableIndex> {
        match kind {
            MethodKind::Method => &mut self.method,
            MethodKind::Getter => &mut self.getter,
            MethodKind::Setter => &mut self.setter,
        }
    }
}
