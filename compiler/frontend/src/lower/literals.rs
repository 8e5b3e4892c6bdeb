//! Literals: primitives, arrays, objects and templates.

use chad_abi::cell::MAX_INLINE_SLOTS;
use chad_abi::helpers::Helper;
use chad_ir::{Constant, Key, Op, Test, Value};
use swc_core::common::{BytePos, Spanned};
use swc_core::ecma::ast::{
    ArrayLit, Expr, ExprOrSpread, Function, Lit, MethodKind, ObjectLit, Prop, PropName, PropOrSpread, TaggedTpl, Tpl,
};

use super::Lowerer;
use super::describe::{describe, describe_iterable};
use super::environment::VariableIndex;
use super::functions::Name;
use super::references::PropertyKey;
use crate::syntax::{is_key, tokens};

/// An object literal under way. It is allocated as late as possible, so that it starts with the most keys in place.
#[derive(Default)]
struct PartialObject {
    keys: Vec<Key>,
    values: Vec<Value>,
    object: Option<Value>,
    has_prototype: bool,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn literal(&mut self, literal: &Lit) -> Value {
        match literal {
            Lit::Str(text) => {
                self.check_escapes(text.span.lo, text.raw.as_deref().unwrap_or_default(), !self.context.strict);
                let text = self.intern_literal(&text.value);
                self.constant(Constant::String(text))
            }
            Lit::Bool(value) => self.boolean(value.value),
            Lit::Null(_) => self.constant(Constant::Null),
            Lit::Num(number) => self.number(number.value),
            Lit::BigInt(integer) => {
                let digits = self.string(&integer.value.to_string());
                self.helper(Helper::NewBigInt, &[digits])
            }
            Lit::Regex(regex) => {
                if let Err(message) = tokens::check_regexp(&regex.exp, &regex.flags) {
                    self.syntax_error(regex.span.lo, message);
                }
                let args = [self.string(&regex.exp), self.string(&regex.flags)];
                self.emit_at(regex.span.lo, Op::Helper(Helper::NewRegExp), &args)
            }
            Lit::JSXText(text) => self.unsupported(text.span.lo, "this JSX"),
        }
    }

    fn check_escapes(&mut self, position: BytePos, raw: &str, allows_octal: bool) {
        // A string in JSX has no escapes, and the transform has made it anew.
        let is_written = || self.linker.graph.files.text_from(self.module_file(), position).starts_with(raw);
        if let Err(message) = tokens::check_escapes(raw, allows_octal)
            && is_written()
        {
            self.syntax_error(position, message);
        }
    }

    pub(super) fn array_literal(&mut self, array: &'a ArrayLit) -> Value {
        self.array_of(array.elems.iter().map(Option::as_ref))
    }

    pub(super) fn array_of(&mut self, elements: impl Iterator<Item = Option<&'a ExprOrSpread>>) -> Value {
        let (mut elements, hole) = (elements.peekable(), self.constant(Constant::Hole));
        let mut leading = Vec::new();
        while let Some(element) = elements.next_if(|element| element.is_none_or(|it| it.spread.is_none())) {
            leading.push(element.map_or(hole, |element| self.expression(&element.expr)));
        }
        let array = self.emit(Op::NewArray, &leading);
        for element in elements {
            let value = element.map_or(hole, |element| self.expression(&element.expr));
            if let Some(ExprOrSpread { spread: Some(_), expr }) = element {
                let (text, count) = (self.intern(&describe_iterable(expr)), self.number(0.0));
                let iterator = self.emit_at(expr.span_lo(), Op::IteratorOpen { text }, &[value]);
                self.helper(Helper::AppendRemaining, &[array, iterator, count]);
            } else {
                self.helper(Helper::AppendElement, &[array, value]);
            }
        }
        array
    }

    pub(super) fn new_object(&mut self, keys: &[Key], values: &[Value]) -> Value {
        let layout = self.linker.program.literal_layout(keys);
        self.emit(Op::NewObject(layout), values)
    }

    fn allocated(&mut self, partial: &mut PartialObject) -> Value {
        *partial.object.get_or_insert_with(|| self.new_object(&partial.keys, &partial.values))
    }

    fn add_property(&mut self, partial: &mut PartialObject, key: PropertyKey, value: Value) {
        match key {
            PropertyKey::Fixed(key)
                if partial.object.is_none()
                    && partial.keys.len() < MAX_INLINE_SLOTS
                    && !partial.keys.contains(&key) =>
            {
                partial.keys.push(key);
                partial.values.push(value);
            }
            _ => {
                let object = self.allocated(partial);
                self.define_property(object, key, value);
            }
        }
    }

    pub(super) fn object_literal(&mut self, literal: &'a ObjectLit) -> Value {
        let is_method = |prop: &Prop| matches!(prop, Prop::Method(_) | Prop::Getter(_) | Prop::Setter(_));
        let home = literal.props.iter().any(|it| it.as_prop().is_some_and(|prop| is_method(prop))).then(|| {
            self.open_scope();
            self.hidden_variable("home")
        });
        let mut partial = PartialObject::default();
        for property in &literal.props {
            match property {
                PropOrSpread::Prop(property) => self.literal_property(&mut partial, property, home),
                PropOrSpread::Spread(spread) => {
                    let source = self.expression(&spread.expr);
                    self.locate(spread.expr.span_lo());
                    if partial.object.is_none() && partial.keys.is_empty() {
                        partial.object = Some(self.helper(Helper::SpreadObject, &[source]));
                    } else {
                        let args = [self.allocated(&mut partial), source, self.undefined()];
                        self.helper(Helper::CopyProperties, &args);
                    }
                }
            }
        }
        let object = self.allocated(&mut partial);
        if let Some(home) = home {
            if self.environment.variables[home].used {
                self.store_variable(home, object);
            }
            self.close_scope();
        }
        object
    }

    fn literal_property(&mut self, partial: &mut PartialObject, property: &'a Prop, home: Option<VariableIndex>) {
        let (name, function, kind): (&PropName, &Function, MethodKind) = match property {
            Prop::Shorthand(ident) => {
                let reference = self.name_reference(ident);
                let (key, value) = (self.named_key(&ident.sym), self.get(&reference));
                return self.add_property(partial, key, value);
            }
            Prop::KeyValue(it) if is_key(&it.key, "__proto__") => {
                return self.literal_prototype(partial, &it.key, &it.value);
            }
            Prop::KeyValue(it) => {
                let key = self.property_name(&it.key);
                let value = self.named_expression(&it.value, self.name_of(key));
                return self.add_property(partial, key, value);
            }
            Prop::Assign(it) => return self.syntax_error(it.span.lo, "Invalid shorthand property initializer"),
            Prop::Method(it) => (&it.key, &it.function, MethodKind::Method),
            Prop::Getter(it) => (&it.key, &it.function, MethodKind::Getter),
            Prop::Setter(it) => (&it.key, &it.function, MethodKind::Setter),
        };
        let key = self.property_name(name);
        let start = name.span_lo().min(function.span.lo);
        let (closure, frame) = self.method(function, start, self.name_of(key), kind, home);
        self.set_holder(frame, "Object");
        if kind == MethodKind::Method {
            return self.add_property(partial, key, closure);
        }
        let object = self.allocated(partial);
        self.define_accessor(object, key, closure, kind, true);
    }

    fn literal_prototype(&mut self, partial: &mut PartialObject, key: &PropName, value: &'a Expr) {
        if std::mem::replace(&mut partial.has_prototype, true) {
            self.syntax_error(key.span_lo(), "Duplicate __proto__ fields are not allowed in object literals");
        }
        let prototype = self.expression(value);
        let object = self.allocated(partial);
        self.helper(Helper::SetLiteralPrototype, &[object, prototype]);
    }

    pub(super) fn define_accessor(
        &mut self,
        home: Value,
        key: PropertyKey,
        closure: Value,
        kind: MethodKind,
        enumerable: bool,
    ) {
        let args = [home, self.key_value(key), closure, self.boolean(enumerable)];
        self.helper(if kind == MethodKind::Getter { Helper::DefineGetter } else { Helper::DefineSetter }, &args);
    }

    /// What an anonymous function stored under this key is called.
    pub(super) fn name_of(&self, key: PropertyKey) -> Name {
        match key {
            PropertyKey::Fixed(Key::Name(name)) => Name::Fixed(name),
            PropertyKey::Fixed(Key::Private(private)) => Name::Fixed(self.linker.program.private_names[private]),
            PropertyKey::Computed(key) => Name::Computed(key),
        }
    }

    pub(super) fn template(&mut self, template: &'a Tpl) -> Value {
        let mut parts = Vec::new();
        for (index, quasi) in template.quasis.iter().enumerate() {
            self.check_escapes(quasi.span.lo, &quasi.raw, false);
            match &quasi.cooked {
                Some(text) if text.is_empty() && !template.exprs.is_empty() => {}
                Some(text) => {
                    let text = self.intern_literal(text);
                    parts.push(self.constant(Constant::String(text)));
                }
                None => self.syntax_error(quasi.span.lo, "Invalid escape sequence in a template"),
            }
            if let Some(expression) = template.exprs.get(index) {
                let value = self.expression(expression);
                parts.push(self.emit_at(expression.span_lo(), Op::ToString, &[value]));
            }
        }
        if let [only] = parts[..] { only } else { self.emit(Op::Concat, &parts) }
    }

    pub(super) fn tagged_template(&mut self, tagged: &'a TaggedTpl) -> Value {
        let tag = self.callee(&tagged.tag);
        let mut args = vec![self.template_object(&tagged.tpl)];
        args.extend(tagged.tpl.exprs.iter().map(|expression| self.expression(expression)));
        self.locate(self.call_position(&tagged.tag));
        self.call_value(tag.value, tag.this, &args, &describe(&tagged.tag))
    }

    /// One place in the source always gives the same object.
    fn template_object(&mut self, template: &Tpl) -> Value {
        let known = self.linker.templates.get(&template.span.lo).copied();
        let global = known.unwrap_or_else(|| self.linker.new_global("template"));
        self.linker.templates.insert(template.span.lo, global);
        let cached = self.emit(Op::LoadGlobal { global, maybe_hole: true }, &[]);
        let missing = self.test(Test::Hole, cached);
        let create = |this: &mut Self| {
            let (mut cooked, mut raw) = (Vec::new(), Vec::new());
            for quasi in &template.quasis {
                let is_valid = tokens::check_escapes(&quasi.raw, false).is_ok();
                let text = quasi.cooked.as_ref().filter(|_| is_valid).map(|text| this.intern_literal(text));
                cooked.push(this.constant(text.map_or(Constant::Undefined, Constant::String)));
                raw.push(this.string(&quasi.raw.replace("\r\n", "\n").replace('\r', "\n")));
            }
            let args = [this.emit(Op::NewArray, &cooked), this.emit(Op::NewArray, &raw)];
            let object = this.helper(Helper::TemplateObject, &args);
            this.emit(Op::StoreGlobal(global), &[object]);
            object
        };
        self.select(missing, create, |_| cached)
    }
}
