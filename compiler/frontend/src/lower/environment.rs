//! Variables, scopes and functions as lowering meets them.
//!
//! Where a variable lives is known only once everything that can capture it has been lowered. So accesses are emitted
//! as placeholders, and `placement` turns them into operations when the module is done.

use std::collections::BTreeSet;

use chad_ir::{FuncId, GlobalId, Hint, Local, ScopeId, Value};
use rustc_hash::FxHashMap;
use swc_core::atoms::Atom;
use swc_core::common::SyntaxContext;

use crate::graph::Binding;

pub type VariableIndex = usize;
pub type ScopeIndex = usize;
pub type FrameIndex = usize;

/// A reading of the clock that ticks whenever a declaration has been lowered. Within one function, an access that is
/// lowered after a declaration also runs after it.
pub type Time = u32;
pub const NEVER: Time = Time::MAX;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// Also a function at the top of a function, and a parameter in a list of plain names.
    Var,
    Let,
    Const,
    /// A parameter in a list with defaults or patterns.
    Parameter,
    /// A function in a block, or at the top of a module. Sloppy code may declare a `plain` one twice.
    BlockFunction {
        plain: bool,
    },
    /// A plain name after `catch`, which a `var` may repeat.
    Caught,
    /// The name of a function expression, inside itself.
    OwnName,
    /// Lowering's own, always written before it is read.
    Hidden,
    /// `None` where the import failed, which has been reported.
    Import(Option<Binding>),
}

impl Kind {
    /// Whether using it before its declaration has run throws.
    pub fn has_dead_zone(&self) -> bool {
        matches!(self, Self::Let | Self::Const | Self::Parameter)
    }

    /// Whether it forbids a `var` of the same name.
    pub fn is_lexical(&self) -> bool {
        matches!(self, Self::Let | Self::Const | Self::BlockFunction { .. } | Self::Import(_))
    }
}

#[derive(Clone, Copy)]
pub enum Place {
    Local(Local),
    Global(GlobalId),
    Slot(u32),
}

pub struct Variable {
    pub name: Atom,
    /// Tells apart the equal names that TypeScript's and JSX's transforms introduce.
    pub context: SyntaxContext,
    pub kind: Kind,
    pub scope: ScopeIndex,
    pub place: Place,
    pub ready_at: Time,
    /// The earliest that another module may read it.
    pub exported_at: Time,
    pub used: bool,
    /// It may be read before it is ready.
    pub read_early: bool,
    pub hint: Option<Hint>,
    /// For a parameter that `arguments` aliases: that object, and the position in it.
    pub alias: Option<Alias>,
}

#[derive(Clone, Copy)]
pub struct Alias {
    pub arguments: VariableIndex,
    pub position: usize,
}

pub struct Scope {
    pub parent: Option<ScopeIndex>,
    pub frame: FrameIndex,
    /// It is entered at most once, so what is captured from it can be global.
    pub once: bool,
    pub holds_vars: bool,
    pub names: FxHashMap<Atom, VariableIndex>,
    pub variables: Vec<VariableIndex>,
    pub with_object: Option<VariableIndex>,
    /// The scope whose cell holds its variables: itself, or one around it that is entered exactly as often.
    pub host: ScopeIndex,
    pub slots: u32,
    /// The outer scopes that must be reachable from its cell.
    needs: BTreeSet<ScopeIndex>,
    /// The innermost of those, and the slot that holds it.
    pub link: Option<(ScopeIndex, u32)>,
    /// Its cell and the local that holds it, if it has any slot.
    pub cell: Option<(ScopeId, Local)>,
}

/// One function.
pub struct Frame {
    pub function: FuncId,
    depth: usize,
    pub created_at: Time,
    /// A variable of the enclosing function that is the only way to it: it cannot run before that is read.
    pub gate: Option<VariableIndex>,
    needs: BTreeSet<ScopeIndex>,
    /// The scope that its closures hold.
    pub captured: Option<ScopeIndex>,
    pub placeholders: Vec<(Value, Placeholder)>,
}

/// When an access happens, as the function that owns the variable sees it.
#[derive(Clone, Copy)]
pub enum Moment {
    At(Time),
    /// Whenever this function, which the owner creates, runs.
    Inside(FrameIndex),
}

#[derive(Clone, Copy)]
pub enum Placeholder {
    Load(VariableIndex, Moment),
    /// A `CheckInitialized` of such a load, which may prove needless.
    Check(VariableIndex, Moment),
    Store(VariableIndex),
    Enter(ScopeIndex),
    /// Gives the next turn of a `for` loop its own copy of the variables.
    Renew(ScopeIndex),
    Closure(FrameIndex),
}

#[derive(Default)]
pub struct Environment {
    pub variables: Vec<Variable>,
    pub scopes: Vec<Scope>,
    pub frames: Vec<Frame>,
    /// The functions being lowered, outermost first.
    open_frames: Vec<FrameIndex>,
    pub now: Time,
}

impl Environment {
    pub fn open_frame(&mut self, function: FuncId) -> FrameIndex {
        self.frames.push(Frame {
            function,
            depth: self.open_frames.len(),
            created_at: self.now,
            gate: None,
            needs: BTreeSet::new(),
            captured: None,
            placeholders: Vec::new(),
        });
        self.open_frames.push(self.frames.len() - 1);
        self.frames.len() - 1
    }

    pub fn close_frame(&mut self) {
        let Some(frame) = self.open_frames.pop() else { return };
        let needs = std::mem::take(&mut self.frames[frame].needs);
        self.frames[frame].captured = self.reach_through_innermost(needs);
    }

    pub fn open_scope(&mut self, parent: Option<ScopeIndex>, frame: FrameIndex, once: bool) -> ScopeIndex {
        self.scopes.push(Scope {
            parent,
            frame,
            once,
            holds_vars: false,
            names: FxHashMap::default(),
            variables: Vec::new(),
            with_object: None,
            host: self.scopes.len(),
            slots: 0,
            needs: BTreeSet::new(),
            link: None,
            cell: None,
        });
        self.scopes.len() - 1
    }

    pub fn share_cell(&mut self, scope: ScopeIndex, outer: ScopeIndex) {
        self.scopes[scope].host = self.scopes[outer].host;
    }

    pub fn host_of(&self, variable: &Variable) -> ScopeIndex {
        self.scopes[variable.scope].host
    }

    pub fn close_scope(&mut self, scope: ScopeIndex) {
        let needs = std::mem::take(&mut self.scopes[scope].needs);
        if let Some(outer) = self.reach_through_innermost(needs) {
            self.scopes[scope].link = Some((outer, self.new_slot(scope)));
        }
    }

    /// Picks the innermost of some nested scopes, which the current function must then supply, and leaves it to that
    /// one to lead to the others.
    fn reach_through_innermost(&mut self, mut needs: BTreeSet<ScopeIndex>) -> Option<ScopeIndex> {
        let innermost = needs.pop_last()?;
        self.scopes[innermost].needs.extend(needs);
        self.need_scope(innermost);
        Some(innermost)
    }

    pub fn need_scope(&mut self, scope: ScopeIndex) {
        if let Some(&frame) = self.open_frames.last().filter(|&&frame| frame != self.scopes[scope].frame) {
            self.frames[frame].needs.insert(scope);
        }
    }

    pub fn new_slot(&mut self, scope: ScopeIndex) -> u32 {
        self.scopes[scope].slots += 1;
        self.scopes[scope].slots - 1
    }

    /// The moment of an access that is being lowered now.
    pub fn moment(&self, variable: VariableIndex) -> Moment {
        let owner = self.scopes[self.variables[variable].scope].frame;
        self.open_frames.get(self.frames[owner].depth + 1).map_or(Moment::At(self.now), |&child| Moment::Inside(child))
    }

    pub fn mark_ready(&mut self, variable: VariableIndex) {
        self.now += 1;
        let ready_at = &mut self.variables[variable].ready_at;
        *ready_at = self.now.min(*ready_at);
    }

    /// A scope and those around it.
    pub fn chain(&self, scope: ScopeIndex) -> impl Iterator<Item = ScopeIndex> {
        std::iter::successors(Some(scope), |&scope| self.scopes[scope].parent)
    }

    pub fn find(&self, scope: ScopeIndex, name: &Atom, context: SyntaxContext) -> Option<VariableIndex> {
        let mut candidates = self.chain(scope).filter_map(|scope| self.scopes[scope].names.get(name).copied());
        let nearest = candidates.next()?;
        let fits = |&variable: &VariableIndex| self.variables[variable].context == context;
        if fits(&nearest) || self.variables[nearest].context == SyntaxContext::empty() {
            return Some(nearest);
        }
        candidates.find(fits).or(Some(nearest))
    }
}
