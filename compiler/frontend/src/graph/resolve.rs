//! Node's resolution of specifiers, and what `package.json` and `tsconfig.json` say about a file.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use oxc_resolver::{FileMetadata, FileSystem, ResolveError, ResolveOptions, ResolverGeneric, TsconfigDiscovery};
use rustc_hash::FxHashMap;

use super::Origin;
use super::library::LibraryFile;
use crate::diagnostic::Code;
use crate::files::{Files, decode};
use crate::sources::{Disk, Entry, EntryKind, Sources};
use crate::syntax::{Goal, Settings, extension_of};

/// Why a specifier leads nowhere.
pub struct Failure {
    pub code: Code,
    pub message: String,
    pub hint: Option<String>,
}

/// A file that is not valid text, with the line. The resolver takes such a file for a missing one.
type Undecodable = Arc<Mutex<Option<(PathBuf, usize)>>>;

struct Adapter(Arc<dyn Sources>, Undecodable);

fn metadata(entry: Entry) -> FileMetadata {
    FileMetadata::new(entry.kind == EntryKind::File, entry.kind == EntryKind::Folder, entry.kind == EntryKind::Link)
}

impl FileSystem for Adapter {
    fn new() -> Self {
        Self(Arc::new(Disk), Undecodable::default())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.read_to_string(path).map(String::into_bytes)
    }

    fn read_to_string(&self, path: &Path) -> io::Result<String> {
        decode(self.0.read(path)?).map_err(|(text, offset)| {
            if let Ok(mut undecodable) = self.1.lock() {
                *undecodable = Some((path.to_owned(), 1 + text[..offset].matches('\n').count()));
            }
            io::ErrorKind::InvalidData.into()
        })
    }

    fn metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        self.0.target(path).map(metadata)
    }

    fn symlink_metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        self.0.entry(path).map(metadata)
    }

    fn read_link(&self, path: &Path) -> Result<PathBuf, ResolveError> {
        Ok(self.0.read_link(path)?)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.0.canonicalize(path)
    }
}

pub struct Resolver {
    sources: Arc<dyn Sources>,
    undecodable: Undecodable,
    for_import: ResolverGeneric<Adapter>,
    for_require: ResolverGeneric<Adapter>,
    /// The package that each folder lies in.
    packages: FxHashMap<PathBuf, Package>,
}

/// What a `package.json` says.
#[derive(Clone, Copy, Default)]
struct Package {
    is_module: bool,
    has_no_side_effects: bool,
}

fn options(condition: &str) -> ResolveOptions {
    let list = |items: &[&str]| items.iter().map(|&item| item.to_owned()).collect::<Vec<String>>();
    ResolveOptions {
        tsconfig: Some(TsconfigDiscovery::Auto),
        condition_names: list(&["node", condition, "module-sync"]),
        // As TypeScript allows, an import may leave out the extension, or name the file that `tsc` would write.
        extensions: list(&[".js", ".ts", ".tsx", ".json", ".jsx", ".node"]),
        extension_alias: vec![
            (".js".to_owned(), list(&[".js", ".ts", ".tsx"])),
            (".jsx".to_owned(), list(&[".jsx", ".tsx"])),
            (".mjs".to_owned(), list(&[".mjs", ".mts"])),
            (".cjs".to_owned(), list(&[".cjs", ".cts"])),
        ],
        builtin_modules: true,
        node_path: false,
        ..ResolveOptions::default()
    }
}

pub fn is_in_package(path: &Path) -> bool {
    path.components().any(|component| component.as_os_str() == "node_modules")
}

pub const NODE_APIS_HINT: &str = "docs/support.md lists the parts of Node that there are";

fn built_in(specifier: &str) -> Result<Origin, Failure> {
    LibraryFile::public(specifier).map(Origin::Library).ok_or_else(|| Failure {
        code: Code::Unsupported,
        message: format!("the module '{specifier}' is not among those that chad has"),
        hint: Some(NODE_APIS_HINT.into()),
    })
}

/// In an `import`, a path is a URL.
fn percent_decoded(specifier: &str) -> Option<String> {
    let mut parts = specifier.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        bytes.push(u8::from_str_radix(part.get(..2)?, 16).ok()?);
        bytes.extend(&part.as_bytes()[2..]);
    }
    String::from_utf8(bytes).ok().filter(|decoded| decoded != specifier)
}

impl Resolver {
    pub fn new(sources: Arc<dyn Sources>) -> Self {
        let undecodable = Undecodable::default();
        let for_import =
            ResolverGeneric::new_with_file_system(Adapter(sources.clone(), undecodable.clone()), options("import"));
        let for_require = for_import.clone_with_options(options("require"));
        Self { sources, undecodable, for_import, for_require, packages: FxHashMap::default() }
    }

    pub fn resolve(&self, files: &Files, from: &Origin, specifier: &str, is_require: bool) -> Result<Origin, Failure> {
        let from = match from {
            Origin::File(path) => path,
            Origin::Library(file) => {
                return file.resolve(specifier).map(Origin::Library).map_or_else(|| built_in(specifier), Ok);
            }
        };
        if specifier.starts_with("chadscript/") || specifier.starts_with("node:") {
            return built_in(specifier);
        }
        let resolver = if is_require { &self.for_require } else { &self.for_import };
        let decoded = percent_decoded(specifier).filter(|_| !is_require);
        let found = decoded.and_then(|decoded| resolver.resolve_file(from, &decoded).ok());
        let found = found.map_or_else(|| resolver.resolve_file(from, specifier), Ok);
        self.check_encodings(files)?;
        match found {
            Ok(resolution) => Ok(Origin::File(resolution.into_path_buf())),
            Err(ResolveError::Builtin { resolved, .. }) => built_in(&resolved),
            Err(error) => Err(explain(files, specifier, &error)),
        }
    }

    fn check_encodings(&self, files: &Files) -> Result<(), Failure> {
        let Some((path, line)) = self.undecodable.lock().ok().and_then(|mut found| found.take()) else { return Ok(()) };
        let message = format!("line {line} of {} is not valid text", files.shown(&path).display());
        Err(Failure { code: Code::Encoding, message, hint: None })
    }

    pub fn goal(&mut self, path: &Path) -> Goal {
        match &*extension_of(path) {
            "mjs" | "mts" => Goal::EsModule,
            "cjs" => Goal::CommonJs,
            "cts" => Goal::Either,
            _ if path.parent().is_some_and(|folder| self.package(folder).is_module) => Goal::EsModule,
            _ => Goal::Either,
        }
    }

    /// Whether an installed package says that running this module matters only to those who use its exports.
    pub fn has_no_side_effects(&mut self, path: &Path) -> bool {
        is_in_package(path) && path.parent().is_some_and(|folder| self.package(folder).has_no_side_effects)
    }

    fn package(&mut self, folder: &Path) -> Package {
        if let Some(&known) = self.packages.get(folder) {
            return known;
        }
        let package = match self.sources.read(&folder.join("package.json")) {
            _ if folder.ends_with("node_modules") => Package::default(),
            Ok(bytes) => {
                let json: serde_json::Value =
                    decode(bytes).ok().and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default();
                Package { is_module: json["type"] == "module", has_no_side_effects: json["sideEffects"] == false }
            }
            Err(_) => folder.parent().map(|parent| self.package(parent)).unwrap_or_default(),
        };
        self.packages.insert(folder.to_owned(), package);
        package
    }

    pub fn settings(&self, files: &mut Files, path: &Path) -> Result<Settings, Failure> {
        let found = self.for_import.find_tsconfig(path);
        self.check_encodings(files)?;
        let found = found.map_err(|error| explain(files, "tsconfig.json", &error))?;
        let Some(config) = found else { return Ok(Settings::default()) };
        files.inputs.insert(config.path.clone());
        let options = &config.compiler_options;
        let legacy_decorators = options.experimental_decorators == Some(true);
        // Decorators that were written for such a target rely on fields being assigned.
        let year = options.target.as_deref().and_then(|target| target.get(2..)?.parse::<u32>().ok());
        let is_old_target = year.is_some_and(|year| year < 2022);
        let jsx = options.jsx.as_deref().map(str::to_lowercase);
        Ok(Settings {
            drops_unused_imports: options.verbatim_module_syntax != Some(true),
            assigns_fields: options
                .use_define_for_class_fields
                .map_or(legacy_decorators && is_old_target, |defines| !defines),
            legacy_decorators,
            decorator_metadata: options.emit_decorator_metadata == Some(true),
            classic_jsx: jsx.as_deref() == Some("react")
                || options.jsx_factory.is_some() && options.jsx_import_source.is_none(),
            jsx_factory: options.jsx_factory.clone(),
            jsx_fragment_factory: options.jsx_fragment_factory.clone(),
            jsx_import_source: options.jsx_import_source.clone(),
        })
    }
}

fn explain(files: &Files, specifier: &str, error: &ResolveError) -> Failure {
    let shown = |path: &Path| files.shown(path).display().to_string();
    let missing = |message: String, hint: Option<String>| Failure { code: Code::MissingModule, message, hint };
    let config = |message: String| Failure { code: Code::Config, message, hint: None };
    match error {
        ResolveError::NotFound(_) | ResolveError::ExtensionAlias(..) | ResolveError::MatchedAliasNotFound(..) => {
            let is_package = specifier.starts_with(|first: char| first.is_ascii_alphanumeric() || first == '@');
            let package: Vec<&str> = specifier.split('/').take(1 + usize::from(specifier.starts_with('@'))).collect();
            let hint = format!("if it is a package, install it: npm install {}", package.join("/"));
            missing(format!("cannot find the module '{specifier}'"), is_package.then_some(hint))
        }
        ResolveError::PackagePathNotExported { subpath, package_json_path, .. } => missing(
            format!("the package does not export '{subpath}'"),
            Some(format!("import one of the paths under \"exports\" in {}", shown(package_json_path))),
        ),
        ResolveError::PackageImportNotDefined(name, package) => missing(
            format!("cannot find the module '{name}'"),
            Some(format!("add it under \"imports\" in {}", shown(package))),
        ),
        ResolveError::Json(error) => config(format!("{} is not valid JSON: {}", shown(&error.path), error.message)),
        ResolveError::TsconfigLoadFailed { path, source } => match &**source {
            ResolveError::Json(_) | ResolveError::TsconfigLoadFailed { .. } => explain(files, specifier, source),
            other => config(format!("cannot read {}: {other}", shown(path))),
        },
        ResolveError::TsconfigNotFound(path) => {
            let name = if path.is_absolute() { shown(path) } else { path.display().to_string() };
            config(format!("tsconfig.json extends {name}, which cannot be found"))
        }
        other => missing(format!("cannot resolve '{specifier}': {other}"), None),
    }
}
