//! The ways a compiler can fail its users, as tests. A test's name begins with the row of docs/testing.md that it
//! covers. Servers are real, and on loopback.

mod assets;
mod c_calls;
mod commands;
mod diagnostics;
mod docs;
mod downloads;
mod examples;
mod executables;
mod fresh_machine;
mod inspect;
mod installer;
mod modules;
mod packages;
mod projects;
mod resolver;
mod run_cache;
mod running;
mod sdks;
mod servers;
mod stacks;
mod support;
mod watch;
