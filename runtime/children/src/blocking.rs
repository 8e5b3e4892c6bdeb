//! Runs a program to its end, with the event loop held up.

use std::os::fd::{AsRawFd, OwnedFd};

use chad_core::*;
use chad_host::system;

use crate::launch::launch;
use crate::plan::Plan;
use crate::{describe, failure, reap};

const CHUNK: usize = 64 << 10;

struct Limits {
    deadline: Option<f64>,
    /// For all outputs together.
    output: f64,
}

fn milliseconds() -> f64 {
    system::nanoseconds(libc::CLOCK_MONOTONIC) as f64 / 1e6
}

impl Limits {
    /// The milliseconds that are left, or -1 for no end.
    fn patience(&self) -> Result<i32, i32> {
        match self.deadline.map(|deadline| deadline - milliseconds()) {
            Some(..=0.0) => Err(libc::ETIMEDOUT),
            left => Ok(left.map_or(-1, |left| left as i32).saturating_add(left.is_some().into())),
        }
    }
}

/// Takes the plan, the input, a timeout or 0, the most output, and the signal for a child that passes either.
pub fn run(args: &Args) -> JsResult {
    let input = chad_buffers::with_bytes(args.at(1), <[u8]>::to_vec).unwrap_or_default();
    let (timeout, output, signal) = (args.at(2).to_number()?, args.at(3).to_number()?, args.at(4).to_int32()?);
    let mut child = match launch(&Plan::read(args.at(0))?) {
        Ok(child) => child,
        Err(errno) => return Ok(Object::from_entries(&[key!("error")], &[failure(errno)]).into()),
    };
    let limits = Limits { deadline: (timeout > 0.0).then(|| milliseconds() + timeout), output };
    let mut outputs: Vec<Option<Vec<u8>>> =
        child.pipes.iter().enumerate().map(|(index, pipe)| (index > 0 && pipe.is_some()).then(Vec::new)).collect();
    let ending = exchange(&mut child.pipes, &input, &mut outputs, &limits).and_then(|()| await_end(child.id, &limits));
    let status = ending.unwrap_or_else(|_| {
        _ = system::send_signal(child.id, signal);
        child.pipes.clear();
        reap(child.id, true).unwrap_or(0)
    });
    let mut collected = List::new();
    for bytes in outputs {
        collected.push(bytes.map_or(Ok(Value::NULL), |bytes| chad_buffers::uint8_array_from(&bytes).map(Value::from))?);
    }
    let keys = [key!("error"), key!("pid"), key!("ending"), key!("output")];
    let error = ending.err().map(failure).unwrap_or_default();
    Ok(Object::from_entries(&keys, &[error, child.id.into(), describe(status), collected.into_array().into()]).into())
}

/// Feeds the first pipe and empties the others, until all are closed.
fn exchange(
    pipes: &mut [Option<OwnedFd>],
    mut input: &[u8],
    outputs: &mut [Option<Vec<u8>>],
    limits: &Limits,
) -> Result<(), i32> {
    let (mut chunk, mut total) = (vec![0u8; CHUNK], 0);
    while pipes.iter().any(Option::is_some) {
        let describe = |(index, pipe): (usize, &Option<OwnedFd>)| libc::pollfd {
            fd: pipe.as_ref().map_or(-1, AsRawFd::as_raw_fd),
            events: if index == 0 { libc::POLLOUT } else { libc::POLLIN },
            revents: 0,
        };
        let mut wanted: Vec<_> = pipes.iter().enumerate().map(describe).collect();
        // SAFETY: the pointer and the length are those of the vector.
        unsafe { libc::poll(wanted.as_mut_ptr(), wanted.len() as libc::nfds_t, limits.patience()?) };
        for (index, ready) in wanted.iter().enumerate().filter(|(_, entry)| entry.revents != 0) {
            // SAFETY: each pointer and length are those of a slice.
            let count = unsafe {
                match index {
                    0 => libc::write(ready.fd, input.as_ptr().cast(), input.len().min(CHUNK)),
                    _ => libc::read(ready.fd, chunk.as_mut_ptr().cast(), chunk.len()),
                }
            };
            match (usize::try_from(count), &mut outputs[index]) {
                (Err(_), _) if matches!(system::errno(), libc::EAGAIN | libc::EINTR) => {}
                (Err(_) | Ok(0), _) => pipes[index] = None,
                (Ok(count), None) => input = &input[count..],
                (Ok(count), Some(output)) => {
                    output.extend_from_slice(&chunk[..count]);
                    total += count;
                }
            }
        }
        if total as f64 > limits.output {
            return Err(libc::ENOBUFS);
        }
    }
    Ok(())
}

/// No call waits for a child with a timeout on every system, so with one it looks again and again.
fn await_end(id: i32, limits: &Limits) -> Result<i32, i32> {
    let mut pause = 0.1;
    loop {
        if let Some(status) = reap(id, limits.deadline.is_none()) {
            return Ok(status);
        }
        system::wait_for_input(&[], Some(f64::min(pause, limits.patience()?.into())));
        pause = f64::min(pause * 2.0, 10.0);
    }
}
