//! `chad inspect` and `chad ir`, beside LLVM's own tools.

use crate::support::{Expect, Sandbox, tree};
use chad_harness::checkout;
use serde_json::Value;
use sha2::{Digest, Sha256};

const MAIN: &str = "import { Ledger } from './<b>x</b>.ts';
import { shout } from 'loud';
ChadScript.embedDir('site');
function tally(counts: Record<string, number>, words: string[]): void {
  for (const word of words) counts[word] = (counts[word] ?? 0) + 1;
}
function square(side: number): number {
  return side * side;
}
const ledger = new Ledger();
for (let side = 0; side < 100; side++) ledger.add(square(side));
tally({}, process.argv);
console.log(ledger.total, shout(ChadScript.getEmbeddedFile('index.html')), JSON.parse(process.argv[2] ?? '1'));
";
const LEDGER: &str = "export class Ledger {
  total = 0;
  add(amount: number): void {
    if (amount > 90000) throw new RangeError('too large');
    this.total += amount;
  }
}
";
const FILES: [(&str, &[u8]); 3] = [("css/a b.css", b"p {}"), ("empty", b""), ("index.html", &[0xfe; 5000])];

fn project() -> Sandbox {
    let sandbox = Sandbox::with(MAIN);
    sandbox.write("<b>x</b>.ts", LEDGER);
    sandbox.write("node_modules/loud/index.js", "exports.shout = (text) => text.toUpperCase();\n");
    FILES.iter().for_each(|(name, content)| sandbox.write(&format!("site/{name}"), content));
    sandbox
}

fn json(sandbox: &Sandbox, arguments: &str) -> Value {
    let value: Value = serde_json::from_str(&sandbox.chad(&format!("inspect {arguments} --json")).succeeds()).unwrap();
    assert_eq!(value["format"], 1);
    value
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

fn named<'v>(list: &'v Value, name: &str) -> &'v Value {
    items(list).find(|item| item["name"] == name).unwrap_or_else(|| panic!("no {name} in {list}"))
}

/// The words that start with a digit, on each line that has any.
fn figures(text: &str, columns: usize) -> Vec<Vec<&str>> {
    let is_figure = |word: &&str| word.starts_with(|letter: char| letter.is_ascii_digit());
    let of_line = |line| str::split_whitespace(line).take(columns).filter(is_figure).collect::<Vec<&str>>();
    text.lines().map(of_line).filter(|line| !line.is_empty()).collect()
}

fn agrees_with_llvm(sandbox: &Sandbox, file: &str) {
    let both = |ours: &str, theirs: &str| {
        let theirs = sandbox.shell(&format!("{theirs} {file}")).succeeds();
        (sandbox.chad(&format!("inspect {ours} {file}")).succeeds(), theirs)
    };
    for (ours, theirs) in [("", ""), ("--sections", "-A"), ("--sections --radix 16", "-A --radix=16")] {
        let (ours, theirs) = both(&format!("size {ours}"), &format!("llvm-size-22 --arch=all {theirs}"));
        assert_eq!(figures(&ours, 5), figures(&theirs, 5), "{file}");
    }
    for filter in ["", "--defined-only", "--undefined-only", "--extern-only"] {
        let texts = both(&format!("symbols --raw {filter}"), &format!("llvm-nm-22 --arch=all {filter}"));
        // For Mach-O, llvm-nm prints an undefined symbol's name alone if it lists no other kind.
        let shown =
            |line: &str| if filter == "--undefined-only" { line.rsplit(' ').next().unwrap() } else { line }.to_owned();
        let lines =
            |text: &str| text.lines().filter(|it| !it.is_empty() && !it.ends_with(':')).map(shown).collect::<Vec<_>>();
        assert_eq!(lines(&texts.0), lines(&texts.1), "{file} {filter}");
    }
    for flags in ["", "-n 9 -t x -f", "-t o", "-t d"] {
        let (ours, theirs) = both(&format!("strings {flags}"), &format!("llvm-strings-22 {flags}"));
        assert!(!ours.is_empty() && ours == theirs, "{file} {flags}");
    }
}

/// The executable's tables are read the same before and after `strip`.
fn is_inspected_for(target: &str) {
    let sandbox = project();
    sandbox.chad(&format!("build main.ts -o debug -g --target {target}")).succeeds();
    sandbox.shell("llvm-strip-22 debug -o stripped").succeeds();
    for file in ["debug", "stripped"] {
        agrees_with_llvm(&sandbox, file);
        let symbols = &json(&sandbox, &format!("symbols {file}"))["objects"][0]["symbols"];
        let add = items(symbols).map(|symbol| &symbol["source"]).find(|source| source["name"] == "Ledger.add").unwrap();
        assert_eq!((&add["file"], &add["line"]), (&"<b>x</b>.ts".into(), &3.into()));

        let assets = &json(&sandbox, &format!("assets {file} --extract out"))["assets"];
        for (name, content) in FILES {
            let hash: String = Sha256::digest(content).iter().map(|byte| format!("{byte:02x}")).collect();
            assert_eq!(
                (&named(assets, name)["size"], &named(assets, name)["sha256"]),
                (&content.len().into(), &hash.into())
            );
        }
        assert_eq!(tree(&sandbox.path("out")), tree(&sandbox.path("site")));
    }
}

#[test]
fn our_elf_files_are_read_as_llvm_reads_them() {
    is_inspected_for("x86_64-linux");
    is_inspected_for("aarch64-linux");
}

#[test]
fn our_macos_files_are_read_as_llvm_reads_them() {
    is_inspected_for("aarch64-macos");
    is_inspected_for("universal-macos");
}

#[test]
fn files_of_other_origins_are_read_as_llvm_reads_them() {
    let sandbox = Sandbox::new();
    let source = "int zero, one = 1; const int two = 2; extern int far(int); _Thread_local int own;
        static int near(void) { return one; } __attribute__((weak)) int weak(void) { return far(near() + own); }";
    sandbox.write("a.c", source);
    let script = "for cpu in i386 arm riscv64; do clang-22 --target=$cpu-linux-gnu -c a.c -o $cpu.o; done
        for cpu in arm64 x86_64; do clang-22 --target=$cpu-apple-macos13 -c a.c -o mac-$cpu.o; done
        llvm-lipo-22 -create mac-arm64.o mac-x86_64.o -output fat.o; llvm-ar-22 rc all.a i386.o arm.o riscv64.o";
    sandbox.shell(script).succeeds();
    ["/bin/ls", "mac-arm64.o", "fat.o", "all.a"].iter().for_each(|file| agrees_with_llvm(&sandbox, file));
    let dynamic = sandbox.chad("inspect symbols --dynamic /bin/ls").succeeds();
    assert_eq!(dynamic, sandbox.shell("llvm-nm-22 -D /bin/ls").succeeds());
    let piped = sandbox
        .shell("printf 'abc\\0long enough\\n\\tlast' | $0 inspect strings -f")
        .arg(chad_harness::tool("CHAD"))
        .succeeds();
    assert_eq!(piped, "{standard input}: long enough\n{standard input}: \tlast\n");
}

#[test]
fn bitcode_is_counted_as_llvm_counts_it() {
    let sandbox = project();
    for target in ["x86_64-linux", "aarch64-macos"] {
        sandbox.chad(&format!("ir main.ts --emit bc -o main.bc --target {target}")).succeeds();
        let theirs = sandbox.shell("llvm-bcanalyzer-22 main.bc").succeeds();
        let blocks = theirs.split("Block ID #").skip(1).map(|block| {
            let after = |label: &str| {
                block.split_once(label).unwrap().1.trim_start().split(|it: char| !it.is_ascii_digit()).next()
            };
            ["", "Num Instances:", "Total Size:"].map(|label| after(label).unwrap().parse::<u64>().unwrap())
        });
        let ours = json(&sandbox, "bitcode main.bc");
        let counted =
            items(&ours["blocks"]).map(|block| ["id", "instances", "bits"].map(|key| block[key].as_u64().unwrap()));
        assert_eq!(counted.collect::<Vec<_>>(), blocks.collect::<Vec<_>>());

        let records: u64 = items(&ours["blocks"]).map(|block| block["records"].as_u64().unwrap()).sum();
        let histogram =
            theirs.lines().filter(|line| line.starts_with("\t\t")).filter_map(|line| line.split_whitespace().next());
        assert_eq!(records, histogram.filter_map(|count| count.parse::<u64>().ok()).sum::<u64>());
        let dumped = json(&sandbox, "bitcode --dump main.bc");
        assert_eq!(items(&dumped["entries"]).filter(|entry| entry["kind"] == "record").count() as u64, records);
    }
}

#[test]
fn one_function_is_a_module_that_llvm_accepts() {
    let sandbox = project();
    sandbox.chad("ir main.ts --func Ledger.add --emit llvm -o add.ll").succeeds();
    sandbox.chad("ir main.ts --func add --emit bc -o add.bc -O0").succeeds();
    sandbox.chad("ir main.ts --func add --emit asm -o add.s --target aarch64-linux").succeeds();
    sandbox
        .shell("llc-22 add.ll -o ll.s; llvm-dis-22 add.bc -o bc.ll; clang-22 --target=aarch64-linux -c add.s")
        .succeeds();
    for file in ["add.ll", "bc.ll"] {
        let text = String::from_utf8(sandbox.read(file)).unwrap();
        let defined: Vec<&str> = text.lines().filter(|line| line.starts_with("define")).collect();
        assert!(!defined.is_empty() && defined.iter().all(|line| line.contains(".add.")), "{defined:?}");
    }
    assert_eq!(sandbox.chad("ir main.ts --func square -O0").succeeds().matches("function f").count(), 1);
    sandbox.chad("ir main.ts --func square").is_refused(&["inlined everywhere"]);
    sandbox.chad("ir main.ts --func cube").is_refused(&["no function called `cube`"]);
    sandbox.chad("ir main.ts -o site/empty").is_refused(&["a source or an asset"]);
}

fn bytes_are_attributed_for(target: &str) {
    let sandbox = project();
    let report = json(&sandbox, &format!("size main.ts --target {target}"));
    let (total, groups) = (report["bytes"].as_u64().unwrap(), &report["parts"]);
    assert_eq!(items(groups).map(|group| group["bytes"].as_u64().unwrap()).sum::<u64>(), total);
    // Mach-O pads each segment to 16 KiB, which is much of a small program.
    let least = if target.ends_with("macos") { 80 } else { 95 };
    assert!(report["attributed"].as_u64().unwrap() * 100 >= total * least, "{report}");
    assert_eq!(named(&named(groups, "assets")["parts"], "index.html")["bytes"], 5000);
    for (group, part) in [("modules", "<b>x</b>.ts"), ("packages", "loud"), ("runtime", "json")] {
        assert!(named(&named(groups, group)["parts"], part)["bytes"].as_u64().unwrap() > 50, "{part}");
    }
    for (name, step) in
        [("loud", "imports node_modules/loud/index.js"), ("index.html", "embeds"), ("json", "names JSON")]
    {
        let chain = sandbox.chad(&format!("inspect size main.ts --target {target} --why {name}")).succeeds();
        assert!(chain.contains("\n  main.ts\n") && chain.contains(step), "{chain}");
    }
    sandbox.chad("inspect size main.ts --why sqlite").is_refused(&["nothing in the executable is called `sqlite`"]);
}

#[test]
fn bytes_are_attributed_and_explained() {
    bytes_are_attributed_for("x86_64-linux");
}

#[test]
fn bytes_are_attributed_and_explained_for_macos() {
    bytes_are_attributed_for("aarch64-macos");
}

#[test]
fn nearly_all_of_the_hacker_news_clone_is_attributed() {
    let report = json(&Sandbox::new(), &format!("size '{}'", checkout().join("examples/hackernews/app.ts").display()));
    assert!(report["attributed"].as_u64().unwrap() * 100 >= report["bytes"].as_u64().unwrap() * 95, "{report}");
    assert!(named(&named(&report["parts"], "runtime")["parts"], "sqlite")["bytes"].as_u64().unwrap() > 300_000);
}

#[test]
fn the_treemap_shows_names_as_text() {
    let sandbox = project();
    // A large module gets a box with room for its name.
    sandbox.write("<b>x</b>.ts", format!("{LEDGER}console.log('{}'.length + process.argv[9]);\n", "x".repeat(200_000)));
    sandbox.chad("inspect size main.ts --html sizes.html").succeeds();
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --user-data-dir=profile $([ $(id -u) != 0 ] || echo --no-sandbox)";
    let page = sandbox.shell(&format!("chromium {flags} --dump-dom sizes.html")).succeeds();
    assert!(page.contains("<b>&lt;b&gt;x&lt;/b&gt;.ts</b>") && !page.contains("<b>x</b>"), "{page}");
    sandbox.chad("inspect size main.ts --html main.ts").is_refused(&["give --html another path"]);
}

#[test]
fn the_summary_has_types_and_what_stayed_generic() {
    let functions = &json(&project(), "summary main.ts")["functions"];
    let (square, tally) = (named(functions, "square"), named(functions, "tally"));
    assert_eq!((&square["parameters"][0], &square["inlined"]), (&"int 0..99".into(), &true.into()));
    assert_eq!(square["generic"], serde_json::json!([]));
    let place = &tally["generic"][0];
    assert!(place["line"] == 5 && place["fix"].as_str().unwrap().contains("Map"), "{tally}");
    assert!(named(functions, "Ledger.add")["bytes"].as_u64().unwrap() > 0);
    assert!(items(functions).any(|function| items(&function["callees"]).any(|callee| callee == "tally")));
    assert!(items(functions).all(|function| !function["file"].as_str().unwrap().contains("node_modules")));
}

#[test]
fn assets_are_never_written_outside_the_folder_or_over_a_file() {
    let sandbox = project();
    sandbox.build();
    let mut program = sandbox.read("program");
    let key = program.windows(11).position(|window| window == b"css/a b.css").unwrap();
    program[key..key + 3].copy_from_slice(b"../");
    sandbox.write("altered", program);
    sandbox.chad("inspect assets altered --extract out").is_refused(&["outside the folder"]);
    sandbox.shell("mkdir linked elsewhere edited; ln -s ../elsewhere linked/css; echo mine > edited/empty").succeeds();
    sandbox.chad("inspect assets program --extract linked").is_refused(&["a link on the way"]);
    sandbox.chad("inspect assets program --extract edited").is_refused(&["edited/empty exists"]);
    let written = ["out", "elsewhere", "edited"].map(|folder| tree(&sandbox.path(folder)).len());
    assert_eq!((written, sandbox.read("edited/empty")), ([0, 0, 1], b"mine\n".to_vec()));
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    let sandbox = project();
    sandbox.chad("ir main.ts --emit bc -o main.bc").succeeds();
    sandbox
        .shell("head -c 5000 /bin/ls > cut; head -c 900 main.bc > cut.bc; : > empty; gzip < main.bc > packed")
        .succeeds();
    for form in ["size", "symbols", "assets"] {
        for (file, cause) in [
            ("cut", "the ELF file is cut short or damaged"),
            ("empty", "it is empty"),
            ("packed", "compressed with gzip"),
            ("main.bc", "chad inspect bitcode"),
            ("site", "it is a folder"),
            ("site/css/a\\ b.css", "it is text"),
            ("absent", "cannot read absent"),
        ] {
            sandbox.chad(&format!("inspect {form} {file}")).is_refused(&[cause]);
        }
    }
    sandbox.chad("inspect assets /bin/ls").is_refused(&["not an executable that chad built"]);
    sandbox.chad("inspect bitcode /bin/ls").is_refused(&["it is an ELF file, not LLVM bitcode"]);
    sandbox.chad("inspect bitcode cut.bc").is_refused(&["cut.bc", "cut short or damaged at byte"]);
}

#[test]
fn the_examples_in_the_help_and_the_manual_run() {
    let sandbox = project();
    sandbox.chad("build main.ts").succeeds();
    let manual = std::fs::read_to_string(checkout().join("docs/inspect.md")).unwrap();
    let commands = [
        "inspect",
        "inspect size",
        "inspect symbols",
        "inspect strings",
        "inspect assets",
        "inspect bitcode",
        "inspect summary",
        "ir",
    ];
    for text in commands.map(|command| sandbox.chad(&format!("{command} --help")).succeeds()).iter().chain([&manual]) {
        let examples: Vec<&str> = text.lines().filter_map(|line| line.trim_start().strip_prefix("chad ")).collect();
        assert!(!examples.is_empty(), "{text}");
        examples.iter().for_each(|example| _ = sandbox.chad(example).succeeds());
    }
}
