//! Lowers modules to the generic operations of the IR, in one walk over each syntax tree.

mod assets;
mod calls;
mod classes;
mod control;
mod coroutines;
mod declarations;
mod describe;
mod emit;
mod environment;
mod expressions;
mod foreign;
mod functions;
mod globals;
mod library_uses;
mod literals;
mod loops;
mod module;
mod patterns;
mod placement;
mod private;
mod references;
mod selection;
mod startup;
mod statements;
mod variables;

use std::collections::BTreeMap;
use std::rc::Rc;

use chad_ir::{Builder, CoroutineKind, FuncId, GlobalId, Hint, Program};
use rustc_hash::{FxHashMap, FxHashSet};
use swc_core::atoms::Atom;
use swc_core::common::BytePos;

use self::classes::ClassPlan;
use self::control::Control;
use self::environment::{Environment, FrameIndex, ScopeIndex, VariableIndex};
use self::private::PrivateNames;
use crate::graph::{Graph, ModuleId};
use crate::syntax::{Hints, Import};

pub use self::foreign::drop_unused_foreign;
pub use self::startup::lower_program;

/// What the modules of a program share while they are lowered.
struct Linker<'g> {
    graph: &'g mut Graph,
    program: Program,
    /// The function that evaluates each module.
    bodies: BTreeMap<ModuleId, FuncId>,
    /// The global of each exported variable, by its module and its name there.
    exported: BTreeMap<(ModuleId, Atom), GlobalId>,
    namespaces: BTreeMap<ModuleId, GlobalId>,
    /// Those whose namespace only `require` sees, which needs no export but the default one.
    required_only: FxHashSet<ModuleId>,
    /// The loader's record of each module that has one.
    records: BTreeMap<ModuleId, GlobalId>,
    /// Modules of the library that lowered code relies on, and that run before all others.
    prelude: Vec<ModuleId>,
    /// Those among them whose default export is a global, with its name.
    library_globals: BTreeMap<ModuleId, String>,
    /// The functions and the `var`s at the top of modules in a cycle, which exist before any module runs.
    hoisted: Vec<(GlobalId, Option<FuncId>)>,
    selection: selection::Selection,
    /// The members of ChadScript's globals that the module at hand would use, were these names those globals.
    global_members: FxHashMap<String, Vec<Vec<Atom>>>,
    /// The library has been lowered, so that only the loader can still join it.
    has_library: bool,
    /// The imports from the library that their modules test before use.
    tested_imports: FxHashSet<(ModuleId, Atom)>,
    assets: assets::Assets,
    /// The global that keeps the strings of each tagged template.
    templates: FxHashMap<BytePos, GlobalId>,
}

/// Lowers one module.
struct Lowerer<'a, 'g> {
    linker: &'a mut Linker<'g>,
    module: ModuleId,
    hints: &'a Hints,
    environment: Environment,
    function: FunctionState,
    context: Context<'a>,
    /// The functions in blocks that sloppy code also sees as a `var`.
    block_functions_as_vars: FxHashSet<BytePos>,
    /// The imports of a TypeScript module that name no value.
    possible_types: FxHashMap<VariableIndex, Import>,
    /// The imports that Node has and the library lacks.
    lacking: FxHashMap<VariableIndex, Import>,
}

/// The function being lowered.
struct FunctionState {
    builder: Builder,
    frame: FrameIndex,
    controls: Vec<Control>,
    coroutine: Option<CoroutineKind>,
    loop_depth: usize,
    result_hint: Option<Hint>,
    /// In a derived constructor, its `this`.
    derived_this: Option<VariableIndex>,
}

/// What the code at hand can see. It changes within a function, since fields are lowered inside constructors.
#[derive(Clone)]
struct Context<'a> {
    scope: ScopeIndex,
    strict: bool,
    receiver: Receiver<'a>,
    private_names: Option<Rc<PrivateNames>>,
    in_with: bool,
    /// The code was a type annotation, and is read for a decorator's metadata.
    in_type: bool,
}

/// What an arrow function takes from the function around it.
#[derive(Clone, Default)]
struct Receiver<'a> {
    this: Option<VariableIndex>,
    new_target: Option<VariableIndex>,
    /// The object whose prototype `super.key` reads.
    home: Option<VariableIndex>,
    /// In a derived constructor: the constructor itself, and its class.
    derived: Option<(VariableIndex, Rc<ClassPlan<'a>>)>,
    /// In a field's initialiser or a static block, where `arguments` is an error.
    is_initializer: bool,
}
