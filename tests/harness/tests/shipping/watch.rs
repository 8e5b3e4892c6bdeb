//! `chad watch`, in a real terminal: a tmux server of the test's own.

use crate::support::{Expect, Sandbox};
use chad_harness::tool;
use std::path::Path;
use std::time::{Duration, Instant};

struct Terminal(Sandbox);

impl Terminal {
    fn open(sandbox: Sandbox) -> Terminal {
        let mut tmux = sandbox.command("tmux");
        tmux.args(["-S", "socket", "-f", "/dev/null", "new-session", "-d", "-x", "150", "-y", "200", "bash --norc"]);
        tmux.env("CHAD", tool("CHAD")).env("CHAD_HOME", tool("CHAD_HOME")).succeeds();
        Terminal(sandbox)
    }

    fn tmux(&self, arguments: &[&str]) -> String {
        self.0.command("tmux").args(["-S", "socket"]).args(arguments).succeeds()
    }

    fn enter(&self, line: &str) {
        self.tmux(&["send-keys", line, "Enter"]);
    }

    /// The deadline only stops a hang.
    #[track_caller]
    fn shows(&self, text: &str) -> String {
        let start = Instant::now();
        loop {
            let screen = self.tmux(&["capture-pane", "-p"]);
            if screen.contains(text) {
                return screen;
            }
            assert!(start.elapsed() < Duration::from_secs(120), "{text:?} is not in:\n{}", screen.trim_end());
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// As Vim does: the old file is moved aside, and a new one takes its name.
    fn save(&self, name: &str, text: &str) {
        self.0.write("saving", text);
        self.0.shell(&format!("mv {name} {name}~; mv saving {name}; rm {name}~")).succeeds();
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.0.command("tmux").args(["-S", "socket", "kill-server"]).outcome();
    }
}

#[test]
fn watch_follows_edits_and_lives_through_errors() {
    let terminal = Terminal::open(Sandbox::with("console.log('first', process.argv[2]);"));
    terminal.enter("$CHAD watch -O0 main.ts -- --flag");
    terminal.shows("first --flag\n[watch] done");
    terminal.save("main.ts", "const wrong: string = 1;");
    terminal.shows("TS2322");
    let source = "import { word } from './lib/word.ts'; ChadScript.embedDir('site');\n\
                  console.log(word, ChadScript.getEmbeddedFile('new') || 'nothing');";
    terminal.0.write("site/old", "");
    terminal.save("main.ts", source);
    terminal.shows("missing-module");
    terminal.0.write("lib/word.ts", "export const word = 'second';");
    terminal.shows("second nothing");
    terminal.0.write("site/new", "asset");
    terminal.shows("second asset");
    terminal.save("lib/word.ts", "export const word = 'third'; process.kill(process.pid, 'SIGKILL');");
    terminal.shows("killed by SIGKILL");
    terminal.0.write("package.json", r#"{ "chad": { "chek": false } }"#);
    terminal.shows("unknown option `chek`");
    terminal.save("lib/word.ts", "export const word: number = 'fourth';");
    terminal.save("package.json", r#"{ "chad": { "check": false } }"#);
    terminal.shows("fourth asset");
}

#[test]
fn watch_stops_every_child_and_leaves_the_terminal_sane() {
    let source = "import { execSync } from 'node:child_process';\nimport { existsSync, readFileSync } from 'node:fs';\n\
        const old = existsSync('child') && existsSync(`/proc/${readFileSync('child', 'utf8').trim()}`);\n\
        execSync(`stty -echo; trap '' TERM INT; setsid sleep 600 & echo $! > child`, { stdio: 'inherit' });\n\
        process.on('SIGINT', () => console.log('not leaving'));\n\
        process.stdin.on('data', (line) => console.log('read', String(line).trim()));\n\
        console.log('\\x1b[?25lround ROUND', old);";
    let terminal = Terminal::open(Sandbox::with(&source.replace("ROUND", "1")));
    terminal.enter("stty -g > before; $CHAD watch --no-check -O0 main.ts; echo ended $? $(stty -g | cmp - before).");
    terminal.shows("round 1 false");
    terminal.save("main.ts", &source.replace("ROUND", "2"));
    terminal.shows("round 2 false");
    terminal.enter("typed");
    terminal.shows("read typed");
    terminal.tmux(&["send-keys", "C-c"]);
    assert!(terminal.shows("ended 0 .").contains("not leaving"));
    assert_eq!(terminal.tmux(&["display-message", "-p", "#{cursor_flag}"]), "1\n");
    let child = String::from_utf8(terminal.0.read("child")).unwrap();
    assert!(!Path::new("/proc").join(child.trim()).exists());
}
