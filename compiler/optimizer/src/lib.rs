//! Analyses and passes over the IR.
//!
//! Every pass keeps the program's behaviour. What an analysis proves removes checks; what is only guessed, from
//! annotations or from names, becomes a fast path beside the generic one.

mod analysis;
mod edit;
pub mod explain;
mod passes;

use chad_ir::Program;

use self::Run::{Plain, Revealing, Typed, TypedRevealing};
use crate::analysis::program_types::Summaries;
use crate::passes::{
    builtins, calls, cases, coroutines, escape, expand, fold, heat, inline, instances, linkage, patterns, reach,
    select, shake, simplify, sink, ssa,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// Only what code generation cannot do without.
    None,
    Full,
}

enum Run {
    /// It leaves the types across functions as they were.
    Plain(fn(&mut Program)),
    /// It needs them, and leaves them true.
    Typed(fn(&mut Program, &Summaries)),
    /// Afterwards more can be proved, so they are found again.
    Revealing(fn(&mut Program)),
    TypedRevealing(fn(&mut Program, &Summaries)),
}

struct Pass {
    name: &'static str,
    run: Run,
    /// The one level that runs it, or none if all do.
    only: Option<Level>,
    /// Passes that must have run before it.
    after: &'static [&'static str],
}

const ALWAYS: Option<Level> = None;
const FULL: Option<Level> = Some(Level::Full);
const PLAIN: Option<Level> = Some(Level::None);

const PASSES: &[Pass] = &[
    Pass { name: "ssa", run: Plain(ssa::run), only: ALWAYS, after: &[] },
    Pass { name: "simplify", run: Plain(simplify::run), only: ALWAYS, after: &["ssa"] },
    Pass { name: "reach", run: Plain(reach::run_untyped), only: PLAIN, after: &["simplify"] },
    Pass { name: "builtins", run: Revealing(builtins::run), only: FULL, after: &["simplify"] },
    Pass { name: "fold", run: Typed(fold::run), only: FULL, after: &["builtins"] },
    // Folding has made the calls direct whose receiver it can drop.
    Pass { name: "shake", run: TypedRevealing(shake::run), only: FULL, after: &["fold"] },
    Pass { name: "fold", run: Typed(fold::run), only: FULL, after: &["shake"] },
    // It reads the generic operations of the functions that folding left alive.
    Pass { name: "reach", run: Typed(reach::run), only: FULL, after: &["fold"] },
    Pass { name: "patterns", run: Plain(patterns::run), only: FULL, after: &["fold"] },
    Pass { name: "heat", run: Plain(heat::run), only: FULL, after: &["fold"] },
    Pass { name: "calls", run: TypedRevealing(calls::run), only: FULL, after: &["heat"] },
    Pass { name: "inline", run: Revealing(inline::run), only: FULL, after: &["calls"] },
    // Inlining reveals which closure a callback is, and that may be inlined in turn.
    Pass { name: "fold", run: Typed(fold::run), only: FULL, after: &["inline"] },
    Pass { name: "inline", run: Revealing(inline::run), only: FULL, after: &["fold"] },
    Pass { name: "fold", run: Typed(fold::run), only: FULL, after: &["inline"] },
    Pass { name: "instances", run: TypedRevealing(instances::run), only: FULL, after: &["inline"] },
    Pass { name: "escape", run: Revealing(escape::run), only: FULL, after: &["instances"] },
    Pass { name: "sink", run: Revealing(sink::run), only: FULL, after: &["escape"] },
    Pass { name: "fold", run: Typed(fold::run), only: FULL, after: &["sink"] },
    Pass { name: "expand", run: TypedRevealing(expand::run), only: FULL, after: &["heat", "fold"] },
    // The fast copies of loops have narrower types, which decide many of their checks.
    Pass { name: "fold", run: Typed(fold::run), only: FULL, after: &["expand"] },
    Pass { name: "cases", run: Plain(cases::run), only: FULL, after: &["expand"] },
    Pass { name: "select", run: Typed(select::run), only: FULL, after: &["expand"] },
    // Last, so that types need not be followed through frames.
    Pass { name: "coroutines", run: Revealing(coroutines::run), only: ALWAYS, after: &["simplify"] },
    Pass { name: "linkage", run: Plain(linkage::run), only: ALWAYS, after: &["coroutines"] },
];

/// Readies a lowered program for code generation.
pub fn optimize(program: &mut Program, level: Level) {
    optimize_observed(program, level, |_, _| {});
}

/// As [`optimize`], showing the program to `observer` after each pass, with that pass's name.
pub fn optimize_observed(program: &mut Program, level: Level, mut observer: impl FnMut(&'static str, &Program)) {
    let (mut done, mut known) = (Vec::new(), None);
    for pass in PASSES.iter().filter(|pass| pass.only.is_none_or(|only| only == level)) {
        debug_assert!(pass.after.iter().all(|earlier| done.contains(earlier)), "`{}` runs too early", pass.name);
        let _blame = chad_ir::crash::Blame::pass(pass.name);
        match pass.run {
            Plain(run) | Revealing(run) => run(program),
            Typed(run) | TypedRevealing(run) => {
                let summaries = known.get_or_insert_with(|| Summaries::new(program));
                run(program, summaries);
            }
        }
        if let Revealing(_) | TypedRevealing(_) = pass.run {
            known = None;
        }
        done.push(pass.name);
        observer(pass.name, program);
    }
}
