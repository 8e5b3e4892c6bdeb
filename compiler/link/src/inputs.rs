//! The user's own objects and libraries: where they are, and whether they fit the target.

use anyhow::{Context, Result, bail, ensure};
use chad_target::{Os, Platform};
use object::read::archive::ArchiveFile;
use object::read::macho::{FatArch, MachOFatFile32, MachOFatFile64};
use object::{Architecture, BinaryFormat, FileKind, Object, ObjectKind};
use std::fmt;
use std::path::{Path, PathBuf};

/// What every SDK's C library has in it.
const PARTS_OF_LIBC: [&str; 8] = ["c", "m", "dl", "pthread", "rt", "util", "resolv", "System"];

/// The values of `--link-obj`, `--link-lib` and `--link-path`.
#[derive(Clone, Copy)]
pub struct Requested<'a> {
    pub objects: &'a [PathBuf],
    pub libraries: &'a [String],
    pub folders: &'a [PathBuf],
}

pub struct Input {
    pub path: PathBuf,
    pub is_shared: bool,
    /// For a shared library outside the system's folders, its own, where the program looks for it as it starts.
    pub run_path: Option<PathBuf>,
    /// A linker script or a thin archive.
    pub names_other_files: bool,
}

/// What a file is for. A part that it does not say, as a stub or a linker script does not, fits anything.
#[derive(Default)]
struct Identity {
    os: Option<Os>,
    archs: Vec<String>,
    is_shared: bool,
    names_other_files: bool,
}

impl Identity {
    fn fits(&self, platform: &Platform) -> bool {
        self.os.is_none_or(|os| os == platform.os) && (self.archs.is_empty() || self.archs.contains(&platform.arch))
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let format = if self.os == Some(Os::Macos) { "macOS (Mach-O)" } else { "Linux (ELF)" };
        if self.archs.is_empty() { out.write_str(format) } else { write!(out, "{} {format}", self.archs.join(" and ")) }
    }
}

impl Requested<'_> {
    /// The files to link for `platform`. An object that is for one of the build's `others` is left to that one.
    pub fn resolve(&self, platform: &Platform, others: &[&Platform]) -> Result<Vec<Input>> {
        if let Some(folder) = self.folders.iter().find(|folder| !folder.is_dir()) {
            bail!("--link-path {} is not a folder", folder.display());
        }
        let mut inputs = Vec::new();
        for path in self.objects {
            let identity = identify(path)?;
            if identity.fits(platform) {
                inputs.push(input(path, &identity, platform)?);
            } else if !others.iter().any(|other| identity.fits(other)) {
                bail!(misfit(path, &identity, platform));
            }
        }
        for name in self.libraries {
            inputs.extend(self.find_library(name, platform)?);
        }
        Ok(inputs)
    }

    /// Every file that [`Requested::resolve`] may look at, whether it exists or not.
    pub fn candidates(&self, platform: &Platform) -> Vec<PathBuf> {
        let (mut paths, system) = (self.objects.to_vec(), system_folders(platform));
        for name in self.libraries.iter().filter(|name| !PARTS_OF_LIBC.contains(&name.as_str())) {
            paths.extend(self.folders.iter().chain(&system).flat_map(|folder| library_files(folder, name, platform)));
        }
        paths
    }

    fn find_library(&self, name: &str, platform: &Platform) -> Result<Option<Input>> {
        if PARTS_OF_LIBC.contains(&name) {
            return Ok(None);
        }
        let system = system_folders(platform);
        let (folders, mut refusal): (Vec<&PathBuf>, _) = (self.folders.iter().chain(&system).collect(), None);
        for folder in &folders {
            for path in library_files(folder, name, platform).into_iter().filter(|path| path.is_file()) {
                let identity = identify(&path)?;
                let found = match identity.fits(platform) {
                    true => input(&path, &identity, platform),
                    false => Err(anyhow::anyhow!(misfit(&path, &identity, platform))),
                };
                match found {
                    Ok(found) => return Ok(Some(found)),
                    Err(error) => refusal = refusal.or(Some(error)),
                }
            }
        }
        let searched: Vec<String> = folders.iter().map(|folder| folder.display().to_string()).collect();
        let searched = if searched.is_empty() { String::new() } else { format!(" in {}", searched.join(", ")) };
        Err(refusal.unwrap_or_else(|| {
            anyhow::anyhow!(
                "--link-lib {name}: there is no lib{name}.a or shared lib{name} for {}{searched}; \
                 give --link-path the folder that has it",
                platform.name
            )
        }))
    }
}

/// In the order of preference.
fn library_files(folder: &Path, name: &str, platform: &Platform) -> Vec<PathBuf> {
    let endings: &[&str] = match platform.os {
        Os::Linux if platform.is_static() => &["a", "so"],
        Os::Linux => &["so", "a"],
        Os::Macos => &["tbd", "dylib", "a"],
    };
    endings.iter().map(|ending| folder.join(format!("lib{name}.{ending}"))).collect()
}

/// Where this machine keeps libraries for the platform.
fn system_folders(platform: &Platform) -> Vec<PathBuf> {
    let arch = &platform.arch;
    let mut folders = Vec::new();
    if platform.os == Os::Linux && platform.has_host_os() {
        folders.extend(platform.is_static().then(|| format!("/usr/lib/{arch}-linux-musl")));
        folders.extend([format!("/usr/lib/{arch}-linux-gnu"), format!("/usr/{arch}-linux-gnu/lib")]);
    }
    if platform.runs_on_host() {
        let own: &[&str] = match platform.os {
            Os::Linux => &["/usr/local/lib", "/usr/lib64", "/usr/lib"],
            Os::Macos => {
                &["/opt/homebrew/lib", "/usr/local/lib", "/Library/Developer/CommandLineTools/SDKs/MacOSX.sdk/usr/lib"]
            }
        };
        folders.extend(own.iter().map(|folder| folder.to_string()));
    }
    folders.into_iter().map(PathBuf::from).filter(|folder| folder.is_dir()).collect()
}

fn misfit(path: &Path, identity: &Identity, platform: &Platform) -> String {
    let (shown, name) = (path.display(), platform.name);
    format!("{shown} is for {identity}, but the target is {name}; compile it for {}", platform.llvm_triple)
}

fn input(path: &Path, identity: &Identity, platform: &Platform) -> Result<Input> {
    let (shown, name) = (path.display(), platform.name);
    ensure!(
        !identity.is_shared || !platform.is_static(),
        "{shown} is a shared library, but a program for {name} is static; link an archive (.a), or build for a target \
         that ends in -gnu"
    );
    let path = std::path::absolute(path)?;
    let is_own = |folder: &&Path| identity.is_shared && !system_folders(platform).iter().any(|system| system == folder);
    let run_path = path.parent().filter(is_own).map(Path::to_owned);
    Ok(Input { path, is_shared: identity.is_shared, run_path, names_other_files: identity.names_other_files })
}

fn identify(path: &Path) -> Result<Identity> {
    let shown = path.display();
    ensure!(path.is_file() || !path.exists(), "cannot link {shown}: it is not a file");
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {shown}"))?;
    let is_text = std::str::from_utf8(&bytes).is_ok() && !bytes.starts_with(b"!<");
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("c" | "cc" | "cpp" | "cxx" | "m" | "s" | "S") if is_text => {
            bail!("{shown} is source code; compile it to an object file first, as with `cc -c {shown}`")
        }
        Some("tbd") if is_text => Ok(Identity { os: Some(Os::Macos), is_shared: true, ..Identity::default() }),
        // A linker script, as some distributions have in a library's place.
        Some(ending @ ("so" | "a"))
            if is_text && [&b"INPUT"[..], b"GROUP"].iter().any(|word| contains(&bytes, word)) =>
        {
            Ok(Identity { os: Some(Os::Linux), archs: Vec::new(), is_shared: ending == "so", names_other_files: true })
        }
        _ => identify_content(&bytes).with_context(|| format!("cannot link {shown}")),
    }
}

fn contains(bytes: &[u8], word: &[u8]) -> bool {
    bytes.windows(word.len()).any(|window| window == word)
}

fn identify_content(bytes: &[u8]) -> Result<Identity> {
    // LLD compiles bitcode itself, and checks its target.
    if bytes.starts_with(b"BC\xc0\xde") || bytes.starts_with(b"\xde\xc0\x17\x0b") {
        return Ok(Identity::default());
    }
    let damaged = "it is damaged or cut short";
    match FileKind::parse(bytes) {
        _ if bytes == b"!<arch>\n" => Ok(Identity::default()),
        Ok(FileKind::Archive) => {
            let archive = ArchiveFile::parse(bytes).context(damaged)?;
            let mut fault = None;
            for member in archive.members().filter(|_| !archive.is_thin()) {
                match identify_content(member.and_then(|member| member.data(bytes)).context(damaged)?) {
                    Ok(identity) => return Ok(identity),
                    Err(error) => fault = Some(error.context("none of its members can be linked")),
                }
            }
            fault.map_or(Ok(Identity { names_other_files: archive.is_thin(), ..Identity::default() }), Err)
        }
        Ok(FileKind::MachOFat32) => universal(MachOFatFile32::parse(bytes).context(damaged)?.arches(), bytes),
        Ok(FileKind::MachOFat64) => universal(MachOFatFile64::parse(bytes).context(damaged)?.arches(), bytes),
        Ok(_) => {
            let file = object::File::parse(bytes).context(damaged)?;
            ensure!(file.kind() != ObjectKind::Executable, "it is an executable, not an object file or a library");
            let os = if file.format() == BinaryFormat::MachO { Os::Macos } else { Os::Linux };
            let is_shared = file.kind() == ObjectKind::Dynamic;
            Ok(Identity {
                os: Some(os),
                archs: vec![arch_name(file.architecture())],
                is_shared,
                names_other_files: false,
            })
        }
        Err(_) if [&b"MZ"[..], b"\x64\x86", b"\x64\xaa", b"\x4c\x01"].iter().any(|start| bytes.starts_with(start)) => {
            bail!("it is for Windows (COFF)")
        }
        Err(_) if bytes.starts_with(b"\0asm") => bail!("it is WebAssembly"),
        Err(_) => bail!("it is not an object file or a library (ELF, Mach-O or an archive)"),
    }
}

fn universal(slices: &[impl FatArch], bytes: &[u8]) -> Result<Identity> {
    let first = identify_content(slices.first().context("it has no slices")?.data(bytes)?)?;
    Ok(Identity { archs: slices.iter().map(|slice| arch_name(slice.architecture())).collect(), ..first })
}

fn arch_name(architecture: Architecture) -> String {
    format!("{architecture:?}").to_lowercase()
}
