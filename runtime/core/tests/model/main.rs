//! Runs random operations on the core and on plain Rust models, and compares: as it is, and under collector stress.

mod arrays;
mod heap;
mod objects;
mod program;
mod strings;

use std::process::Command;

use chad_core::{JsResult, JsString, Value};

/// Xorshift, so that every run is the same.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as usize % limit
    }
}

/// A new cell that stands for the number, so that a missed root or barrier shows.
fn boxed(number: usize) -> Value {
    JsString::new(&format!("#{number}")).into()
}

fn unboxed(value: Value) -> Option<usize> {
    Some(value.as_string()?.to_utf8()[1..].parse().expect("a string was overwritten"))
}

type Check = fn(&mut Random, usize) -> JsResult<()>;

fn main() {
    let stressed = std::env::var_os("CHAD_GC_STRESS").is_some();
    let steps = if stressed { 10_000 } else { 200_000 };
    let checks: [(&str, Check); 7] = [
        ("objects", objects::follow_their_model),
        ("dense arrays", arrays::dense_follow_their_model),
        ("sparse arrays", arrays::sparse_follow_their_model),
        ("strings", strings::follow_their_model),
        ("payloads", heap::payloads_are_traced_and_dropped),
        ("ephemerons", heap::ephemerons_live_with_their_keys),
        ("garbage", heap::garbage_is_given_back),
    ];
    chad_core::initialize(|| {
        for (name, check) in checks {
            if let Err(thrown) = check(&mut Random(0x2545_F491_4F6C_DD1D), steps) {
                panic!("{name} threw {}", thrown.catch().describe().to_utf8());
            }
            println!("{name}: ok{}", if stressed { " under stress" } else { "" });
        }
    });
    if !stressed {
        let test = std::env::current_exe().expect("the test has a path");
        assert!(Command::new(test).env("CHAD_GC_STRESS", "1").status().expect("the test starts").success());
    }
}
