//! Reports the C functions that the linker did not find, at their declarations.

use crate::report;
use chad_frontend::{Code, Diagnostic};
use chad_ir::{ForeignAction, Program};
use chad_link::LinkError;
use chad_target::{Os, Platform};
use std::path::Path;

pub fn explain(error: LinkError, program: &Program, platform: &Platform, entry: &Path) -> anyhow::Error {
    let undefined = error.undefined_symbols();
    let is_spelling = |found: &str, symbol: &str| {
        found == symbol || platform.os == Os::Macos && found.strip_prefix('_') == Some(symbol)
    };
    let (mut diagnostics, mut declared) = (Vec::new(), Vec::new());
    for (id, foreign) in program.foreign.iter() {
        let ForeignAction::Call { symbol, .. } = &foreign.action else { continue };
        if undefined.iter().any(|found| is_spelling(found, symbol)) {
            let message = format!("undefined symbol: nothing that is linked for {} defines {symbol}", platform.name);
            let mut diagnostic = Diagnostic::of_file(Code::UndefinedSymbol, entry, message);
            report::place(&mut diagnostic, program, program.foreign_offsets[id], entry);
            diagnostics.push(diagnostic);
            declared.push(symbol);
        }
    }
    match report::show(&diagnostics) {
        Err(reported) if undefined.iter().all(|found| declared.iter().any(|it| is_spelling(found, it))) => reported,
        _ if platform.is_static() && undefined.iter().any(|found| is_from_glibc(found)) => anyhow::anyhow!(
            "{error}\nThat code was compiled for glibc, and {} has musl. Build for a target that ends in -gnu.",
            platform.name
        ),
        _ => error.into(),
    }
}

/// What glibc's headers put in place of standard names.
fn is_from_glibc(symbol: &str) -> bool {
    symbol.ends_with("_chk") || symbol.ends_with("64") || symbol.starts_with("__isoc") || symbol.starts_with("gnu_")
}
