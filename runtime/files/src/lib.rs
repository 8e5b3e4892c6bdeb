//! The system calls under `node:fs` and `node:os`. `runtime/lib/internal/bindings.ts` declares them for the library.
#![allow(unsafe_code)]

mod constants;
mod descriptors;
mod machine;
mod names;
mod path;
mod status;

use chad_core::{Member, Template, members, owner};

owner! {
    static FILES: FilesBinding = Template::object();
    static MACHINE: MachineBinding = Template::object();
}

members! { Optional:
    "filesBinding" => Member::builtin(&FILES),
    "machineBinding" => Member::builtin(&MACHINE),
}
