//! The size and the raw mode of terminals.
#![allow(unsafe_code)]

use std::sync::OnceLock;

use chad_core::*;

use crate::{errors, output, system};

/// The first terminal that was made raw, and its settings before that.
static ORIGINAL: OnceLock<(i32, libc::termios)> = OnceLock::new();

members! { HostBinding:
    "isTerminal" => Member::method(1, is_terminal),
    "terminalSize" => Member::method(1, size),
    "setRawInput" => Member::method(2, set_raw),
}

fn is_terminal(args: &Args) -> JsResult {
    // SAFETY: it takes any number.
    Ok(args.at(0).as_u32().is_some_and(|descriptor| unsafe { libc::isatty(descriptor as i32) } == 1).into())
}

fn size(args: &Args) -> JsResult {
    let size = system::terminal_size(args.at(0).to_int32()?);
    Ok(size.map_or(Value::UNDEFINED, |(columns, rows)| Array::from_slice(&[columns.into(), rows.into()]).into()))
}

fn set_raw(args: &Args) -> JsResult {
    let changed = change_mode(args.at(0).to_int32()?, args.at(1).to_boolean());
    changed.map(Value::from).map_err(|errno| errors::failed_call(errno, "setRawMode"))
}

fn change_mode(descriptor: i32, is_raw: bool) -> Result<(), i32> {
    if !is_raw && ORIGINAL.get().is_none() {
        return Ok(());
    }
    // SAFETY: zeros are a valid `termios`, and each pointer is to one. The other calls take plain numbers.
    unsafe {
        let mut mode: libc::termios = std::mem::zeroed();
        system::check(libc::tcgetattr(descriptor, &mut mode))?;
        mode = ORIGINAL
            .get_or_init(|| {
                libc::atexit(restore);
                output::before_fatal_signal(restore);
                // The program may close its own descriptor before it ends.
                (libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 3), mode)
            })
            .1;
        if is_raw {
            mode.c_iflag &= !(libc::BRKINT | libc::ICRNL | libc::INPCK | libc::ISTRIP | libc::IXON);
            mode.c_oflag |= libc::ONLCR;
            mode.c_cflag |= libc::CS8;
            mode.c_lflag &= !(libc::ECHO | libc::ICANON | libc::IEXTEN | libc::ISIG);
            (mode.c_cc[libc::VMIN], mode.c_cc[libc::VTIME]) = (1, 0);
        }
        system::check(libc::tcsetattr(descriptor, libc::TCSADRAIN, &mode)).map(drop)
    }
}

extern "C" fn restore() {
    if let Some((descriptor, mode)) = ORIGINAL.get() {
        // SAFETY: both may be called in a signal handler. A job in the background would be stopped by `SIGTTOU`.
        unsafe {
            libc::signal(libc::SIGTTOU, libc::SIG_IGN);
            libc::tcsetattr(*descriptor, libc::TCSANOW, mode);
        }
    }
}
