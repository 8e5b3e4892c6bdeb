//! What surrounds the language: the event loop, timers, output, `console` and `process`.

mod assets;
mod binding;
mod clock;
mod completions;
pub mod console;
pub mod encoding;
pub mod errors;
pub mod event_loop;
mod immediates;
mod lifetime;
pub mod output;
pub mod process;
pub mod system;
mod timers;

use chad_core::{Member, members, owners};

pub use self::lifetime::{exit, run};

members! { Global:
    "globalThis" => Member::builtin(&owners::GLOBAL),
    "global" => Member::builtin(&owners::GLOBAL).enumerable(),
}
