//! Links LLD and LLVM. A development build uses the shared libLLVM, which relinks in a moment; a release build takes
//! the static archives, so that the result needs no LLVM where it runs.

use std::{env, path::Path, process::Command};

/// Those of `CS_FOR_EACH_BACKEND` in the bridge.
const BACKENDS: &[&str] = &["X86", "AArch64", "RISCV"];

fn output_of(program: &Path, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).output().unwrap_or_else(|error| {
        panic!(
            "cannot run {}: {error}. Run ./install.sh, or set LLVM_SYS_221_PREFIX to where LLVM 22 is installed",
            program.display()
        )
    });
    assert!(output.status.success(), "{}: {}", program.display(), String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}

/// `-bundle` keeps hundreds of megabytes of archives from being copied into this crate's rlib.
fn link_static(name: &str) {
    println!("cargo::rustc-link-lib=static:-bundle={name}");
}

fn main() {
    println!("cargo::rerun-if-env-changed=LLVM_SYS_221_PREFIX");
    println!("cargo::rerun-if-env-changed=CHAD_LLD_PREFIX");
    println!("cargo::rerun-if-env-changed=CHAD_ZSTD_PREFIX");
    println!("cargo::rerun-if-changed=../../c_bridges/lld.cpp");
    let prefix = env::var("LLVM_SYS_221_PREFIX").expect(".cargo/config.toml sets LLVM_SYS_221_PREFIX");
    // Homebrew keeps LLD and zstd apart from LLVM.
    let lld_prefix = env::var("CHAD_LLD_PREFIX").unwrap_or_else(|_| prefix.clone());
    let llvm_config = |arguments: &[&str]| output_of(&Path::new(&prefix).join("bin/llvm-config"), arguments);
    let is_macos = env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "macos");

    let mut bridge = cc::Build::new();
    bridge.cpp(true).cpp_link_stdlib(None).std("c++17").flag("-fno-rtti").file("../../c_bridges/lld.cpp");
    for include in [llvm_config(&["--includedir"]), format!("{lld_prefix}/include")] {
        bridge.flag("-isystem").flag(include);
    }
    let is_release = env::var("PROFILE").is_ok_and(|profile| profile == "release");
    if is_release {
        let built = llvm_config(&["--targets-built"]);
        let unused = built.split_whitespace().filter(|backend| !BACKENDS.contains(backend));
        bridge.define("CS_UNUSED_BACKENDS", &*unused.map(|backend| format!("CS_OMIT({backend})")).collect::<String>());
    }
    bridge.compile("cs_lld");

    // inkwell asks for the shared libffi, which only LLVM's interpreter uses, and which would make a static executable
    // crash at start-up. An empty archive is found first.
    let empty_ffi = Path::new(&env::var("OUT_DIR").expect("cargo sets OUT_DIR")).join("libffi.a");
    std::fs::write(empty_ffi, "!<arch>\n").expect("OUT_DIR is writable");

    let library_dir = llvm_config(&["--libdir"]);
    println!("cargo::rustc-link-search=native={library_dir}");
    println!("cargo::rustc-link-search=native={lld_prefix}/lib");
    if let Ok(zstd_prefix) = env::var("CHAD_ZSTD_PREFIX") {
        println!("cargo::rustc-link-search=native={zstd_prefix}/lib");
    }
    ["lldELF", "lldMachO", "lldCommon"].into_iter().for_each(link_static);

    if is_release {
        for file in llvm_config(&["--link-static", "--libnames"]).split_whitespace() {
            // inkwell mentions these, and their constructors would keep them in the executable.
            if !["libLLVMInterpreter.a", "libLLVMMCJIT.a"].contains(&file) {
                link_static(file.trim_start_matches("lib").trim_end_matches(".a"));
            }
        }
        link_static("zstd");
        if is_macos {
            println!("cargo::rustc-link-lib=z");
            println!("cargo::rustc-link-lib=c++");
        } else {
            link_static("z");
            link_static("stdc++");
        }
    } else {
        for name in ["LLVM", "z", "zstd", if is_macos { "c++" } else { "stdc++" }] {
            println!("cargo::rustc-link-lib=dylib={name}");
        }
    }
}
