//! The system calls under `node:fs` and `node:os`. `runtime/lib/internal/bindings.ts` declares them for the library.
#![allow(unsafe_code)]

mod constants;
mod descriptors;
mod embedded;
mod interfaces;
mod machine;
mod names;
mod path;
mod status;
mod waiting;
#[cfg(target_os = "linux")]
mod watching;

use chad_core::{Member, Template, members, owner};

/// Whether the descriptor only stands for an embedded file, so that no other process can read it.
pub fn is_embedded(descriptor: i32) -> bool {
    embedded::opened_as(descriptor).is_some()
}

owner! {
    static FILES: FilesBinding = Template::object();
    static MACHINE: MachineBinding = Template::object();
}

members! { Optional:
    "filesBinding" => Member::builtin(&FILES),
    "machineBinding" => Member::builtin(&MACHINE),
}
