//! A child process whose output is bounded and that leaves nothing behind.

use crate::Error;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// The longest line that a child may write.
pub(super) const MAX_LINE_BYTES: usize = 16 << 20;

/// How much of the end of standard error is kept.
const STDERR_BYTES: usize = 4_000;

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
pub(super) fn split(command: &str) -> Result<Vec<String>, Error> {
    let words = shlex::split(command).filter(|words| !words.is_empty());
    words.ok_or_else(|| Error::usage(format!("`{command}` is empty or has an unclosed quote")))
}

/// Why no line came.
pub(super) enum Silence {
    Closed,
    TimedOut,
    Flood,
}

pub(super) struct Child {
    process: std::process::Child,
    /// Written on a thread of its own, so that a child that does not read cannot block us.
    input: Option<Sender<String>>,
    lines: Receiver<Vec<u8>>,
    stderr: Arc<Mutex<Vec<u8>>>,
    stderr_reader: JoinHandle<()>,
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
        let stderr = Arc::default();
        let stderr_reader = keep_tail(errors, Arc::clone(&stderr));
        Ok(Self { process, input: Some(input), lines: lines_of(stdout), stderr, stderr_reader })
    }

    pub fn send(&self, line: String) {
        // A child that has gone shows when its reply is read.
        let _ = self.input.as_ref().map(|input| input.send(line + "\n"));
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    pub fn forget_stderr(&self) {
        lock(&self.stderr).clear();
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

    /// How a child that has closed its output ended.
    pub fn fate(&mut self) -> String {
        self.exit(GRACE).map_or("closed its output".to_owned(), describe)
    }

    /// Kills the child and what it started, and returns the end of its standard error.
    pub fn finish(&mut self) -> String {
        let id = self.process.id();
        if lock(&LIVE).extract_if(.., |live| *live == id).count() > 0 {
            kill_group(id);
        }
        let _ = self.process.kill();
        let _ = self.process.wait();
        poll(GRACE, || self.stderr_reader.is_finished().then_some(()));
        String::from_utf8_lossy(&lock(&self.stderr)).trim().to_owned()
    }

    /// Ends the child and words its failure: the way, the detail, then its standard error.
    pub fn failure(&mut self, way: &str, detail: &str) -> String {
        let stderr = self.finish();
        let stderr = if stderr.is_empty() { stderr } else { format!("standard error:\n{stderr}") };
        let parts: Vec<_> = [way, detail, &stderr].into_iter().filter(|p| !p.is_empty()).collect();
        parts.join("\n")
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.finish();
    }
}

pub(super) fn describe(status: ExitStatus) -> String {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return format!("killed by signal {signal}");
    }
    format!("exit code {}", status.code().unwrap_or(-1))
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

fn keep_tail(mut pipe: impl Read + Send + 'static, tail: Arc<Mutex<Vec<u8>>>) -> JoinHandle<()> {
    thread::spawn(move || {
        let mut buffer = [0; 8192];
        while let Ok(count @ 1..) = pipe.read(&mut buffer) {
            let mut tail = lock(&tail);
            tail.extend(&buffer[..count]);
            let excess = tail.len().saturating_sub(STDERR_BYTES);
            tail.drain(..excess);
        }
    })
}
