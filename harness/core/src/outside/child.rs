//! A child process whose output is bounded and that leaves nothing behind.

use super::stderr::Stderr;
use super::{Transcript, clock};
use crate::Error;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// The longest line that a child may write.
pub(crate) const MAX_LINE_BYTES: usize = 16 << 20;

/// How long a child that has closed its output gets to exit, and its last words to arrive.
const GRACE: Duration = Duration::from_millis(500);

static LIVE: Mutex<Vec<u32>> = Mutex::new(Vec::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Kills every child and what it started, before an exit that runs no destructors.
pub fn kill_children() {
    lock(&LIVE).drain(..).for_each(kill_group);
}

pub(super) fn live_groups() -> Vec<u32> {
    lock(&LIVE).clone()
}

#[cfg(unix)]
fn kill_group(leader: u32) {
    use rustix::process::{Pid, Signal, kill_process_group};
    if let Some(leader) = Pid::from_raw(leader as i32) {
        let _ = kill_process_group(leader, Signal::KILL);
    }
}

#[cfg(not(unix))]
fn kill_group(_: u32) {}

/// Splits a command as a shell would, but with no expansion.
pub(crate) fn split(command: &str) -> Result<Vec<String>, Error> {
    let words = shlex::split(command).filter(|words| !words.is_empty());
    words.ok_or_else(|| Error::usage(format!("`{command}` is empty or has an unclosed quote")))
}

/// Why no line came.
pub(crate) enum Silence {
    Closed,
    TimedOut,
    Flood,
}

pub(crate) struct Child {
    process: std::process::Child,
    /// Written on a thread of its own, so that a child that does not read cannot block us.
    input: Option<Sender<String>>,
    lines: Receiver<Vec<u8>>,
    stderr: Stderr,
}

impl Child {
    pub fn spawn(words: &[String]) -> io::Result<Self> {
        let mut command = Command::new(&words[0]);
        command
            .args(&words[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        // A group of its own lets us kill what it starts, and spares it the terminal's Ctrl-C.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut process = command.spawn()?;
        lock(&LIVE).push(process.id());
        let pipes = (process.stdin.take(), process.stdout.take(), process.stderr.take());
        let (Some(mut stdin), Some(stdout), Some(errors)) = pipes else {
            return Err(io::Error::other("the child has no pipes"));
        };
        let (input, requests) = mpsc::channel::<String>();
        thread::spawn(move || {
            requests.iter().try_for_each(|line| stdin.write_all(line.as_bytes()))
        });
        Ok(Self {
            process,
            input: Some(input),
            lines: lines_of(stdout),
            stderr: Stderr::gather(errors)?,
        })
    }

    pub fn send(&self, line: String) {
        // A child that has gone shows when its reply is read.
        let _ = self.input.as_ref().map(|input| input.send(line + "\n"));
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    pub fn forget_stderr(&self) {
        self.stderr.forget();
    }

    pub fn line(&self, timeout: Duration) -> Result<Vec<u8>, Silence> {
        match self.lines.recv_timeout(timeout) {
            Ok(line) if line.len() > MAX_LINE_BYTES => Err(Silence::Flood),
            Ok(line) => Ok(line),
            Err(RecvTimeoutError::Timeout) => Err(Silence::TimedOut),
            Err(RecvTimeoutError::Disconnected) => Err(Silence::Closed),
        }
    }

    /// The exit status, if the child ends within `patience`.
    pub fn exit(&mut self, patience: Duration) -> Option<ExitStatus> {
        poll(patience, || self.process.try_wait().ok().flatten())
    }

    /// Gives a child that has closed its output the time to exit.
    pub fn await_exit(&mut self) {
        self.exit(GRACE);
    }

    /// What it has written to standard error since that was last forgotten.
    pub fn stderr(&self) -> String {
        self.stderr.text()
    }

    /// Kills the child and what it started. The result says how it ended if it did so by itself.
    pub fn finish(&mut self) -> Transcript {
        let (id, status) = (self.process.id(), self.exit(Duration::ZERO));
        if lock(&LIVE).extract_if(.., |live| *live == id).count() > 0 {
            if status.is_none() {
                clock::note_followers(id);
            }
            kill_group(id);
        }
        let _ = self.process.kill();
        let _ = self.process.wait();
        poll(GRACE, || self.stderr.has_ended().then_some(()));
        Transcript {
            exit_code: status.and_then(|status| status.code()),
            signal: status.and_then(signal_of),
            stderr: self.stderr(),
            ..Transcript::default()
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.finish();
    }
}

#[cfg(unix)]
fn signal_of(status: ExitStatus) -> Option<i32> {
    std::os::unix::process::ExitStatusExt::signal(&status)
}

#[cfg(not(unix))]
fn signal_of(_: ExitStatus) -> Option<i32> {
    None
}

fn poll<T>(patience: Duration, mut ready: impl FnMut() -> Option<T>) -> Option<T> {
    let (start, mut pause) = (Instant::now(), Duration::from_micros(50));
    loop {
        match ready() {
            None if start.elapsed() < patience => thread::sleep(pause),
            result => return result,
        }
        pause = (pause * 2).min(Duration::from_millis(10));
    }
}

/// The channel is short, so a flood blocks the child instead of filling memory.
fn lines_of(pipe: impl Read + Send + 'static) -> Receiver<Vec<u8>> {
    let (sender, lines) = mpsc::sync_channel(2);
    thread::spawn(move || {
        let mut pipe = BufReader::new(pipe);
        loop {
            let mut line = Vec::new();
            let read = (&mut pipe).take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', &mut line);
            if read.unwrap_or(0) == 0 || sender.send(line).is_err() {
                return;
            }
        }
    });
    lines
}
