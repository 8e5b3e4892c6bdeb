//! Waiting until a descriptor of the program's own can be read or written.

use chad_core::*;
use chad_host::{event_loop, system};
use chad_io::poller::{self, READABLE, WRITABLE};

use crate::path::{attempt, descriptor, failure};

members! { FilesBinding:
    "awaitDescriptor" => Member::method(3, start),
    "stopAwaiting" => Member::method(1, stop),
}

/// It watches a copy, since a stream may be watching the descriptor too, and the program may close it.
fn start(args: &Args) -> JsResult {
    let (original, writes) = (descriptor(args.at(0))?, args.at(1).to_boolean());
    let refuse = |errno| failure(errno, if writes { "write" } else { "read" }, &[]);
    // SAFETY: it takes any numbers.
    let copy = system::with_more_descriptors(|| attempt(|| unsafe { libc::fcntl(original, libc::F_DUPFD_CLOEXEC, 3) }));
    let copy = copy.map_err(refuse)?;
    let call = |callback: Value, _| event_loop::finish_callback(callback.call(Value::UNDEFINED, &[]));
    poller::watch(copy, chad_tasks::context::carry(args.at(2)), call)
        .inspect_err(|_| chad_io::descriptor::close(copy))
        .map_err(refuse)?;
    poller::set_interest(copy, if writes { WRITABLE } else { READABLE }, true);
    Ok(copy.into())
}

fn stop(args: &Args) -> JsResult {
    let copy = descriptor(args.at(0))?;
    poller::unwatch(copy);
    chad_io::descriptor::close(copy);
    Ok(Value::UNDEFINED)
}
