//! `fork` and `exec`. An error is an `errno`.

use std::convert::Infallible;
use std::ffi::{CString, c_char};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::ptr::{null, null_mut};

use chad_host::output;
use chad_host::system::{self, check};

use crate::plan::{Channel, Plan};

const SHELL: *const c_char = c"/bin/sh".as_ptr();

pub struct Child {
    pub id: i32,
    /// Our end of each channel that is piped, which does not block.
    pub pipes: Vec<Option<OwnedFd>>,
}

/// Sockets, as in Node, so that a channel past the third works both ways.
fn connected_pair() -> Result<[OwnedFd; 2], i32> {
    let mut ends = [0; 2];
    // SAFETY: `socketpair` writes two descriptors, which nothing else owns.
    unsafe {
        system::with_more_descriptors(|| {
            check(libc::socketpair(libc::AF_UNIX, libc::SOCK_STREAM, 0, ends.as_mut_ptr()))
        })?;
        Ok(ends.map(|end| {
            libc::fcntl(end, libc::F_SETFD, libc::FD_CLOEXEC);
            // The default is 8 KiB there.
            #[cfg(target_os = "macos")]
            for option in [libc::SO_SNDBUF, libc::SO_RCVBUF] {
                libc::setsockopt(end, libc::SOL_SOCKET, option, std::ptr::from_ref(&(64i32 << 10)).cast(), 4);
            }
            OwnedFd::from_raw_fd(end)
        }))
    }
}

/// A copy numbered past the child's descriptors, so that filling those in cannot overwrite it.
fn copy_above(descriptor: i32, count: usize) -> Result<OwnedFd, i32> {
    // SAFETY: it takes any numbers, and nothing else owns the copy.
    unsafe {
        system::with_more_descriptors(|| check(libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, count as i32)))
            .map(|copy| OwnedFd::from_raw_fd(copy))
    }
}

/// Our end and the child's.
fn open_channel(channel: Channel, count: usize) -> Result<(Option<OwnedFd>, Option<OwnedFd>), i32> {
    match channel {
        Channel::Ignored => Ok((None, None)),
        Channel::Shared(descriptor) if chad_files::is_embedded(descriptor) => Err(libc::EBADF),
        Channel::Shared(descriptor) => Ok((None, Some(copy_above(descriptor, count)?))),
        Channel::Piped => {
            let [ours, theirs] = connected_pair()?;
            // SAFETY: it takes any numbers.
            unsafe { libc::fcntl(ours.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) };
            Ok((Some(ours), Some(copy_above(theirs.as_raw_fd(), count)?)))
        }
    }
}

fn pointers(strings: &[CString]) -> impl Iterator<Item = *const c_char> {
    strings.iter().map(|string| string.as_ptr()).chain([null()])
}

pub fn launch(plan: &Plan) -> Result<Child, i32> {
    if plan.arguments.is_empty() {
        return Err(libc::EINVAL);
    }
    let count = plan.channels.len();
    let ends: Result<(Vec<_>, Vec<_>), i32> = plan.channels.iter().map(|&it| open_channel(it, count)).collect();
    let (pipes, given) = ends?;
    // The child writes its `errno` here. A successful `exec` closes it.
    let [news, reporter] = connected_pair().and_then(|[a, b]| Ok([a, copy_above(b.as_raw_fd(), count)?]))?;
    // The spare first place is for a shell.
    let mut arguments: Vec<_> = [SHELL].into_iter().chain(pointers(&plan.arguments)).collect();
    let variables: Vec<_> = pointers(&plan.variables).collect();
    output::flush();
    // SAFETY: zeros are valid sets and a valid action. The child makes only calls that are safe after a fork, and
    // never returns. Signals are blocked until it has dropped our handlers.
    let id = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        // While it is ignored, the system keeps no exit status.
        if libc::sigaction(libc::SIGCHLD, null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN {
            libc::signal(libc::SIGCHLD, libc::SIG_DFL);
        }
        let [mut all, mut before]: [libc::sigset_t; 2] = std::mem::zeroed();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_SETMASK, &all, &mut before);
        let id = check(libc::fork());
        if id == Ok(0) {
            let Err(errno) = prepare(plan, &given).and_then(|()| execute(plan, &mut arguments, &variables));
            libc::write(reporter.as_raw_fd(), (&raw const errno).cast(), size_of::<i32>());
            libc::_exit(127);
        }
        libc::pthread_sigmask(libc::SIG_SETMASK, &before, null_mut());
        id?
    };
    drop((reporter, given));
    let mut errno = 0i32;
    // SAFETY: the pointer and the length are those of the number.
    while unsafe { libc::read(news.as_raw_fd(), (&raw mut errno).cast(), size_of::<i32>()) } < 0
        && system::errno() == libc::EINTR
    {}
    if errno != 0 {
        crate::reap(id, true);
        return Err(errno);
    }
    Ok(Child { id, pipes })
}

/// In the child.
fn prepare(plan: &Plan, given: &[Option<OwnedFd>]) -> Result<(), i32> {
    // SAFETY: the paths are C strings, zeros are a valid set, and the rest are plain numbers.
    unsafe {
        for (target, source) in (0..).zip(given) {
            let source = match source {
                Some(source) => source.as_raw_fd(),
                None if target > 2 => continue,
                None => check(libc::open(c"/dev/null".as_ptr(), libc::O_RDWR | libc::O_CLOEXEC))?,
            };
            check(libc::dup2(source, target))?;
            libc::fcntl(target, libc::F_SETFD, 0);
            if target <= 2 {
                libc::fcntl(target, libc::F_SETFL, libc::fcntl(target, libc::F_GETFL) & !libc::O_NONBLOCK);
            }
        }
        if plan.is_detached {
            libc::setsid();
        }
        if let Some(folder) = &plan.folder {
            check(libc::chdir(folder.as_ptr()))?;
        }
        if plan.user.or(plan.group).is_some() {
            libc::setgroups(0, null());
        }
        plan.group.map(|group| check(libc::setgid(group))).transpose()?;
        plan.user.map(|user| check(libc::setuid(user))).transpose()?;
        (1..32).for_each(|signal| _ = libc::signal(signal, libc::SIG_DFL));
        libc::sigprocmask(libc::SIG_SETMASK, &std::mem::zeroed(), null_mut());
    }
    Ok(())
}

/// In the child. As `execvp`, which would search our `PATH`, and in musl refuses a script with no `#!` line.
fn execute(plan: &Plan, arguments: &mut [*const c_char], variables: &[*const c_char]) -> Result<Infallible, i32> {
    let mut reason = libc::ENOENT;
    for path in &plan.candidates {
        // SAFETY: the path is a C string, and both vectors hold C strings and end in a null.
        unsafe { libc::execve(path.as_ptr(), arguments[1..].as_ptr(), variables.as_ptr()) };
        match system::errno() {
            libc::ENOEXEC => {
                arguments[1] = path.as_ptr();
                // SAFETY: as above.
                unsafe { libc::execve(SHELL, arguments.as_ptr(), variables.as_ptr()) };
                return Err(libc::ENOEXEC);
            }
            libc::EACCES => reason = libc::EACCES,
            libc::ENOENT | libc::ENOTDIR if plan.candidates.len() > 1 => {}
            errno => return Err(errno),
        }
    }
    Err(reason)
}
