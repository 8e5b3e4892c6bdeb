//! Undoes what a program that was stopped midway has left on the terminal.

use chad_sdk::installation::variable;
use rustix::termios::{OptionalActions, Termios, tcgetattr, tcgetpgrp, tcsetattr};
use std::fs::File;
use std::io::{IsTerminal, Write};

/// Leaves the alternate screen, turns off mouse reports and bracketed paste, shows the cursor and resets the colours.
const RESET: &str = "\x1b[?1047l\x1b[?1000l\x1b[?1002l\x1b[?1003l\x1b[?1006l\x1b[?2004l\x1b[?25h\x1b[0m";

pub struct Terminal(Option<(File, Termios)>);

impl Terminal {
    pub fn save() -> Terminal {
        let device = File::options().read(true).write(true).open("/dev/tty").ok().filter(is_in_foreground);
        Terminal(device.and_then(|device| tcgetattr(&device).ok().map(|modes| (device, modes))))
    }

    pub fn restore(&mut self) {
        // In the background, the terminal is the shell's.
        let Some((device, modes)) = self.0.as_mut().filter(|(device, _)| is_in_foreground(device)) else { return };
        _ = tcsetattr(&*device, OptionalActions::Now, modes);
        if std::io::stdout().is_terminal() && variable("TERM").is_some_and(|name| name.as_os_str() != "dumb") {
            _ = device.write_all(RESET.as_bytes());
        }
    }
}

fn is_in_foreground(device: &File) -> bool {
    tcgetpgrp(device).is_ok_and(|group| group == rustix::process::getpgrp())
}
