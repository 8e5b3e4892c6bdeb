//! The build options under `"chad"` in the `package.json` nearest to the entry. A flag replaces its option.

use crate::arguments::{Command, Compile};
use crate::journal::NotedDisk;
use anyhow::Result;
use chad_frontend::{Code, Diagnostic, Sources};
use chad_sdk::files;
use chad_target::Target;
use serde::Deserialize;
use serde::de::{self, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

#[derive(Deserialize)]
struct Package {
    #[serde(default, deserialize_with = "object")]
    chad: Options,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct Options {
    #[serde(deserialize_with = "one_or_more")]
    target: Vec<NamedTarget>,
    output: Option<String>,
    optimize: Option<bool>,
    check: Option<bool>,
    debug: Option<bool>,
    target_cpu: Option<String>,
    #[serde(deserialize_with = "one_or_more")]
    link_obj: Vec<String>,
    #[serde(deserialize_with = "one_or_more")]
    link_lib: Vec<String>,
    #[serde(deserialize_with = "one_or_more")]
    link_path: Vec<String>,
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
struct NamedTarget(&'static Target);

impl TryFrom<String> for NamedTarget {
    type Error = String;

    fn try_from(name: String) -> Result<NamedTarget, String> {
        Target::find(&name).map(NamedTarget).map_err(|error| error.to_string())
    }
}

pub fn apply(command: &mut Command) -> Result<()> {
    // `target` and `output` say what is shipped, so `chad run` has no use for them.
    let (compile, targets, output) = match command {
        Command::Build(build) => (&mut build.compile, Some(&mut build.targets), Some(&mut build.output)),
        Command::Package(package) => (&mut package.compile, Some(&mut package.targets), None),
        Command::Run(run) => (&mut run.compile, None, None),
        _ => return Ok(()),
    };
    let Some((path, text)) = nearest_package(&compile.source.entry) else { return Ok(()) };
    let options = parse(&path, &text)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    if let Some(chosen) = targets {
        fill(&mut chosen.targets, options.target.iter().map(|named| named.0));
    }
    if let Some(output @ None) = output {
        *output = options.output.as_ref().map(|path| folder.join(path));
    }
    apply_to(compile, options, folder);
    Ok(())
}

fn apply_to(compile: &mut Compile, options: Options, folder: &Path) {
    if options.optimize == Some(false) {
        compile.source.level.get_or_insert_with(|| "0".to_owned());
    }
    compile.no_check |= options.check == Some(false) && !compile.check;
    compile.keep_symbols |= options.debug == Some(true) && !compile.no_debug;
    compile.target_cpu = compile.target_cpu.take().or(options.target_cpu);
    fill(&mut compile.link.link_obj, options.link_obj.iter().map(|path| folder.join(path)));
    fill(&mut compile.link.link_lib, options.link_lib);
    fill(&mut compile.link.link_path, options.link_path.iter().map(|path| folder.join(path)));
}

fn fill<T>(flags: &mut Vec<T>, options: impl IntoIterator<Item = T>) {
    if flags.is_empty() {
        flags.extend(options);
    }
}

/// Its path starts from the working folder, if it lies under it. What cannot be read is the front end's to report.
fn nearest_package(entry: &Path) -> Option<(PathBuf, String)> {
    let entry = NotedDisk.canonicalize(entry).ok()?;
    let mut candidates = files::parent(&entry).ancestors().map(|folder| folder.join("package.json"));
    let (path, bytes) = candidates.find_map(|path| NotedDisk.read(&path).ok().map(|bytes| (path, bytes)))?;
    let shown = std::env::current_dir().ok().and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned()));
    Some((shown.unwrap_or(path), chad_frontend::decode(bytes).ok()?))
}

fn parse(path: &Path, text: &str) -> Result<Options> {
    if !text.contains("\"chad\"") {
        return Ok(Options::default());
    }
    let error = match serde_json::from_str::<Package>(text) {
        Ok(package) => return Ok(package.chad),
        Err(error) => error,
    };
    let described = error.to_string();
    let cause = described.rsplit_once(" at line ").map_or(&*described, |(cause, _)| cause);
    let message = match error.is_data() {
        true => format!("in \"chad\": {}", cause.replacen("unknown field", "unknown option", 1)),
        false => format!("this is not valid JSON: {cause}"),
    };
    let mut diagnostic = Diagnostic::of_file(Code::Config, path, message);
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let end = text.floor_char_boundary(line_start + error.column());
    diagnostic.place(text, if error.is_data() { start_of_last_token(&text[..end]) } else { end.saturating_sub(1) });
    Err(diagnostic.into())
}

/// The parser tells how far it had read, which is just past what it did not like.
fn start_of_last_token(read: &str) -> usize {
    let read = read.trim_end_matches(|letter: char| letter.is_whitespace() || ",]}".contains(letter));
    match read.strip_suffix('"') {
        Some(open) => open.rfind('"').unwrap_or(open.len()),
        None if read.ends_with(['[', '{']) => read.len() - 1,
        None => read.trim_end_matches(|letter: char| letter.is_alphanumeric() || "+-.".contains(letter)).len(),
    }
}

/// By itself, serde would also take an array for the fields in their order.
fn object<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Options, D::Error> {
    struct Object;

    impl<'de> Visitor<'de> for Object {
        type Value = Options;

        fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
            out.write_str("an object of build options")
        }

        fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Options, A::Error> {
            Options::deserialize(de::value::MapAccessDeserializer::new(fields))
        }
    }
    deserializer.deserialize_map(Object)
}

fn one_or_more<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Vec<T>, D::Error> {
    struct OneOrMore<T>(PhantomData<T>);

    impl<'de, T: Deserialize<'de>> Visitor<'de> for OneOrMore<T> {
        type Value = Vec<T>;

        fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
            out.write_str("a string or an array of strings")
        }

        fn visit_str<E: de::Error>(self, text: &str) -> Result<Vec<T>, E> {
            T::deserialize(text.into_deserializer()).map(|one| vec![one])
        }

        fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Vec<T>, A::Error> {
            Vec::deserialize(de::value::SeqAccessDeserializer::new(items))
        }
    }
    deserializer.deserialize_any(OneOrMore(PhantomData))
}
