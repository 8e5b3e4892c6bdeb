//! What type annotations claim. It picks fast paths and nothing else, so names are matched without regard to scope.

use chad_abi::cell::Element;
use chad_ir::{Hint, HintBase};
use rustc_hash::FxHashMap;
use swc_core::atoms::Atom;
use swc_core::common::{BytePos, Span, Spanned};
use swc_core::ecma::ast::{
    ArrayPat, ArrowExpr, BindingIdent, ClassProp, Expr, Function, Lit, PrivateProp, Program, RestPat, TsAsExpr,
    TsEnumDecl, TsInterfaceDecl, TsKeywordTypeKind, TsLit, TsParamProp, TsParamPropParam, TsPropertySignature, TsType,
    TsTypeAliasDecl, TsTypeAnn, TsTypeAssertion, TsTypeElement, TsTypeOperatorOp, TsTypeRef, TsUnionOrIntersectionType,
};
use swc_core::ecma::visit::{Visit, VisitWith};

#[derive(Default)]
pub struct Hints {
    /// By where the name or the array pattern starts.
    pub bindings: FxHashMap<BytePos, Hint>,
    /// By the span of the function.
    pub results: FxHashMap<Span, Hint>,
    /// By the expression that is cast.
    pub casts: FxHashMap<Span, Hint>,
    /// A private name has its `#`.
    pub fields: Vec<(Atom, Hint)>,
}

const fn plain(base: HintBase) -> Hint {
    Hint { base, depth: 0 }
}

const OTHER: Hint = plain(HintBase::Other);
/// How many types one annotation may lead through, since aliases can refer to themselves.
const FUEL: u32 = 200;

impl Hints {
    pub fn collect(program: &Program) -> Self {
        let mut names = Names::default();
        program.visit_with(&mut names);
        let mut collector = Collector { names, hints: Self::default() };
        program.visit_with(&mut collector);
        collector.hints
    }
}

enum Named {
    Alias(Box<TsType>),
    Known(Hint),
}

#[derive(Default)]
struct Names(FxHashMap<Atom, Named>);

fn of_members(members: &[TsTypeElement]) -> Hint {
    if members.iter().any(TsTypeElement::is_ts_index_signature) { plain(HintBase::Dictionary) } else { OTHER }
}

fn array_of(element: Hint) -> Hint {
    Hint { depth: element.depth.saturating_add(1), ..element }
}

impl Visit for Names {
    fn visit_ts_type_alias_decl(&mut self, alias: &TsTypeAliasDecl) {
        self.0.insert(alias.id.sym.clone(), Named::Alias(alias.type_ann.clone()));
    }

    fn visit_ts_interface_decl(&mut self, interface: &TsInterfaceDecl) {
        self.0.insert(interface.id.sym.clone(), Named::Known(of_members(&interface.body.body)));
    }

    fn visit_ts_enum_decl(&mut self, declaration: &TsEnumDecl) {
        let members = declaration.members.iter();
        let texts =
            members.filter(|it| matches!(it.init.as_deref(), Some(Expr::Lit(Lit::Str(_)) | Expr::Tpl(_)))).count();
        let base = match texts {
            0 => HintBase::Number,
            _ if texts == declaration.members.len() => HintBase::String,
            _ => HintBase::Other,
        };
        self.0.insert(declaration.id.sym.clone(), Named::Known(plain(base)));
    }
}

impl Names {
    fn hint(&self, annotation: &TsType, fuel: &mut u32) -> Hint {
        let Some(left) = fuel.checked_sub(1) else { return OTHER };
        *fuel = left;
        match annotation {
            TsType::TsKeywordType(it) if it.kind == TsKeywordTypeKind::TsNumberKeyword => plain(HintBase::Number),
            TsType::TsKeywordType(it) if it.kind == TsKeywordTypeKind::TsStringKeyword => plain(HintBase::String),
            TsType::TsLitType(literal) => match literal.lit {
                TsLit::Number(_) => plain(HintBase::Number),
                TsLit::Str(_) | TsLit::Tpl(_) => plain(HintBase::String),
                TsLit::Bool(_) | TsLit::BigInt(_) => OTHER,
            },
            TsType::TsArrayType(array) => array_of(self.hint(&array.elem_type, fuel)),
            TsType::TsTupleType(tuple) => array_of(self.common(tuple.elem_types.iter().map(|it| &*it.ty), fuel)),
            TsType::TsTypeRef(reference) => self.of_reference(reference, fuel),
            TsType::TsTypeLit(literal) => of_members(&literal.members),
            TsType::TsMappedType(_) => plain(HintBase::Dictionary),
            TsType::TsParenthesizedType(inner) => self.hint(&inner.type_ann, fuel),
            TsType::TsOptionalType(inner) => self.hint(&inner.type_ann, fuel),
            TsType::TsTypeOperator(it) if it.op == TsTypeOperatorOp::ReadOnly => self.hint(&it.type_ann, fuel),
            TsType::TsUnionOrIntersectionType(TsUnionOrIntersectionType::TsUnionType(union)) => {
                use TsKeywordTypeKind::{TsNullKeyword, TsUndefinedKeyword};
                let is_nullish = |it: &TsType| {
                    it.as_ts_keyword_type().is_some_and(|it| matches!(it.kind, TsNullKeyword | TsUndefinedKeyword))
                };
                self.common(union.types.iter().map(|it| &**it).filter(|it| !is_nullish(it)), fuel)
            }
            // A branded type, such as `number & { unit: "ms" }`.
            TsType::TsUnionOrIntersectionType(TsUnionOrIntersectionType::TsIntersectionType(both)) => {
                both.types.iter().map(|it| self.hint(it, fuel)).find(|&hint| hint != OTHER).unwrap_or(OTHER)
            }
            TsType::TsKeywordType(_)
            | TsType::TsTypeOperator(_)
            | TsType::TsThisType(_)
            | TsType::TsFnOrConstructorType(_)
            | TsType::TsTypeQuery(_)
            | TsType::TsRestType(_)
            | TsType::TsConditionalType(_)
            | TsType::TsInferType(_)
            | TsType::TsIndexedAccessType(_)
            | TsType::TsTypePredicate(_)
            | TsType::TsImportType(_) => OTHER,
        }
    }

    fn common<'t>(&self, types: impl Iterator<Item = &'t TsType>, fuel: &mut u32) -> Hint {
        let merge = |left: Hint, right: Hint| {
            if left == right { left } else { Hint { base: HintBase::Other, depth: left.depth.min(right.depth) } }
        };
        types.map(|it| self.hint(it, fuel)).reduce(merge).unwrap_or(OTHER)
    }

    fn of_reference(&self, reference: &TsTypeRef, fuel: &mut u32) -> Hint {
        let Some(name) = reference.type_name.as_ident() else { return OTHER };
        let argument = reference.type_params.as_ref().and_then(|arguments| arguments.params.first());
        match (self.0.get(&name.sym), &*name.sym, argument) {
            (Some(Named::Alias(target)), ..) => self.hint(target, fuel),
            (Some(Named::Known(hint)), ..) => *hint,
            (None, "Array" | "ReadonlyArray", Some(element)) => array_of(self.hint(element, fuel)),
            (None, "Readonly" | "NonNullable" | "Partial", Some(inner)) => self.hint(inner, fuel),
            (None, "Record", _) => plain(HintBase::Dictionary),
            (None, "Buffer", _) => plain(HintBase::Typed(Element::Uint8)),
            (None, name, _) => Element::from_constructor_name(name).map_or(OTHER, |it| plain(HintBase::Typed(it))),
        }
    }
}

struct Collector {
    names: Names,
    hints: Hints,
}

impl Collector {
    fn useful(&self, annotation: &TsType) -> Option<Hint> {
        Some(self.names.hint(annotation, &mut { FUEL })).filter(|&hint| hint != OTHER)
    }

    fn annotated(&self, annotation: Option<&TsTypeAnn>) -> Option<Hint> {
        self.useful(&annotation?.type_ann)
    }

    fn binding(&mut self, start: BytePos, annotation: Option<&TsTypeAnn>) {
        self.hints.bindings.extend(self.annotated(annotation).map(|hint| (start, hint)));
    }

    fn result(&mut self, function: Span, annotation: Option<&TsTypeAnn>) {
        self.hints.results.extend(self.annotated(annotation).map(|hint| (function, hint)));
    }

    fn cast(&mut self, mut expression: &Expr, annotation: &TsType) {
        // "x as unknown as T" and "x! as T" leave only "x" behind.
        loop {
            expression = match expression {
                Expr::TsAs(inner) => &inner.expr,
                Expr::TsNonNull(inner) => &inner.expr,
                _ => break,
            };
        }
        self.hints.casts.extend(self.useful(annotation).map(|hint| (expression.span(), hint)));
    }

    fn field(&mut self, name: Option<&Atom>, annotation: Option<&TsTypeAnn>) {
        self.hints.fields.extend(name.cloned().zip(self.annotated(annotation)));
    }
}

impl Visit for Collector {
    fn visit_binding_ident(&mut self, node: &BindingIdent) {
        self.binding(node.id.span.lo, node.type_ann.as_deref());
        node.visit_children_with(self);
    }

    fn visit_array_pat(&mut self, node: &ArrayPat) {
        self.binding(node.span.lo, node.type_ann.as_deref());
        node.visit_children_with(self);
    }

    fn visit_rest_pat(&mut self, node: &RestPat) {
        self.binding(node.arg.span_lo(), node.type_ann.as_deref());
        node.visit_children_with(self);
    }

    fn visit_function(&mut self, node: &Function) {
        self.result(node.span, node.return_type.as_deref());
        node.visit_children_with(self);
    }

    fn visit_arrow_expr(&mut self, node: &ArrowExpr) {
        self.result(node.span, node.return_type.as_deref());
        node.visit_children_with(self);
    }

    fn visit_ts_as_expr(&mut self, node: &TsAsExpr) {
        self.cast(&node.expr, &node.type_ann);
        node.visit_children_with(self);
    }

    fn visit_ts_type_assertion(&mut self, node: &TsTypeAssertion) {
        self.cast(&node.expr, &node.type_ann);
        node.visit_children_with(self);
    }

    fn visit_class_prop(&mut self, node: &ClassProp) {
        self.field(node.key.as_ident().map(|key| &key.sym), node.type_ann.as_deref());
        node.visit_children_with(self);
    }

    fn visit_private_prop(&mut self, node: &PrivateProp) {
        self.field(Some(&format!("#{}", node.key.name).into()), node.type_ann.as_deref());
        node.visit_children_with(self);
    }

    fn visit_ts_param_prop(&mut self, node: &TsParamProp) {
        let binding = match &node.param {
            TsParamPropParam::Ident(binding) => Some(binding),
            TsParamPropParam::Assign(with_default) => with_default.left.as_ident(),
        };
        self.field(binding.map(|it| &it.sym), binding.and_then(|it| it.type_ann.as_deref()));
        node.visit_children_with(self);
    }

    fn visit_ts_property_signature(&mut self, node: &TsPropertySignature) {
        self.field(node.key.as_ident().filter(|_| !node.computed).map(|key| &key.sym), node.type_ann.as_deref());
        node.visit_children_with(self);
    }
}
