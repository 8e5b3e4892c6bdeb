//! Starting and awaiting other programs. `runtime/lib/internal/children/binding.ts` declares the natives.
#![allow(unsafe_code)]

mod blocking;
mod launch;
mod plan;

use std::os::fd::IntoRawFd;

use chad_core::*;
use chad_host::process::{SIGNALS, signal_number};
use chad_host::{errors, system};

use self::plan::Plan;

owner! { static CHILDREN: ChildrenBinding = Template::object(); }
members! { Optional: "childrenBinding" => Member::builtin(&CHILDREN) }
members! { ChildrenBinding:
    "startChild" => Member::method(1, start),
    "reapChild" => Member::method(1, |args: &Args| Ok(reap(args.at(0).to_int32()?, false).map(describe).unwrap_or_default())),
    "runChild" => Member::method(5, blocking::run),
    "numberOfSignal" => Member::method(1, |args: &Args| signal_number(args.at(0)).map(Value::from)),
}

/// The error of a program that could not be started, as a value.
fn failure(errno: i32) -> Value {
    errors::failed_call(errno, "spawn").catch()
}

/// Gives the id of the process, followed by our end of each pipe or by -1.
fn start(args: &Args) -> JsResult {
    Ok(launch::launch(&Plan::read(args.at(0))?).map_or_else(failure, |child| {
        let ends = child.pipes.into_iter().map(|end| end.map_or(-1, IntoRawFd::into_raw_fd));
        [child.id].into_iter().chain(ends).map(Value::from).collect::<List>().into_array().into()
    }))
}

/// The status of a child that has ended. One that C code has waited for counts as a success.
fn reap(id: i32, waits: bool) -> Option<i32> {
    let mut status = 0;
    loop {
        // SAFETY: the pointer is to one number.
        match system::check(unsafe { libc::waitpid(id, &mut status, if waits { 0 } else { libc::WNOHANG }) }) {
            Ok(0) => return None,
            Err(libc::EINTR) => {}
            _ => return Some(status),
        }
    }
}

/// The exit code and the name of the signal, one of which is null.
fn describe(status: i32) -> Value {
    let name = SIGNALS.iter().find(|signal| signal.1 == libc::WTERMSIG(status)).map(|signal| signal.0);
    let pair = match (libc::WIFSIGNALED(status), name) {
        (false, _) => [libc::WEXITSTATUS(status).into(), Value::NULL],
        (true, Some(name)) => [Value::NULL, name.into()],
        // As a shell reports it.
        (true, None) => [(128 + libc::WTERMSIG(status)).into(), Value::NULL],
    };
    Array::from_slice(&pair).into()
}
