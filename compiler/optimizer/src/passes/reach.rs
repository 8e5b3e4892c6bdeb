//! Finds which built-ins a program may ask for, so that the others need not be linked.

use chad_abi::helpers::Helper;
use chad_ir::{Constant, Function, Key, Op, Program, Reach, Strings, Value};

use crate::analysis::function_types::FunctionTypes;
use crate::analysis::program_types::Summaries;
use crate::analysis::types::Type;
use crate::analysis::types::kinds::{OBJECT, STRING};
use crate::passes::builtins::{exposes_global_object, receiver, uses_without_hints};

/// Functions that list an object's hidden keys, or take a key as an argument.
const REFLECTION: &str = "Reflect getOwnPropertyNames getOwnPropertyDescriptor getOwnPropertyDescriptors hasOwn hasOwnProperty \
                          propertyIsEnumerable __lookupGetter__ __lookupSetter__ defineProperty defineProperties showHidden";
/// Globals whose members are enumerable, so that any use of the object itself may list them.
const ENUMERABLE: [&str; 2] = ["console", "process"];
/// The members of `console` that print their arguments and do nothing else.
const PLAIN_PRINTERS: [&str; 5] = ["log", "info", "debug", "warn", "error"];

pub fn run(program: &mut Program, summaries: &Summaries) {
    let mut scan = Scan::new(program);
    for id in summaries.reached() {
        let _blame = program.functions[id].blame();
        let types = FunctionTypes::new(program, summaries, id);
        scan.function(&program.functions[id], |value| types.of(value));
    }
    scan.reach.function_text = summaries
        .functions
        .iter()
        .any(|(id, summary)| summary.escapes && !program.functions[id].runs_once && id != program.main);
    program.reach = scan.finish();
}

pub fn run_untyped(program: &mut Program) {
    let mut scan = Scan::new(program);
    for function in program.functions.values() {
        scan.function(function, |value| function.as_constant(value).map_or(Type::ANY, Type::of_constant));
    }
    scan.reach.function_text = true;
    program.reach = scan.finish();
}

fn are_unicode_flags(text: &str) -> bool {
    matches!(text.trim_matches(['d', 'g', 'i', 'm', 's', 'y']), "u" | "v")
}

struct Scan<'p> {
    strings: &'p Strings,
    reach: Reach,
    /// The program can get at the global object, and may do more with it than use properties that it names.
    global_object: bool,
    global_object_escapes: bool,
    has_patterns: bool,
}

impl<'p> Scan<'p> {
    fn new(program: &'p Program) -> Self {
        Self {
            strings: &program.strings,
            reach: Reach::default(),
            global_object: false,
            global_object_escapes: false,
            has_patterns: false,
        }
    }

    fn function(&mut self, function: &Function, type_of: impl Fn(Value) -> Type) {
        self.global_object_escapes |= self.lets_global_object_escape(function);
        let mut other_uses = uses_without_hints(function);
        let is_global = |value: Value, names: &[&str]| matches!(function.op(value), Op::GetGlobal { name, .. } if names.iter().any(|text| self.strings.is(name, text)));
        let are_plain_flags = |value: Value| matches!(function.as_constant(value), Some(Constant::String(flags)) if !self.strings.text(flags).contains(['u', 'v']));
        for value in function.body() {
            let (op, args) = (function.op(value), function.args(value));
            self.global_object |= exposes_global_object(self.strings, op);
            let computed = match op {
                Op::In => Some(args[0]),
                Op::GetKeyed
                | Op::SetKeyed { .. }
                | Op::Helper(Helper::SuperGet | Helper::SuperSet | Helper::Delete) => Some(args[1]),
                _ => None,
            };
            self.reach.any_member |=
                computed.is_some_and(|key| function.as_constant(key).is_none() && type_of(key).may_be(STRING | OBJECT));
            match op {
                Op::Get(Key::Name(name)) | Op::Set { key: Key::Name(name), .. } => {
                    self.reach.names.insert(name);
                    other_uses[args[0]] -= 1;
                }
                Op::GetGlobal { name, .. } => _ = self.reach.names.insert(name),
                Op::Call { .. } if receiver(function, args[0]) == Some(args[1]) => {
                    other_uses[args[1]] -= 1;
                    if args[2..].iter().all(|&arg| !type_of(arg).may_be(OBJECT)) {
                        other_uses[args[0]] -= 1;
                    }
                }
                Op::Helper(Helper::NewRegExp) => {
                    self.has_patterns = true;
                    self.reach.unicode_patterns |= !are_plain_flags(args[1]);
                }
                Op::Call { .. } | Op::Construct { .. } if is_global(args[0], &["RegExp"]) => {
                    self.has_patterns = true;
                    self.reach.unicode_patterns |= args.get(3).is_some_and(|&flags| !are_plain_flags(flags));
                    other_uses[args[0]] -= 1 + u32::from(args[1] == args[0]);
                }
                Op::InstanceOf if is_global(args[1], &["RegExp"]) => other_uses[args[1]] -= 1,
                Op::Throw => self.reach.inspect = true,
                _ => {}
            }
        }
        for value in function.body() {
            let escapes = is_global(value, &ENUMERABLE) && other_uses[value] > 0;
            self.reach.any_member |= escapes;
            let may_print_object = match (function.op(value), receiver(function, value)) {
                (Op::Get(Key::Name(name)), Some(base)) if is_global(base, &["console"]) => {
                    other_uses[value] > 0 || !PLAIN_PRINTERS.iter().any(|printer| self.strings.is(name, printer))
                }
                _ => false,
            };
            self.reach.inspect |= escapes || may_print_object;
            self.reach.unicode_patterns |= is_global(value, &["RegExp"]) && other_uses[value] > 0;
            self.reach.dates |= match function.op(value) {
                Op::Get(Key::Name(name)) if self.strings.is(name, "now") => false,
                Op::Get(_) | Op::Set { .. } => is_global(function.args(value)[0], &["Date"]),
                _ => is_global(value, &["Date"]) && other_uses[value] > 0,
            };
        }
        let texts = function
            .insts
            .values()
            .filter_map(|inst| if let Op::Const(Constant::String(text)) = inst.op { Some(text) } else { None });
        self.reach.names.extend(texts);
    }

    fn lets_global_object_escape(&self, function: &Function) -> bool {
        let is_global_object = |value: Value| exposes_global_object(self.strings, function.op(value));
        if !function.body().any(is_global_object) {
            return false;
        }
        let mut other_uses = uses_without_hints(function);
        for value in function.body() {
            let args = function.args(value);
            let is_by_name = match function.op(value) {
                Op::Get(Key::Name(name)) => {
                    !exposes_global_object(self.strings, Op::GetGlobal { name, lenient: false })
                }
                Op::Set { .. } | Op::Define(_) | Op::TypeOf | Op::Test(_) => true,
                Op::Helper(Helper::DefineMethod) | Op::DefineKeyed => function.as_constant(args[1]).is_some(),
                // "valueOf()" is called on the global object, and returns it.
                Op::GetGlobal { name, .. } if self.strings.is(name, "valueOf") => return true,
                _ => false,
            };
            args.first().filter(|_| is_by_name).into_iter().for_each(|&base| other_uses[base] -= 1);
        }
        function.body().any(|value| is_global_object(value) && other_uses[value] > 0)
    }

    fn finish(mut self) -> Reach {
        let names = |name: &str| self.strings.find(name).is_some_and(|name| self.reach.names.contains(&name));
        self.reach.any_member |= REFLECTION.split_whitespace().any(names);
        self.reach.any_global = self.global_object_escapes && self.reach.any_member;
        // A promise can be rejected with any object, which is printed if nothing handles it.
        self.reach.inspect |= self.global_object || names("Promise") || names("formatValues");
        self.reach.dates |= self.reach.any_global || self.global_object && names("Date");
        // "new pattern.constructor(pattern.source, pattern.flags + 'u')" reaches the constructor with no name.
        let reflags = self.has_patterns
            && (names("constructor") || names("compile"))
            && self.reach.names.iter().any(|&name| are_unicode_flags(&self.strings.text(name)));
        self.reach.unicode_patterns |= self.reach.any_global || self.global_object && names("RegExp") || reflags;
        self.reach
    }
}
