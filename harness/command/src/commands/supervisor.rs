//! Runs a campaign in a child process, and starts it again when an implementation kills it.
//!
//! The child's standard input is a pipe from the supervisor. Its first line has what the supervisor
//! read from streams. Then a byte asks for a clean stop, and its end means that the supervisor is gone.

use crate::Status;
use signal_hook::consts::TERM_SIGNALS;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{env, thread};
use twinstep_core::Error;
use twinstep_core::engine::campaign::blame_cases_in_flight;
use twinstep_core::engine::{kill_children, streams};

/// Set in the child.
const WORKER: &str = "TWINSTEP_WORKER";

/// `SIGHUP`, unless `nohup` has it ignored.
#[cfg(unix)]
fn hang_up() -> Option<i32> {
    use std::io::IsTerminal;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // Where the system does not tell, `nohup` shows in having taken the output off the terminal.
    let is_ignored = ignored.map_or_else(|| !io::stderr().is_terminal(), |mask| mask & 1 == 1);
    (!is_ignored).then_some(signal_hook::consts::SIGHUP)
}

#[cfg(not(unix))]
fn hang_up() -> Option<i32> {
    None
}

fn on_signal() -> Result<Arc<AtomicBool>, Error> {
    let flag = Arc::<AtomicBool>::default();
    for signal in TERM_SIGNALS.iter().chain(&hang_up()) {
        signal_hook::flag::register(*signal, flag.clone())
            .map_err(Error::io("signals".as_ref()))?;
    }
    Ok(flag)
}

static MAY_FINISH: AtomicBool = AtomicBool::new(false);
static FINISHING: AtomicBool = AtomicBool::new(false);

/// From now on the first signal only sets this flag, so that the command can save its work.
pub fn finish_on_signal() -> &'static AtomicBool {
    MAY_FINISH.store(true, Ordering::Relaxed);
    &FINISHING
}

/// For every other command: children have process groups of their own, so Ctrl-C misses them.
pub fn end_children_on_signal() -> Result<(), Error> {
    const INTERRUPTED: i32 = 130;
    let signalled = on_signal()?;
    thread::spawn(move || {
        while !signalled.swap(false, Ordering::Relaxed)
            || MAY_FINISH.load(Ordering::Relaxed) && !FINISHING.swap(true, Ordering::Relaxed)
        {
            thread::sleep(Duration::from_millis(50));
        }
        kill_children();
        std::process::exit(INTERRUPTED);
    });
    Ok(())
}

/// In the child: the flag that asks it to stop.
pub fn as_worker() -> Result<Option<Arc<AtomicBool>>, Error> {
    if env::var_os(WORKER).is_none() {
        return Ok(None);
    }
    let interrupted = on_signal()?;
    let mut handed_over = String::new();
    io::stdin().read_line(&mut handed_over).map_err(Error::io("the supervisor".as_ref()))?;
    *streams() = serde_json::from_str(&handed_over).unwrap_or_default();
    let flag = interrupted.clone();
    thread::spawn(move || {
        while io::stdin().read(&mut [0]).is_ok_and(|count| count > 0) {
            flag.store(true, Ordering::Relaxed);
        }
        kill_children();
        std::process::exit(Status::Refused as i32);
    });
    Ok(Some(interrupted))
}

/// Runs this process's own arguments in a child, until that ends by itself.
pub fn supervise(folder: &Path) -> Result<Status, Error> {
    let signalled = on_signal()?;
    loop {
        let (status, was_stopped) =
            run_child(&signalled).map_err(Error::io("this executable".as_ref()))?;
        let orderly = [Status::Clean, Status::Found, Status::Refused, Status::Inconclusive];
        if let Some(status) = orderly.into_iter().find(|known| status.code() == Some(*known as i32))
        {
            return Ok(status);
        }
        if was_stopped || !blame_cases_in_flight(folder)? {
            let cause = if was_stopped { "while stopping" } else { "outside either side" };
            let folder = folder.display();
            return Err(Error::usage(format!(
                "the campaign died {cause} ({status}); {folder} is intact"
            )));
        }
    }
}

fn run_child(signalled: &AtomicBool) -> io::Result<(ExitStatus, bool)> {
    let mut command = Command::new(env::current_exe()?);
    let mut child =
        command.args(env::args_os().skip(1)).env(WORKER, "1").stdin(Stdio::piped()).spawn()?;
    let (mut pipe, mut was_stopped) = (child.stdin.take(), false);
    let handed_over = serde_json::to_string(&*streams())?;
    let _ = pipe.as_mut().map(|pipe| writeln!(pipe, "{handed_over}"));
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok((status, was_stopped));
        }
        if signalled.swap(false, Ordering::Relaxed) {
            // A second signal closes the pipe, which ends the child at once.
            pipe = pipe.filter(|_| !was_stopped);
            let _ = pipe.as_mut().map(|pipe| pipe.write_all(b"\n"));
            was_stopped = true;
        }
        thread::sleep(Duration::from_millis(10));
    }
}
