//! Taking the runtime from a checkout, so that an edit to it needs no new `chad`.

use crate::journal::NotedDisk;
use anyhow::{Context, Result};
use chad_frontend::Sources;
use chad_sdk::files;
use chad_sdk::installation::{RuntimeSources, variable};
use std::path::Path;

/// `CHAD_CHECKOUT` overrides the sources that this `chad` was built with.
pub fn choose_sources(own: RuntimeSources) -> Result<RuntimeSources> {
    let sources = match variable("CHAD_CHECKOUT") {
        Some(checkout) => RuntimeSources::Checkout(checkout.to_string_lossy().into_owned().leak()),
        None => own,
    };
    if let RuntimeSources::Checkout(checkout) = sources {
        let library = read_library(&Path::new(checkout).join("runtime/lib"));
        chad_frontend::replace_library(library.with_context(|| format!("cannot read the checkout {checkout}"))?);
    }
    Ok(sources)
}

fn read_library(folder: &Path) -> Result<Vec<(String, String)>> {
    let mut library = Vec::new();
    for path in files::list(folder, &|_| false)? {
        let name = path.to_string_lossy().into_owned();
        if name.ends_with(".ts") && !name.ends_with(".d.ts") {
            library.push((name, String::from_utf8(NotedDisk.read(&folder.join(path))?)?));
        }
    }
    Ok(library)
}
