//! Writes a file so that a reader, or a crash, sees the old content or the new.

use crate::Error;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// Replaces a file, or what a symbolic link leads to. `-` is standard output.
///
/// # Errors
/// If it cannot be written. The old content is then untouched.
pub fn write_atomically(path: &Path, content: &[u8]) -> Result<(), Error> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let chain: Vec<_> =
        std::iter::successors(Some(path.to_owned()), follow).take(MAX_LINKS).collect();
    let leads_to =
        |names: &[&str]| chain.iter().any(|link| names.iter().any(|name| link == Path::new(name)));
    let is_descriptor =
        chain.iter().any(|link| link.starts_with("/dev/fd") || link.starts_with("/proc"));
    // Opening a stream again would start at its beginning, over what is printed there.
    let written = if leads_to(&["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"]) {
        io::stdout().write_all(content).and_then(|()| io::stdout().flush())
    } else if leads_to(&["/dev/stderr", "/dev/fd/2", "/proc/self/fd/2"]) {
        io::stderr().write_all(content)
    } else if is_descriptor
        || chain.len() == MAX_LINKS
        || path.metadata().is_ok_and(|existing| !existing.is_file())
    {
        File::options().append(true).open(path).and_then(|mut stream| stream.write_all(content))
    } else {
        replace(&chain[chain.len() - 1], content)
    };
    written.map_err(Error::io(path))
}

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let draft = folder.join(format!(".{name}.{}.part", std::process::id()));
    let created: Vec<_> =
        folder.ancestors().take_while(|above| *above != Path::new("") && !above.exists()).collect();
    let written = fs::create_dir_all(folder).and_then(|()| {
        let mut file = File::create(&draft)?;
        path.metadata().map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        file.write_all(content)?;
        file.sync_all()?;
        fs::rename(&draft, path)
    });
    written.inspect_err(|_| drop(fs::remove_file(&draft)))?;
    created.iter().for_each(|new| sync_folder(&new.join("..")));
    sync_folder(folder);
    Ok(())
}

/// Makes the names in a folder outlast a power cut, on a system that can.
pub(super) fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}
