//! `ChadScript.embed`, `embedFile` and `embedDir`, which read files at build time.

use std::path::{Path, PathBuf};

use chad_abi::helpers::Helper;
use chad_ir::{Asset, Value};
use rustc_hash::FxHashMap;
use swc_core::common::Spanned;
use swc_core::ecma::ast::{Expr, ExprOrSpread};

use super::{Linker, Lowerer};
use crate::diagnostic::Code;
use crate::sources::{EntryKind, reason};
use crate::syntax::literal_text;

/// Of all assets together, which leaves the code within reach of 32-bit offsets.
const MAX_ASSET_BYTES: u64 = 1 << 30;

#[derive(Default)]
pub struct Assets {
    /// The file behind each key.
    files: FxHashMap<String, PathBuf>,
    bytes: u64,
    /// Of the call at hand.
    offset: u32,
}

impl<'a> Lowerer<'a, '_> {
    /// The value of the call, if it is one of the three.
    pub(super) fn embedding(&mut self, callee: &Expr, arguments: &[ExprOrSpread]) -> Option<Value> {
        let member = callee.as_member()?;
        member.obj.as_ident().filter(|&object| object.sym == "ChadScript" && self.find_variable(object).is_none())?;
        let method = member.prop.as_ident().filter(|name| matches!(&*name.sym, "embed" | "embedFile" | "embedDir"))?;
        let position = arguments.first().map_or(method.span.lo, |argument| argument.expr.span_lo());
        let written = match arguments {
            [ExprOrSpread { spread: None, expr }] => literal_text(expr),
            _ => None,
        };
        self.linker.assets.offset = position.0;
        let mut faults = Vec::new();
        let mut value = self.undefined();
        match written.map(|written| (self.linker.graph.files.root.join(written), written)) {
            None => {
                faults.push(format!("ChadScript.{} needs one string literal, since it reads at build time", method.sym))
            }
            Some((path, written)) if method.sym == "embedDir" => {
                self.linker.embed_folder(&path, Path::new(written), "", &mut Vec::new(), &mut faults);
            }
            Some((path, written)) => match self.linker.embed_text(&path) {
                Ok(key) => {
                    let key = self.string(&key);
                    value = self.helper(Helper::AssetText, &[key]);
                }
                Err(fault) => faults.push(format!("cannot embed {written}: {fault}")),
            },
        }
        faults.into_iter().for_each(|fault| _ = self.linker.graph.files.error(Code::Asset, position, fault));
        Some(value)
    }
}

impl Linker<'_> {
    /// Returns a key that leads to this very file.
    fn embed_text(&mut self, path: &Path) -> Result<String, String> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        // Where an earlier file has taken the name, this one gets a key that no file can have.
        for key in std::iter::once(name.clone()).chain((1..).map(|copy: u32| format!("\0{copy}/{name}"))) {
            if self.embed(path, &key)? {
                return Ok(key);
            }
        }
        Ok(name)
    }

    /// Returns whether the key leads to this file, as it does unless an earlier one has it.
    fn embed(&mut self, path: &Path, key: &str) -> Result<bool, String> {
        let sources = &self.graph.sources;
        let path = sources.canonicalize(path).map_err(|error| reason(&error))?;
        if let Some(earlier) = self.assets.files.get(key) {
            return Ok(*earlier == path);
        }
        let entry = sources.entry(&path).map_err(|error| reason(&error))?;
        match entry.kind {
            EntryKind::Folder => return Err("it is a folder, which takes ChadScript.embedDir".to_owned()),
            EntryKind::Link | EntryKind::Special => return Err("it is not a regular file".to_owned()),
            EntryKind::File if self.assets.bytes + entry.size > MAX_ASSET_BYTES => {
                return Err("with it the assets are larger than 1 GiB, which is the limit".to_owned());
            }
            EntryKind::File => self.assets.bytes += entry.size,
        }
        let bytes = sources.read(&path).map_err(|error| reason(&error))?;
        self.program.assets.push(Asset { key: key.to_owned(), bytes, offset: self.assets.offset });
        self.graph.files.inputs.insert(path.clone());
        self.assets.files.insert(key.to_owned(), path);
        Ok(true)
    }

    /// Links are followed. `around` holds the folders that this one lies in, to notice a loop.
    fn embed_folder(
        &mut self,
        folder: &Path,
        shown: &Path,
        prefix: &str,
        around: &mut Vec<PathBuf>,
        faults: &mut Vec<String>,
    ) {
        let sources = self.graph.sources.clone();
        let fault = |shown: &Path, why: &str| format!("cannot embed {}: {why}", shown.display());
        let (real, mut names) = match sources.canonicalize(folder).and_then(|real| Ok((real, sources.list(folder)?))) {
            Ok((real, _)) if around.contains(&real) => {
                return faults.push(fault(shown, "it links to a folder that it lies in"));
            }
            Ok(listing) => listing,
            Err(error) => return faults.push(fault(shown, &reason(&error))),
        };
        names.sort();
        around.push(real.clone());
        for name in names {
            let (path, shown) = (real.join(&name), shown.join(&name));
            let Some(key) = name.to_str().map(|name| format!("{prefix}{name}")) else {
                faults.push(fault(&shown, "its name is not valid UTF-8"));
                continue;
            };
            if sources.target(&path).is_ok_and(|entry| entry.kind == EntryKind::Folder) {
                self.embed_folder(&path, &shown, &format!("{key}/"), around, faults);
            } else if let Err(why) = self.embed(&path, &key) {
                faults.push(fault(&shown, &why));
            }
        }
        around.pop();
    }
}
