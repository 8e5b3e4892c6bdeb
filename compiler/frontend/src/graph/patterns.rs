//! `import()` and `require` of a computed path. With a fixed folder, every module there that fits is compiled in.

use std::path::Path;

use super::{Graph, ModuleId, Origin};
use crate::diagnostic::Code;
use crate::sources::EntryKind;
use crate::syntax::{Certainty, Need, Request};

const EXTENSIONS: [&str; 9] = ["ts", "mts", "cts", "tsx", "js", "mjs", "cjs", "jsx", "json"];

/// Whether the text is these pieces with something between them. What is filled in stays within one name.
fn fits(pieces: &[String], text: &str) -> bool {
    let Some((first, rest)) = pieces.split_first() else { return false };
    let Some(text) = text.strip_prefix(first) else { return false };
    let name = text.find('/').unwrap_or(text.len());
    if rest.is_empty() {
        text.is_empty()
    } else {
        (0..=name).any(|end| text.get(end..).is_some_and(|tail| fits(rest, tail)))
    }
}

/// The specifiers that lead to a file.
fn spellings(path: &str) -> Vec<String> {
    let Some((stem, extension)) = path.rsplit_once('.').filter(|(_, extension)| EXTENSIONS.contains(extension)) else {
        return Vec::new();
    };
    if stem.ends_with(".d") {
        return Vec::new();
    }
    let compiled = format!("{stem}.{}", extension.replace("tsx", "js").replace("ts", "js"));
    [path, &compiled, stem].into_iter().chain(stem.strip_suffix("/index")).map(str::to_owned).collect()
}

impl Graph {
    pub(super) fn answer_pattern(&mut self, module: ModuleId, pieces: &[String], request: &Request) {
        let is_relative = pieces[0].starts_with("./") || pieces[0].starts_with("../");
        let prefix = pieces[0].rsplit_once('/').map(|(folder, _)| folder).filter(|_| is_relative);
        let (Origin::File(importer), Some(prefix)) = (&self.modules[module].origin, prefix) else {
            let message = "the module is known only at run time, so it is not compiled in and loading it will throw";
            return self.files.warn(Code::ComputedImport, request.position, message);
        };
        let depth = pieces.concat().matches('/').count() - prefix.matches('/').count();
        let mut paths = Vec::new();
        self.list_files(&importer.with_file_name(prefix), prefix, depth, &mut paths);
        // No one of them is sure to be asked for.
        let need = if let Need::Require(certainty) = request.need {
            Need::Require(certainty.min(Certainty::Possible))
        } else {
            request.need.clone()
        };
        let mut found = false;
        for specifier in paths.iter().flat_map(|path| spellings(path)).filter(|specifier| fits(pieces, specifier)) {
            found |= self.connect(module, &specifier, &need).is_ok();
        }
        if !found {
            let message = format!("no module in {prefix}/ fits this path, so loading it will throw");
            self.files.warn(Code::MissingModule, request.position, message);
        }
    }

    /// Goes `depth` levels down, and one more for a folder's index.
    fn list_files(&self, folder: &Path, prefix: &str, depth: usize, paths: &mut Vec<String>) {
        let mut names = self.sources.list(folder).unwrap_or_default();
        names.sort();
        for name in names.iter().filter_map(|name| name.to_str()).filter(|&name| name != "node_modules") {
            let (path, specifier) = (folder.join(name), format!("{prefix}/{name}"));
            match self.sources.target(&path).map(|entry| entry.kind) {
                Ok(EntryKind::File) => paths.push(specifier),
                Ok(EntryKind::Folder) if depth > 0 => self.list_files(&path, &specifier, depth - 1, paths),
                _ => {}
            }
        }
    }
}
