//! `Proxy`: <https://tc39.es/ecma262/#sec-proxy-object-internal-methods-and-internal-slots>.

mod properties;
mod whole;

use chad_core::{
    Args, Class, Exotic, Function, Host, JsResult, JsString, Member, Object, Piece, ReadCache, Reveal, StaticKey,
    Template, Throw, Value, key, members, message, owner, payload, trace_fields, type_error,
};

pub struct Proxy {
    /// The target and the handler, until the proxy is revoked.
    pub parts: Option<(Object, Object)>,
}
trace_fields!(Proxy: parts);
payload!(Proxy = Class::exotic("Proxy", &HOOKS).revealing());

impl Reveal for Proxy {
    fn reveal(&self) -> [Value; 2] {
        self.parts.map_or([Value::NULL; 2], |(target, handler)| [target.into(), handler.into()])
    }
}

static HOOKS: Exotic = Exotic {
    is_proxy: true,
    get_prototype_of: Some(whole::get_prototype_of),
    set_prototype_of: Some(whole::set_prototype_of),
    is_extensible: Some(whole::is_extensible),
    prevent_extensions: Some(whole::prevent_extensions),
    get_own_property: Some(properties::get_own_property),
    define_own_property: Some(properties::define_own_property),
    has: Some(properties::has),
    get: Some(properties::get),
    set: Some(properties::set),
    delete: Some(properties::delete),
    own_keys: Some(whole::own_keys),
    call: Some(whole::call),
    construct: Some(whole::construct),
    is_array: Some(|proxy| parts(proxy, "IsArray")?.0.is_array()),
};

owner! {
    static PROXY: Proxy = Template::bare_constructor("Proxy", 2, construct);
}

members! { Global: "Proxy" => Member::builtin(&PROXY) }
members! { Proxy: "revocable" => Member::method(2, revocable) }

fn create(args: &Args) -> JsResult<Host<Proxy>> {
    let parts = args.at(0).as_object().zip(args.at(1).as_object());
    let (target, _) = parts.ok_or_else(|| type_error!("Cannot create proxy with a non-object as target or handler"))?;
    let proxy = Host::with_prototype(None, Proxy { parts });
    if target.is_callable() {
        proxy.set_callable(target.is_constructor());
    }
    Ok(proxy)
}

fn construct(args: &Args) -> JsResult {
    args.require_new()?;
    create(args).map(Value::from)
}

fn revocable(args: &Args) -> JsResult {
    let proxy = Value::from(create(args)?);
    let revoke = Function::new(JsString::empty(), 0, &[proxy], |args: &Args| {
        if let Some(proxy) = args.capture(0).downcast::<Proxy>() {
            proxy.borrow_mut().parts = None;
            args.callee.set_capture(0, Value::NULL);
        }
        Ok(Value::UNDEFINED)
    });
    Ok(Object::from_entries(&[key!("proxy"), key!("revoke")], &[proxy, revoke.into()]).into())
}

#[inline]
fn parts(proxy: Object, operation: &str) -> JsResult<(Object, Object)> {
    let parts = proxy.downcast::<Proxy>().and_then(|proxy| proxy.borrow().parts);
    parts.ok_or_else(|| type_error!("Cannot perform '", operation, "' on a proxy that has been revoked"))
}

/// One use of a trap.
#[derive(Clone, Copy)]
struct Trap {
    name: &'static str,
    target: Object,
    handler: Object,
    function: Option<Value>,
}

/// Looks up the trap with this name in a proxy's handler.
macro_rules! trap {
    ($proxy:expr, $name:literal) => {{
        static KEY: super::StaticKey = super::StaticKey::atom($name);
        static CACHE: super::ReadCache = super::ReadCache::new(&KEY);
        super::Trap::find($proxy, $name, &CACHE)
    }};
}
use trap;

impl Trap {
    fn find(proxy: Object, name: &'static str, cache: &'static ReadCache) -> JsResult<Self> {
        let (target, handler) = parts(proxy, name)?;
        let function = Some(cache.get(handler.into())?).filter(|function| !function.is_nullish());
        if let Some(function) = function.filter(|function| !function.is_callable()) {
            return Err(type_error!(
                "'",
                function,
                "' returned for property '",
                name,
                "' of object '",
                handler,
                "' is not a function"
            ));
        }
        Ok(Self { name, target, handler, function })
    }

    /// What the trap returns, or `None` if the handler has none.
    #[inline]
    fn call<const N: usize>(self, arguments: impl FnOnce(Value) -> [Value; N]) -> JsResult<Option<Value>> {
        self.function.map(|function| function.call(self.handler.into(), &arguments(self.target.into()))).transpose()
    }

    /// The error for a result that breaks an invariant.
    #[cold]
    fn violation(self, pieces: &[Piece<'_>]) -> Throw {
        type_error!("'", self.name, "' on proxy: ", message(pieces))
    }
}

/// `return Err(violation!(trap, "trap returned ", result))`.
macro_rules! violation {
    ($trap:expr, $($piece:expr),+ $(,)?) => {
        $trap.violation(&[$(chad_core::Piece::from($piece)),+])
    };
}
use violation;

/// Ends a method that had no trap. Were its call of the target a jump, a proxy that inherits from itself would loop for
/// ever instead of running out of stack.
#[inline(always)]
fn forwarded<T>(result: JsResult<T>) -> JsResult<T> {
    std::hint::black_box(());
    result
}
