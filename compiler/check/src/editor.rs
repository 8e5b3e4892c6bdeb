//! The options and the declarations that `chad init` puts into a project, for editors and a plain `tsc`. The check
//! itself passes over the copied declarations and uses those inside `chad`, which are never out of date.

use anyhow::Result;
use chad_sdk::files;
use chad_sdk::installation::Installation;
use serde_json::{Value, json};
use std::path::Path;

use crate::config::{CHADSCRIPT, CRYPTO, FFI, MODULES, WEB, defaults};
use crate::packages;

/// One of the project's `typeRoots`. The dot keeps it out of `include`.
pub const FOLDER: &str = ".chad-types";
/// In the project's `types`.
pub(crate) const PACKAGE: &str = "chadscript";

/// The options of a check with no `tsconfig.json`, and a few more.
pub fn tsconfig() -> String {
    let more = json!({ "noUncheckedIndexedAccess": true, "noEmit": true, "skipLibCheck": true });
    let options = [lines(&defaults()), lines(&more), declaration_options()].join(",\n");
    format!("{{\n  \"compilerOptions\": {{\n{options}\n  }}\n}}\n")
}

/// The lines of `compilerOptions` that lead to the declarations.
pub fn declaration_options() -> String {
    lines(&json!({ "typeRoots": ["./node_modules/@types", format!("./{FOLDER}")], "types": ["node", PACKAGE] }))
}

fn lines(options: &Value) -> String {
    let line = |(name, value): (&String, &Value)| format!("    \"{name}\": {value}").replace(',', ", ");
    options.as_object().into_iter().flatten().map(line).collect::<Vec<String>>().join(",\n")
}

pub fn write_declarations(installation: &Installation, folder: &Path) -> Result<()> {
    let unpacked = packages::unpack(installation)?.join("node_modules");
    for (from, to) in [("@types/node", "node"), ("undici-types", "undici-types")] {
        for file in files::list(&unpacked.join(from), &|name| name == "README.md")? {
            files::copy(&unpacked.join(from).join(&file), &folder.join(to).join(&file))?;
        }
    }
    let mut index = format!(
        "// From chad {}. To renew these declarations, delete {FOLDER} and run `chad init`.\n",
        chad_sdk::VERSION
    );
    for (name, content) in [CHADSCRIPT, CRYPTO, FFI, MODULES, WEB] {
        files::write(&folder.join(PACKAGE).join(name), content.as_bytes())?;
        index += &format!("/// <reference path=\"{name}\" />\n");
    }
    files::write(&folder.join(PACKAGE).join("index.d.ts"), index.as_bytes())
}

pub(crate) fn is_copy(path: &Path) -> bool {
    path.components().any(|component| component.as_os_str() == FOLDER)
}
