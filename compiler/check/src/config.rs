//! Writes the `tsconfig.json` that the checker runs on. It lies outside the project, so whatever the checker would look
//! for beside it is spelt out.

use anyhow::Result;
use chad_sdk::files;
use serde_json::{Map, Value, json};
use std::path::{Path, PathBuf};

use crate::checker::Checker;
use crate::editor;
use crate::lookups::Lookup;
use crate::packages::TYPE_ROOT;
use crate::project::{Project, strings};

pub const FILE_NAME: &str = "chad-check.tsconfig.json";

pub const CHADSCRIPT: (&str, &str) = ("chadscript.d.ts", include_str!("../types/chadscript.d.ts"));
const CONSOLE: (&str, &str) = ("console.d.ts", include_str!("../types/console.d.ts"));
pub const CRYPTO: (&str, &str) = ("crypto.d.ts", include_str!("../types/crypto.d.ts"));
pub const FFI: (&str, &str) = ("ffi.d.ts", include_str!("../types/ffi.d.ts"));
pub const MODULES: (&str, &str) = ("modules.d.ts", include_str!("../types/modules.d.ts"));
pub const WEB: (&str, &str) = ("web.d.ts", include_str!("../types/web.d.ts"));

/// Unset, whatever the project says: they write files, print more than errors, or are gone from TypeScript 7.
const UNSET: &str = "composite incremental tsBuildInfoFile declaration declarationMap declarationDir \
    emitDeclarationOnly isolatedDeclarations outDir outFile checkJs maxNodeModuleJsDepth importHelpers diagnostics \
    extendedDiagnostics explainFiles listFiles listEmittedFiles traceResolution generateTrace generateCpuProfile \
    baseUrl downlevelIteration esModuleInterop allowSyntheticDefaultImports alwaysStrict";

/// Values that TypeScript 7 has dropped, and the nearest that it has.
const REPLACED: &[(&str, &[&str], &str)] = &[
    ("target", &["es3", "es5"], "es2015"),
    ("module", &["none", "amd", "umd", "system"], "preserve"),
    ("moduleResolution", &["node", "node10", "classic"], "bundler"),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Declarations {
    Console,
    Node,
}

pub struct Config<'a> {
    pub checker: &'a Checker<'a>,
    pub project: Option<&'a Project>,
    /// The entry's.
    pub folder: &'a Path,
    pub roots: &'a [PathBuf],
    /// Whether a file with no import or export is a module too, whatever the project says.
    pub forces_modules: bool,
}

impl Config<'_> {
    /// Returns the path of the file.
    pub fn write(&self, declarations: Declarations, ambient: &[PathBuf]) -> Result<PathBuf> {
        let mut inputs: Vec<Value> = self.roots.iter().chain(ambient).map(|path| text(path)).collect();
        let extra = match declarations {
            Declarations::Console => vec![CONSOLE],
            Declarations::Node => [CRYPTO, MODULES]
                .into_iter()
                .chain(self.project.is_none_or(Project::wants_web_types).then_some(WEB))
                .collect(),
        };
        for (name, content) in extra.into_iter().chain([CHADSCRIPT, FFI]) {
            files::write(&self.checker.scratch.join(name), content.as_bytes())?;
            inputs.push(name.into());
        }

        let mut options = self.project.map_or_else(defaults, adapted);
        if self.forces_modules {
            options["moduleDetection"] = "force".into();
        }
        options["noEmit"] = true.into();
        options["skipLibCheck"] = true.into();
        options["rootDir"] = "/".into();
        options["types"] = if declarations == Declarations::Node { self.types() } else { json!([]) };
        options["typeRoots"] = self.type_roots().iter().map(|root| text(root)).collect();
        let mut config = json!({ "compilerOptions": options, "files": inputs, "include": [] });
        if let Some(project) = self.project {
            config["extends"] = text(&project.tsconfig);
        }
        let path = self.checker.scratch.join(FILE_NAME);
        files::write(&path, config.to_string().as_bytes())?;
        Ok(path)
    }

    fn types(&self) -> Value {
        let Some(project) = self.project else { return json!(["node"]) };
        let spelt_out = |name: &str| if name.starts_with('.') { text(&project.absolute(name)) } else { name.into() };
        let is_ours = |name: &str| name == "node" || name == editor::PACKAGE;
        strings(project.option("types")).filter(|name| !is_ours(name)).chain(["node"]).map(spelt_out).collect()
    }

    /// The project's own `@types/node` comes before ours.
    fn type_roots(&self) -> Vec<PathBuf> {
        let start = self.project.map_or(self.folder, |project| files::parent(&project.tsconfig));
        let (packages, absent): (Vec<_>, Vec<_>) =
            start.ancestors().map(|folder| folder.join("node_modules")).partition(|folder| folder.is_dir());
        absent.into_iter().for_each(|folder| self.checker.note(Lookup::NoFolder(folder)));
        let mut roots = Vec::new();
        if let Some(project) = self.project {
            roots.extend(
                strings(project.option("typeRoots"))
                    .map(|root| project.absolute(root))
                    .filter(|root| !editor::is_copy(root)),
            );
        }
        roots.extend(packages.iter().map(|folder| folder.join("@types")));
        roots.push(self.checker.folder.join(TYPE_ROOT));
        // For "types": ["vite/client"]. A "*" would take every package.
        if self.project.is_some_and(|project| strings(project.option("types")).all(|name| name != "*")) {
            roots.extend(packages);
        } else if self.project.is_some() {
            let lookup = |root: &PathBuf| if root.is_dir() { Lookup::Listed } else { Lookup::NoFolder }(root.clone());
            roots.iter().for_each(|root| self.checker.note(lookup(root)));
        }
        roots
    }
}

fn text(path: &Path) -> Value {
    path.to_string_lossy().into()
}

pub fn defaults() -> Value {
    json!({
        "strict": true,
        "target": "esnext",
        "lib": ["esnext"],
        "module": "preserve",
        "moduleDetection": "force",
        "customConditions": ["node"],
        "allowImportingTsExtensions": true,
        "jsx": "react-jsx",
    })
}

/// What must differ from the project's own options.
fn adapted(project: &Project) -> Value {
    let mut options: Value = UNSET.split(' ').map(|name| (name, Value::Null)).collect();
    for &(name, dropped, nearest) in REPLACED {
        if project.option(name).as_str().is_some_and(|value| dropped.contains(&&*value.to_lowercase())) {
            options[name] = nearest.into();
        }
    }
    if project.option("rootDirs").is_array() {
        options["rootDirs"] = strings(project.option("rootDirs")).map(|root| text(&project.absolute(root))).collect();
    }
    if let Some(paths) = absolute_paths(project) {
        options["paths"] = paths.into();
    }
    options
}

/// `paths`, where inheriting it would go wrong: it starts from `baseUrl`, or has `${configDir}` in it.
fn absolute_paths(project: &Project) -> Option<Map<String, Value>> {
    let (base, paths) = (project.option("baseUrl").as_str(), project.option("paths").as_object());
    let has_absolute = paths.into_iter().flat_map(Map::values).flat_map(strings).any(|path| path.starts_with('/'));
    if base.is_none() && !has_absolute {
        return None;
    }
    let start = project.absolute(base.unwrap_or("."));
    let rebased = |targets: &Value| strings(targets).map(|target| text(&start.join(target))).collect::<Value>();
    let mut absolute: Map<String, Value> =
        paths.into_iter().flatten().map(|(pattern, targets)| (pattern.clone(), rebased(targets))).collect();
    if base.is_some() {
        absolute.entry("*").or_insert_with(|| json!([text(&start.join("*"))]));
    }
    Some(absolute)
}
