//! Programs that call C code of their own.

use crate::support::{Expect, Sandbox, contains};
use chad_harness::{binary, checkout};
use chad_target::Target;

/// Compiled with optimisation, so that it relies on the caller to extend small integers where the ABI says so.
const LIBRARY: &str = "
long long widen_i8(signed char value) { return value; }
long long widen_u8(unsigned char value) { return value; }
long long widen_i16(short value) { return value; }
int is_all_ones(unsigned value) { return value == 0xffffffffu; }
signed char narrow_i8(int value) { return value; }
unsigned short narrow_u16(int value) { return value; }
_Bool invert(_Bool value) { return !value; }
void *high_pointer(void) { return (void *)0xfffe000000000010ull + (1ull << 63); }
int is_high_pointer(void *pointer) { return pointer == high_pointer(); }
double on_the_stack(int a, int b, int c, int d, int e, int f, int g, int h, signed char i, _Bool j, short k, float l,
                    unsigned char m, long long n) { return a + b + c + d + e + f + g + h + i + j + k + l + m + (double)n; }
double sum(int count, ...) {
  __builtin_va_list list;
  __builtin_va_start(list, count);
  double total = __builtin_va_arg(list, int);
  while (--count) total += __builtin_va_arg(list, double);
  return total;
}
";
const PROGRAM: &str = "
declare function widen_i8(value: i8): i64;
declare function widen_u8(value: u8): i64;
declare function widen_i16(value: i16): i64;
declare function is_all_ones(value: u32): i32;
declare function narrow_i8(value: i32): i8;
declare function narrow_u16(value: i32): u16;
declare function invert(value: boolean): boolean;
declare function high_pointer(): ptr;
declare function is_high_pointer(pointer: ptr): i32;
declare function on_the_stack(a: i32, b: i32, c: i32, d: i32, e: i32, f: i32, g: i32, h: i32, i: i8, j: boolean,
  k: i16, l: f32, m: u8, n: i64): number;
declare function sum(count: i32, ...values: [i16, f32, f64]): f64;
console.log(widen_i8(0x1ff), widen_u8(-1), widen_i16(0x18000), is_all_ones(-1), narrow_i8(0x180), narrow_u16(-1));
console.log(invert(false), invert(true), is_high_pointer(high_pointer()), high_pointer() === high_pointer());
console.log(on_the_stack(1, 1, 1, 1, 1, 1, 1, 1, -2, true, -300, 0.5, 255, 2 ** 40), sum(3, -1, 0.25, 10));
";
const OUTPUT: &str = "-1 255 -32768 1 -128 65535\ntrue false 1 true\n1099511627738.5 9.25\n";

/// Has the library as `TARGET.o` for each of the targets.
fn project(targets: &[&str]) -> Sandbox {
    let sandbox = Sandbox::with(PROGRAM);
    sandbox.write("library.c", LIBRARY);
    for target in targets {
        let triple = &Target::find(target).unwrap().platforms[0].llvm_triple;
        sandbox.shell(&format!("clang-22 --target={triple} -O2 -fPIC -c library.c -o {target}.o")).succeeds();
    }
    sandbox
}

fn follows_the_abi_of(target: &str) {
    let sandbox = project(&[target]);
    for level in ["-O2", "-O0"] {
        sandbox.chad(&format!("build main.ts -o program {level} --target {target} --link-obj {target}.o")).succeeds();
        assert_eq!(sandbox.launcher(target, "program").succeeds(), OUTPUT, "{level}");
    }
}

#[test]
fn calls_follow_the_abi_of_the_host() {
    follows_the_abi_of("x86_64-linux");
}

#[test]
fn calls_follow_the_abi_of_aarch64() {
    follows_the_abi_of("aarch64-linux");
}

#[test]
#[ignore = "its SDK is installed only for the full run"]
fn calls_follow_the_abi_of_riscv64() {
    follows_the_abi_of("riscv64-linux");
}

#[test]
fn each_slice_for_macos_takes_its_own_object() {
    let sandbox = project(&["x86_64-macos", "aarch64-macos"]);
    sandbox
        .chad("build main.ts -o program --target universal-macos --link-obj x86_64-macos.o,aarch64-macos.o")
        .succeeds();
    binary::check(Target::find("universal-macos").unwrap(), &sandbox.read("program")).unwrap();
    sandbox.chad("build main.ts --target aarch64-macos").is_refused(&["main.ts:2:18: error[undefined-symbol]"]);
}

#[test]
fn libraries_are_found_by_name() {
    let sandbox = project(&["x86_64-linux", "aarch64-linux"]);
    let archive =
        "mkdir arm lib; llvm-ar-22 rc arm/libown.a aarch64-linux.o; llvm-ar-22 rc lib/libown.a x86_64-linux.o";
    sandbox.shell(archive).succeeds();
    assert_eq!(sandbox.checking("run main.ts --link-lib own,m --link-path arm --link-path lib").succeeds(), OUTPUT);
    sandbox.chad("build main.ts --link-lib own --link-path arm").is_refused(&["arm/libown.a is for aarch64 Linux"]);
    sandbox.chad("build main.ts --link-lib absent --link-path lib").is_refused(&["libabsent.a", "--link-path"]);
}

#[test]
#[ignore = "its SDK is installed only for the full run"]
fn a_glibc_program_finds_its_shared_library() {
    let sandbox = project(&[]);
    sandbox.shell("mkdir lib out; cc -O2 -shared -fPIC library.c -o lib/libown.so").succeeds();
    for flags in ["--link-lib own --link-path lib", "--link-obj lib/libown.so"] {
        sandbox.chad(&format!("build main.ts -o out/program --target x86_64-linux-gnu {flags}")).succeeds();
        assert_eq!(sandbox.shell("cd tmp; ../out/program").succeeds(), OUTPUT);
    }
    assert_eq!(sandbox.shell("mv lib/libown.so out; out/program").succeeds(), OUTPUT);
}

#[test]
fn what_cannot_be_linked_is_named() {
    let sandbox = project(&["x86_64-linux", "aarch64-linux", "x86_64-macos"]);
    sandbox
        .shell("cc -shared x86_64-linux.o -o libown.so; head -c 100 x86_64-linux.o > cut.o; echo hi > text.o")
        .succeeds();
    for (file, cause) in [
        ("aarch64-linux.o", "is for aarch64 Linux (ELF), but the target is x86_64-linux"),
        ("x86_64-macos.o", "is for x86_64 macOS (Mach-O)"),
        ("libown.so", "is a shared library"),
        ("library.c", "is source code"),
        ("cut.o", "damaged or cut short"),
        ("text.o", "not an object file"),
        ("absent.o", "cannot read"),
    ] {
        sandbox.chad(&format!("build main.ts --link-obj {file}")).is_refused(&[file, cause]);
    }
    sandbox.chad("build main.ts").is_refused(&["main.ts:2:18: error[undefined-symbol]", "widen_i8", "Found 11 errors"]);
    sandbox.chad("build main.ts --link-obj x86_64-linux.o -o x86_64-linux.o").is_refused(&["give -o another path"]);
}

#[test]
fn the_example_runs_as_its_comment_says() {
    let sandbox = Sandbox::new();
    sandbox.command("cp").arg("-r").arg(checkout().join("examples/c-call/.")).arg(".").succeeds();
    sandbox.shell("cc -c checksum.c").succeeds();
    let printed = sandbox.checking("run main.ts --link-obj checksum.o -- a foobar").succeeds();
    assert_eq!(printed, "e40c292c a\nbf9cf968 foobar\n48 = 0.75 * 2^6\n");
}

#[test]
fn tree_sitter_is_linked_only_where_it_is_declared() {
    let parses = "declare function __ts_parse_source(text: string, length: number): ptr;\n__ts_parse_source('a', 1);\n";
    for (source, is_linked) in [(parses, true), ("console.log(globalThis[process.argv[2]]);\n", false)] {
        let sandbox = Sandbox::with(source);
        sandbox.build().succeeds();
        assert_eq!(contains(&sandbox.read("program"), "lexical_declaration"), is_linked);
    }
}
