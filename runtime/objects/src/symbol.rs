//! `Symbol`: <https://tc39.es/ecma262/#sec-symbol-objects>.

use chad_core::{
    Args, Attributes, JsResult, Member, Object, Symbol, Template, Value, members, owner, owners, symbols, type_error,
};

owner! {
    static SYMBOL: Symbol = Template::constructor("Symbol", 0, construct, &owners::SYMBOL_PROTOTYPE);
}

members! { Global: "Symbol" => Member::builtin(&SYMBOL) }

macro_rules! well_known {
    ($name:ident) => {
        Member::lazy(|| symbols::$name.value()).attributes(Attributes::NONE)
    };
}

members! { Symbol:
    "for" => Member::method(1, |args: &Args| Ok(Symbol::registered(args.at(0).to_js_string()?).into())),
    "keyFor" => Member::method(1, key_for),
    "asyncIterator" => well_known!(asyncIterator),
    "hasInstance" => well_known!(hasInstance),
    "isConcatSpreadable" => well_known!(isConcatSpreadable),
    "iterator" => well_known!(iterator),
    "match" => well_known!(r#match),
    "matchAll" => well_known!(matchAll),
    "replace" => well_known!(replace),
    "search" => well_known!(search),
    "species" => well_known!(species),
    "split" => well_known!(split),
    "toPrimitive" => well_known!(toPrimitive),
    "toStringTag" => well_known!(toStringTag),
    "unscopables" => well_known!(unscopables),
    "dispose" => well_known!(dispose),
    "asyncDispose" => well_known!(asyncDispose),
}

members! { SymbolPrototype:
    always "constructor" => Member::builtin(&SYMBOL),
    always "toString" => Member::method(0, to_string),
    always "valueOf" => Member::method(0, |args: &Args| this_symbol(args, ".valueOf").map(Value::from)),
    "description" => Member::getter(description),
    [toStringTag] => Member::tag("Symbol"),
    [toPrimitive] => Member::method(1, |args: &Args| this_symbol(args, " [ @@toPrimitive ]").map(Value::from))
        .attributes(Attributes::CONFIGURABLE),
}

fn construct(args: &Args) -> JsResult {
    if !args.new_target.is_undefined() {
        return Err(type_error!("Symbol is not a constructor"));
    }
    Ok(Symbol::new(args.at(0).defined().map(Value::to_js_string).transpose()?).into())
}

fn key_for(args: &Args) -> JsResult {
    let symbol = args.at(0).as_symbol().ok_or_else(|| type_error!(args.at(0), " is not a symbol"))?;
    Ok(symbol.description().filter(|_| symbol.is_registered()).map_or(Value::UNDEFINED, Value::from))
}

fn this_symbol(args: &Args, member: &str) -> JsResult<Symbol> {
    let value = args.this.as_object().and_then(Object::wrapped).unwrap_or(args.this);
    value.as_symbol().ok_or_else(|| type_error!("Symbol.prototype", member, " requires that 'this' be a Symbol"))
}

fn to_string(args: &Args) -> JsResult {
    this_symbol(args, ".toString")?.descriptive_string().map(Value::from)
}

fn description(args: &Args) -> JsResult {
    Ok(this_symbol(args, ".description")?.description().map_or(Value::UNDEFINED, Value::from))
}
