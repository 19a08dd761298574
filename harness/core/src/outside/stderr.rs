//! Gathers a child's standard error, within a bound.

use std::io::Read;
use std::process::ChildStderr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

/// How much of the start is kept, and how much of the end.
const KEPT_BYTES: usize = 32 << 10;

struct Gathered {
    pipe: ChildStderr,
    kept: Vec<u8>,
}

pub(super) struct Stderr {
    gathered: Arc<Mutex<Gathered>>,
    reader: JoinHandle<()>,
}

fn lock(gathered: &Mutex<Gathered>) -> MutexGuard<'_, Gathered> {
    gathered.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Stderr {
    pub fn gather(pipe: ChildStderr) -> std::io::Result<Self> {
        let mut watched = pipes::duplicate(&pipe)?;
        let gathered = Arc::new(Mutex::new(Gathered { pipe, kept: Vec::new() }));
        let shared = gathered.clone();
        let reader = thread::spawn(move || while pipes::pump(&mut watched, &shared) {});
        Ok(Self { gathered, reader })
    }

    pub fn has_ended(&self) -> bool {
        self.reader.is_finished()
    }

    /// All that the child wrote before its last reply.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.drained().kept).trim().to_owned()
    }

    pub fn forget(&self) {
        self.drained().kept.clear();
    }

    fn drained(&self) -> MutexGuard<'_, Gathered> {
        let mut gathered = lock(&self.gathered);
        if pipes::is_ready(&gathered.pipe) {
            gathered.read();
        }
        gathered
    }
}

impl Gathered {
    /// Takes as much as a pipe holds. Returns whether it is still open.
    fn read(&mut self) -> bool {
        let mut buffer = vec![0; 2 * KEPT_BYTES];
        let count = self.pipe.read(&mut buffer).unwrap_or(0);
        self.keep(&buffer[..count]);
        count > 0
    }

    fn keep(&mut self, bytes: &[u8]) {
        self.kept.extend(bytes);
        if let Some(excess) = self.kept.len().checked_sub(2 * KEPT_BYTES) {
            self.kept.drain(KEPT_BYTES..KEPT_BYTES + excess);
        }
    }
}

/// Reads happen under the lock and never block, so nothing is ever between the pipe and the text.
#[cfg(unix)]
mod pipes {
    use super::{ChildStderr, Gathered, Mutex, lock};
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use std::os::fd::{AsFd, OwnedFd};

    pub fn duplicate(pipe: &ChildStderr) -> std::io::Result<OwnedFd> {
        pipe.as_fd().try_clone_to_owned()
    }

    pub fn is_ready(pipe: &ChildStderr) -> bool {
        poll(&mut [PollFd::new(pipe, PollFlags::IN)], Some(&Timespec::default())) == Ok(1)
    }

    pub fn pump(watched: &mut OwnedFd, gathered: &Mutex<Gathered>) -> bool {
        let _ = poll(&mut [PollFd::new(watched, PollFlags::IN)], None);
        let mut gathered = lock(gathered);
        !is_ready(&gathered.pipe) || gathered.read()
    }
}

/// Here a pipe cannot be asked whether it is ready, so the text may lag behind a reply.
#[cfg(windows)]
mod pipes {
    use super::{ChildStderr, Gathered, Mutex, Read, lock};
    use std::fs::File;
    use std::os::windows::io::AsHandle;

    pub fn duplicate(pipe: &ChildStderr) -> std::io::Result<File> {
        pipe.as_handle().try_clone_to_owned().map(File::from)
    }

    pub fn is_ready(_: &ChildStderr) -> bool {
        false
    }

    pub fn pump(watched: &mut File, gathered: &Mutex<Gathered>) -> bool {
        let mut buffer = [0; 8192];
        let count = watched.read(&mut buffer).unwrap_or(0);
        lock(gathered).keep(&buffer[..count]);
        count > 0
    }
}
