//! `chad build`: analyse once, then generate code and link for each target.

use crate::arguments::{Build, Compile};
use crate::check::{self, Pending};
use crate::facts::Question;
use crate::output::{self, Outputs};
use crate::unit_cache::Units;
use crate::{compile, foreign, journal};
use anyhow::{Context, Result, ensure};
use chad_frontend::Loaded;
use chad_ir::Program;
use chad_link::{Input, Link, Requested};
use chad_optimizer::explain::Explanation;
use chad_sdk::installation::{Installation, Profile};
use chad_sdk::{files, manifest, status, store::Slot};
use chad_target::{Platform, Target};
use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Instant;
use tempfile::TempDir;

pub const OUTPUT_FOLDER: &str = ".build";
const FOLDER_PREFIX: &str = "chad-";
/// Code for this many is generated in about the time that checking types takes.
const QUICK_FUNCTIONS: usize = 500;

pub fn command(installation: &Installation, build: &Build) -> Result<()> {
    let targets = build.targets.or_host()?;
    let name = program_name(&build.compile.source.entry);
    let outputs: Vec<_> = match (targets.as_slice(), &build.output) {
        (&[target], Some(output)) => vec![(target, output.clone())],
        (&[target], None) => vec![(target, Path::new(OUTPUT_FOLDER).join(name))],
        (_, folder) => {
            let folder = folder.as_deref().unwrap_or(Path::new(OUTPUT_FOLDER));
            ensure!(!folder.is_file(), "with several targets -o names a folder, but {} is a file", folder.display());
            targets.iter().map(|&target| (target, folder.join(format!("{name}-{}", target.name)))).collect()
        }
    };
    write_executables(installation, &build.compile, &outputs)
}

pub fn program_name(entry: &Path) -> String {
    entry.file_stem().map_or("program".into(), |stem| stem.to_string_lossy().into_owned())
}

/// No output is touched until every target has linked.
pub fn write_executables(installation: &Installation, options: &Compile, outputs: &[(&Target, PathBuf)]) -> Result<()> {
    let (targets, paths): (Vec<_>, Vec<_>) = outputs.iter().cloned().unzip();
    paths.iter().try_for_each(|path| output::check(path))?;
    let linked =
        link_all(installation, options, &targets, &Outputs { executables: paths.clone(), others: Vec::new() })?;
    for (executable, path) in linked.executables.iter().zip(&paths) {
        files::replace(path, File::open(executable)?, 0o777)?;
        if options.verbose {
            status(&format!("Wrote {}", path.display()));
        }
    }
    Ok(())
}

/// One executable per target, in a folder that goes when this does.
pub struct Linked {
    pub executables: Vec<PathBuf>,
    /// The sources and assets that they were made from.
    pub inputs: Vec<PathBuf>,
    pub program: Program,
    /// Empty unless it was built for inspection.
    pub explanation: Explanation,
    _folder: TempDir,
}

pub fn link_all(
    installation: &Installation,
    options: &Compile,
    targets: &[&Target],
    outputs: &Outputs,
) -> Result<Linked> {
    if let Some(cpu) = &options.target_cpu {
        targets.iter().flat_map(|target| &target.platforms).try_for_each(|platform| check_cpu(platform, cpu))?;
    }
    let extra = extra_inputs(options, targets)?;
    let mut timings = Timings::new(options.timings);
    std::thread::scope(|scope| {
        let checker = (!options.no_check).then_some(installation);
        let (mut loaded, mut types) = check::load(scope, checker, &options.source.entry, outputs)?;
        timings.lap("load");
        loaded.inputs.extend(extra.values().flatten().map(|input| input.path.clone()));
        let linked = outputs
            .check_against(&loaded.inputs)
            .and_then(|()| link_loaded(installation, options, targets, loaded, &extra, &mut types, &mut timings));
        types.wait()?;
        timings.lap("wait for the type checker");
        linked
    })
}

fn link_loaded(
    installation: &Installation,
    options: &Compile,
    targets: &[&Target],
    Loaded { mut program, inputs, .. }: Loaded,
    extra: &ExtraInputs,
    types: &mut Pending,
    timings: &mut Timings,
) -> Result<Linked> {
    let mut explanation = Explanation::default();
    compile::optimize(&mut program, &options.source, |stage, program| {
        timings.lap(stage);
        if options.for_inspection {
            explanation.observe(stage, program);
        }
    })?;
    // Nobody should sit through a long job only to hear of a type error.
    let mut slots =
        targets.iter().flat_map(|target| &target.platforms).map(|&platform| Slot { installation, platform });
    if program.functions.len() > QUICK_FUNCTIONS || slots.any(|slot| !slot.folder().exists()) {
        types.wait()?;
    }
    let mut folder = scratch_folder(installation)?;
    if options.keep_temps {
        folder.disable_cleanup(true);
        status(&format!("Keeping temporary files in {}", folder.path().display()));
    }
    let mut linker = Linker { installation, options, program, extra, folder: folder.path(), timings };
    let executables = targets.iter().map(|target| linker.link_target(target)).collect::<Result<_>>()?;
    Ok(Linked { executables, inputs, program: linker.program, explanation, _folder: folder })
}

/// The user's objects and libraries, by the name of each platform.
type ExtraInputs = BTreeMap<&'static str, Vec<Input>>;

fn extra_inputs(options: &Compile, targets: &[&Target]) -> Result<ExtraInputs> {
    let requested = Requested {
        objects: &options.link.link_obj,
        libraries: &options.link.link_lib,
        folders: &options.link.link_path,
    };
    let platforms: Vec<&Platform> = targets.iter().flat_map(|target| target.platforms.iter().copied()).collect();
    for path in platforms.iter().flat_map(|platform| requested.candidates(platform)) {
        journal::note(Question::Content, &path);
    }
    let resolved = platforms.iter().map(|platform| Ok((platform.name, requested.resolve(platform, &platforms)?)));
    let inputs: ExtraInputs = resolved.collect::<Result<_>>()?;
    if inputs.values().flatten().any(|input| input.names_other_files) {
        journal::note_gap();
    }
    Ok(inputs)
}

/// Where the linker describes an executable that is built for inspection.
pub fn map_path(executable: &Path) -> PathBuf {
    files::parent(executable).with_file_name("link.map")
}

fn check_cpu(platform: &Platform, cpu: &str) -> Result<()> {
    let known = chad_link::known_cpus(&platform.llvm_triple);
    let (name, list) = (platform.name, known.join(", "));
    ensure!(known.iter().any(|known| known == cpu), "`{cpu}` is not a CPU of {name}. Its CPUs are: {list}");
    Ok(())
}

/// Falls back on `$CHAD_HOME`, for a machine with no usable `/tmp`.
pub fn scratch_folder(installation: &Installation) -> Result<TempDir> {
    TempDir::with_prefix(FOLDER_PREFIX).or_else(|_| programs_folder(installation))
}

/// For executables that will be run, which `/tmp` may forbid. It is the fallback when `$CHAD_HOME` is read-only.
pub fn programs_folder(installation: &Installation) -> Result<TempDir> {
    let parent = installation.programs_folder();
    let made = std::fs::create_dir_all(&parent).and_then(|()| TempDir::with_prefix_in(FOLDER_PREFIX, &parent));
    made.or_else(|_| TempDir::with_prefix(FOLDER_PREFIX))
        .with_context(|| format!("cannot create a folder in {}; set TMPDIR to one that is writable", parent.display()))
}

struct Linker<'a> {
    installation: &'a Installation,
    options: &'a Compile,
    program: Program,
    extra: &'a ExtraInputs,
    folder: &'a Path,
    timings: &'a mut Timings,
}

impl Linker<'_> {
    fn link_target(&mut self, target: &Target) -> Result<PathBuf> {
        if let [platform] = target.platforms[..] {
            return self.link_platform(platform);
        }
        let slices = target.platforms.iter().map(|platform| files::read(&self.link_platform(platform)?));
        let joined = chad_link::join_universal(&slices.collect::<Result<Vec<_>>>()?)?;
        let executable = self.folder.join(target.name);
        files::write(&executable, &joined)?;
        Ok(executable)
    }

    fn link_platform(&mut self, platform: &'static Platform) -> Result<PathBuf> {
        let folder = self.folder.join(platform.name);
        // Named after the entry, never after `-o`: a Mach-O file holds its own name.
        let executable = folder.join("out").join(program_name(&self.options.source.entry));
        if executable.exists() {
            return Ok(executable);
        }
        let sdk = Slot { installation: self.installation, platform }.require()?;
        journal::note(Question::Content, &sdk.folder.join(manifest::FILE_NAME));
        self.timings.lap(&format!("find the {} SDK", platform.name));

        let cpu = self.options.target_cpu.as_ref().unwrap_or(&platform.cpu);
        let mut objects = Vec::new();
        let units = Units::open(&self.installation.home);
        let cache = (!self.options.no_cache).then_some(&units as _);
        for object in compile::emit(&self.program, platform, cpu, self.options, &sdk.manifest.runtime_symbols, cache)? {
            let path = folder.join(format!("unit{}.o", objects.len()));
            files::write(&path, &object)?;
            objects.push(path);
        }
        units.trim();
        self.timings.lap("generate code");

        files::create_dir(files::parent(&executable))?;
        let keep_symbols = self.options.keep_symbols || self.installation.identity.profile == Profile::Dev;
        let (inputs, extra) = (&sdk.link_inputs(objects), &self.extra[platform.name]);
        let map = self.options.for_inspection.then(|| map_path(&executable));
        let (keep_symbols, map) = (keep_symbols && map.is_none(), map.as_deref());
        let link = Link { platform, inputs, extra, output: &executable, keep_symbols, map };
        if self.options.verbose {
            status(&link.arguments().join(" ".as_ref()).to_string_lossy());
        }
        let warnings =
            link.run().map_err(|error| foreign::explain(error, &self.program, platform, &self.options.source.entry))?;
        if !warnings.is_empty() {
            status(warnings.trim_end());
        }
        self.timings.lap("link");
        Ok(executable)
    }
}

/// The report of `--timings`.
struct Timings {
    last: Option<Instant>,
}

impl Timings {
    fn new(enabled: bool) -> Timings {
        Timings { last: enabled.then(Instant::now) }
    }

    fn lap(&mut self, stage: &str) {
        if let Some(last) = &mut self.last {
            status(&format!("{:>9.1} ms  {stage}", last.elapsed().as_secs_f64() * 1000.0));
            *last = Instant::now();
        }
    }
}
