//! TypeScript's `experimentalDecorators`, with `emitDecoratorMetadata`.

use swc_core::common::{BytePos, DUMMY_SP, Spanned};
use swc_core::ecma::ast::{
    AutoAccessor, Class, ClassMember, Decorator, Expr, Function, Key, MethodKind, ParamOrTsParamProp, Pat,
    TsEntityName, TsKeywordTypeKind, TsLit, TsParamPropParam, TsType, TsTypeAnn, TsTypeOperatorOp,
    TsUnionOrIntersectionType,
};

use super::TYPE_OF;
use super::build::{
    array, arrow, boolean, call, key_value, name, number, property, static_block, take_decorators, text, this,
};

pub fn rewrite(class: &mut Class, with_metadata: bool, faults: &mut Vec<(BytePos, &'static str)>) {
    let (mut on_instances, mut on_class, mut on_constructor) = (Vec::new(), Vec::new(), Vec::new());
    let mut constructor_types = None;
    for member in &mut class.body {
        let span = member.span();
        let (mut decorators, key, is_static, is_field, metadata) = match member {
            ClassMember::Constructor(constructor) if constructor.body.is_some() => {
                let mut types = Vec::new();
                for (index, param) in constructor.params.iter_mut().enumerate() {
                    let (decorators, annotation) = match param {
                        ParamOrTsParamProp::Param(it) => (&mut it.decorators, annotation_of(&it.pat)),
                        ParamOrTsParamProp::TsParamProp(it) => match &it.param {
                            TsParamPropParam::Ident(name) => (&mut it.decorators, name.type_ann.as_deref()),
                            TsParamPropParam::Assign(default) => (&mut it.decorators, annotation_of(&default.left)),
                        },
                    };
                    on_constructor.extend(on_parameter(index, decorators));
                    types.push(describe(annotation));
                }
                constructor_types = Some(metadata("design:paramtypes", array(types)));
                continue;
            }
            ClassMember::Method(it) => {
                let mut decorators = take_decorators(&mut it.function.decorators);
                for (index, param) in it.function.params.iter_mut().enumerate() {
                    decorators.extend(on_parameter(index, &mut param.decorators));
                }
                (decorators, &it.key, it.is_static, false, method_metadata(&it.function, it.kind))
            }
            ClassMember::ClassProp(it) => {
                let metadata = vec![metadata("design:type", describe(it.type_ann.as_deref()))];
                (take_decorators(&mut it.decorators), &it.key, it.is_static, true, metadata)
            }
            ClassMember::AutoAccessor(AutoAccessor {
                key: Key::Public(key), type_ann, decorators, is_static, ..
            }) => {
                let metadata = vec![metadata("design:type", describe(type_ann.as_deref()))];
                (take_decorators(decorators), &*key, *is_static, false, metadata)
            }
            _ => {
                let decorators = super::standard::decorators_of(member).map(std::mem::take).unwrap_or_default();
                let reason = "With experimentalDecorators, a private member cannot be decorated";
                faults.extend(decorators.first().map(|decorator| (decorator.span.lo, reason)));
                continue;
            }
        };
        if !decorators.is_empty() {
            decorators.extend(metadata.into_iter().filter(|_| with_metadata));
            let target = if is_static { this() } else { property(this(), "prototype") };
            let args = vec![array(decorators), target, key_value(key), boolean(is_field)];
            if is_static { &mut on_class } else { &mut on_instances }.push(call(span, "%decorateMember", args));
        }
    }
    on_instances.append(&mut on_class);
    if !on_instances.is_empty() {
        class.body.push(static_block(on_instances));
    }
    if with_metadata && (!class.decorators.is_empty() || !on_constructor.is_empty()) {
        on_constructor.extend(constructor_types);
    }
    class.decorators.extend(on_constructor.into_iter().map(|it| Decorator { span: DUMMY_SP, expr: it.into() }));
}

fn on_parameter(index: usize, decorators: &mut Vec<Decorator>) -> Vec<Expr> {
    decorators.drain(..).map(|it| call(it.span, "%parameter", vec![number(index), *it.expr])).collect()
}

fn metadata(key: &str, value: Expr) -> Expr {
    call(DUMMY_SP, "%metadata", vec![text(key), value])
}

fn method_metadata(function: &Function, kind: MethodKind) -> Vec<Expr> {
    let params: Vec<Expr> = function.params.iter().map(|param| describe(annotation_of(&param.pat))).collect();
    let result = match &function.return_type {
        Some(annotation) => describe(Some(annotation)),
        None => name(if function.is_async { "Promise" } else { "undefined" }),
    };
    let (own, result) = match kind {
        MethodKind::Method => (name("Function"), Some(metadata("design:returntype", result))),
        MethodKind::Getter => (describe(function.return_type.as_deref()), None),
        MethodKind::Setter => (params.first().cloned().unwrap_or_else(|| name("Object")), None),
    };
    [metadata("design:type", own), metadata("design:paramtypes", array(params))].into_iter().chain(result).collect()
}

fn annotation_of(pattern: &Pat) -> Option<&TsTypeAnn> {
    match pattern {
        Pat::Ident(it) => it.type_ann.as_deref(),
        Pat::Array(it) => it.type_ann.as_deref(),
        Pat::Object(it) => it.type_ann.as_deref(),
        Pat::Rest(it) => it.type_ann.as_deref(),
        Pat::Assign(it) => annotation_of(&it.left),
        Pat::Invalid(_) | Pat::Expr(_) => None,
    }
}

/// The constructor that stands for a type.
fn describe(annotation: Option<&TsTypeAnn>) -> Expr {
    match annotation.map_or(Described::Global("Object"), |annotation| Described::of(&annotation.type_ann)) {
        Described::Global(global) => name(global),
        Described::Named(entity) => call(DUMMY_SP, TYPE_OF, vec![arrow(&[], entity_value(entity))]),
    }
}

fn entity_value(entity: &TsEntityName) -> Expr {
    match entity {
        TsEntityName::Ident(ident) => ident.clone().into(),
        TsEntityName::TsQualifiedName(qualified) => property(entity_value(&qualified.left), &qualified.right.sym),
    }
}

#[derive(PartialEq)]
enum Described<'t> {
    Global(&'static str),
    Named(&'t TsEntityName),
}

impl<'t> Described<'t> {
    fn of(annotation: &'t TsType) -> Self {
        use TsKeywordTypeKind as Keyword;
        Self::Global(match annotation {
            TsType::TsKeywordType(keyword) => match keyword.kind {
                Keyword::TsNumberKeyword => "Number",
                Keyword::TsStringKeyword => "String",
                Keyword::TsBooleanKeyword => "Boolean",
                Keyword::TsBigIntKeyword => "BigInt",
                Keyword::TsSymbolKeyword => "Symbol",
                Keyword::TsVoidKeyword
                | Keyword::TsUndefinedKeyword
                | Keyword::TsNullKeyword
                | Keyword::TsNeverKeyword => "undefined",
                Keyword::TsAnyKeyword
                | Keyword::TsUnknownKeyword
                | Keyword::TsObjectKeyword
                | Keyword::TsIntrinsicKeyword => "Object",
            },
            TsType::TsLitType(literal) => match literal.lit {
                TsLit::Number(_) => "Number",
                TsLit::Str(_) | TsLit::Tpl(_) => "String",
                TsLit::Bool(_) => "Boolean",
                TsLit::BigInt(_) => "BigInt",
            },
            TsType::TsFnOrConstructorType(_) => "Function",
            TsType::TsArrayType(_) | TsType::TsTupleType(_) => "Array",
            TsType::TsTypePredicate(_) => "Boolean",
            TsType::TsTypeRef(reference) => return Self::Named(&reference.type_name),
            TsType::TsParenthesizedType(inner) => return Self::of(&inner.type_ann),
            TsType::TsTypeOperator(it) if it.op == TsTypeOperatorOp::ReadOnly => return Self::of(&it.type_ann),
            TsType::TsUnionOrIntersectionType(TsUnionOrIntersectionType::TsUnionType(union)) => {
                let same = |left: Self, right: Self| if left == right { left } else { Self::Global("Object") };
                return union.types.iter().map(|it| Self::of(it)).reduce(same).unwrap_or(Self::Global("Object"));
            }
            _ => "Object",
        })
    }
}
