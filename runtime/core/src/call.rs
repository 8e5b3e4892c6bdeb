//! Calling and constructing.

use crate::host::{CALLABLE, CONSTRUCTOR};
use crate::object::shape;
use crate::{
    Args, Function, JsResult, Key, List, Object, SharedFunction, Value, check_stack, function, get, key, kind, symbols,
    type_error,
};

/// `Function.prototype[Symbol.hasInstance]`.
pub static HAS_INSTANCE: SharedFunction = SharedFunction::new("[Symbol.hasInstance]", 1, |args: &Args| {
    args.this.ordinary_has_instance(args.at(0)).map(Value::from)
});

impl Function {
    #[inline(always)]
    fn enter(self, this: Value, arguments: &[Value], new_target: Value) -> JsResult {
        check_stack()?;
        let (callee, argv) = (Value::from(self).to_bits(), arguments.as_ptr().cast());
        Value::from_returned((self.cell().code)(callee, this.to_bits(), arguments.len(), argv, new_target.to_bits()))
    }

    #[inline(always)]
    pub fn call(self, this: Value, arguments: &[Value]) -> JsResult {
        self.enter(this, arguments, Value::UNDEFINED)
    }
}

impl Object {
    #[inline]
    pub fn is_callable(self) -> bool {
        self.kind() == kind::FUNCTION || self.is_exotic() && self.0.header.flags & CALLABLE != 0
    }

    #[inline]
    pub fn is_constructor(self) -> bool {
        match self.as_function() {
            Some(function) => function.function_kind().is_constructor(),
            None => self.is_exotic() && self.0.header.flags & CONSTRUCTOR != 0,
        }
    }
}

impl Value {
    /// The most arguments that `apply` and spread pass.
    pub const MAX_ARGUMENTS: usize = 1 << 24;

    /// Throws "... is not a function" unless it is one.
    #[inline]
    pub fn require_callable(self) -> JsResult {
        if self.is_callable() { Ok(self) } else { Err(type_error!(self.typed_description(), " is not a function")) }
    }

    #[inline]
    pub fn call(self, this: Self, arguments: &[Self]) -> JsResult {
        match self.as_function() {
            Some(function) => function.call(this, arguments),
            None => self.call_exotic(this, arguments),
        }
    }

    #[cold]
    fn call_exotic(self, this: Self, arguments: &[Self]) -> JsResult {
        let callee = Object(self.require_callable()?.pointer());
        check_stack()?;
        callee.hooks().and_then(|hooks| hooks.call).map_or(Ok(Self::UNDEFINED), |hook| hook(callee, this, arguments))
    }

    /// Calls a method by its key.
    pub fn invoke(self, key: Key, arguments: &[Self]) -> JsResult {
        self.get(key)?.call(self, arguments)
    }

    #[inline]
    pub fn construct(self, arguments: &[Self]) -> JsResult<Object> {
        self.construct_with(arguments, self)
    }

    pub fn construct_with(self, arguments: &[Self], new_target: Self) -> JsResult<Object> {
        let refuse = || type_error!(self, " is not a constructor");
        let callee = self.as_object().filter(|callee| callee.is_constructor()).ok_or_else(refuse)?;
        let Some(function) = callee.as_function() else {
            check_stack()?;
            return callee.hooks().and_then(|hooks| hooks.construct).ok_or_else(refuse)?(callee, arguments, new_target);
        };
        let this =
            if function.function_kind().receives_this() { Some(Object::from_constructor(new_target)?) } else { None };
        let result = function.enter(this.map_or(Self::UNDEFINED, Self::from), arguments, new_target)?;
        result
            .as_object()
            .or(this)
            .ok_or_else(|| type_error!("Derived constructors may only return object or undefined"))
    }

    /// CreateListFromArrayLike.
    pub fn to_list(self) -> JsResult<List> {
        let object = self.as_object().ok_or_else(|| type_error!("CreateListFromArrayLike called on non-object"))?;
        let length = object.length()?;
        if length > Self::MAX_ARGUMENTS as u64 {
            return Err(crate::state::stack_overflow());
        }
        let mut list = List::with_capacity(length as usize);
        for index in 0..length {
            list.push(object.get_index(index)?);
        }
        Ok(list)
    }

    /// `self instanceof class`.
    #[inline]
    pub fn instance_of(self, class: Self) -> JsResult<bool> {
        let known = class.as_function().and_then(Function::known_instance_prototype);
        match known.filter(|_| !function::has_custom_has_instance()) {
            Some(wanted) => self.has_in_chain(wanted),
            None => self.instance_of_slow(class),
        }
    }

    #[inline(always)]
    fn has_in_chain(self, wanted: Object) -> JsResult<bool> {
        let mut next = self.as_object();
        while let Some(object) = next {
            let Some(shape) = shape::existing(object.shape_id()).filter(|_| !object.is_exotic()) else {
                return object.inherits_from(wanted);
            };
            if shape.prototype == Some(wanted) {
                return Ok(true);
            }
            next = shape.prototype;
        }
        Ok(false)
    }

    #[inline(never)]
    fn instance_of_slow(self, class: Self) -> JsResult<bool> {
        if !class.is_object() {
            return Err(type_error!("Right-hand side of 'instanceof' is not an object"));
        }
        if (class.as_function().is_none() || function::has_custom_has_instance())
            && let Some(method) = get!(class, symbols::hasInstance)?.as_method()?
            && !HAS_INSTANCE.is(method)
        {
            return Ok(method.call(class, &[self])?.to_boolean());
        }
        if !class.is_callable() {
            return Err(type_error!("Right-hand side of 'instanceof' is not callable"));
        }
        if let Some(function) = class.as_function().filter(|f| f.is_constructor() && f.bound_target().is_none()) {
            // The next test then finds the prototype with no lookup.
            function.instance_header();
            if let Some(wanted) = function.known_instance_prototype() {
                return self.has_in_chain(wanted);
            }
        }
        class.ordinary_has_instance(self)
    }

    /// OrdinaryHasInstance.
    pub fn ordinary_has_instance(self, value: Self) -> JsResult<bool> {
        if let Some(target) = self.as_function().and_then(Function::bound_target) {
            check_stack()?;
            return value.instance_of(target.into());
        }
        let Some(object) = value.as_object().filter(|_| self.is_callable()) else { return Ok(false) };
        let prototype = get!(self, key::PROTOTYPE)?;
        let refuse = || type_error!("Function has non-object prototype '", prototype, "' in instanceof check");
        object.inherits_from(prototype.as_object().ok_or_else(refuse)?)
    }
}

/// SpeciesConstructor. `None` stands for the default.
pub fn species_constructor(object: Object) -> JsResult<Option<Value>> {
    let Some(constructor) = get!(object, key::CONSTRUCTOR)?.defined() else { return Ok(None) };
    if !constructor.is_object() {
        return Err(type_error!("The .constructor property is not an object"));
    }
    match get!(constructor, symbols::species)? {
        species if species.is_nullish() => Ok(None),
        species if species.is_constructor() => Ok(Some(species)),
        _ => Err(type_error!("object.constructor[Symbol.species] is not a constructor")),
    }
}
