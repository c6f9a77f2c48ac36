//! Atomic writes, and the extensions of files.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::{Error, Result};

/// The temporary files that have not taken their places yet.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a signal handler: removes every unfinished file, and lets no other begin or finish while `end` runs.
///
/// ```
/// let mut has_ended = false;
/// majmap::abandon_writes(|| has_ended = true);
/// assert!(has_ended);
/// ```
pub fn abandon_writes(end: impl FnOnce()) {
    let paths = unfinished();
    paths.iter().for_each(|path| drop(fs::remove_file(path)));
    end();
}

/// Writes several files. None is replaced until all stand complete on disk under temporary
/// names. Devices and pipes are written through, and a link's target is replaced, not the link.
///
/// ```
/// let folder = tempfile::tempdir().unwrap();
/// let (good, bad) = (folder.path().join("a"), folder.path().join("missing/b"));
/// assert!(majmap::write_all(&[(&good, "1"), (&bad, "2")]).is_err() && !good.exists());
/// ```
pub fn write_all<P: AsRef<Path>, B: AsRef<[u8]>>(files: &[(P, B)]) -> Result<()> {
    let failed =
        |path: &Path, error: io::Error| Error::input(format!("cannot be written: {error}")).in_file(path.display());
    let (mut staged, mut streams) = (Vec::new(), Vec::new());
    for (path, bytes) in files {
        let (path, bytes) = (path.as_ref(), bytes.as_ref());
        if is_stream(path) {
            streams.push((path, bytes));
        } else {
            let target = behind_links(path);
            staged.push((stage(&target, bytes).map_err(|error| failed(path, error))?, target));
        }
    }
    for (path, bytes) in streams {
        match OpenOptions::new().append(true).open(path).and_then(|mut stream| stream.write_all(bytes)) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => return Err(failed(path, error)),
            _ => {}
        }
    }
    let mut paths = unfinished();
    for (file, target) in staged {
        paths.retain(|path| path != file.path());
        file.persist(&target).map_err(|error| failed(&target, error.error))?;
    }
    Ok(())
}

/// The contents of a file.
///
/// ```
/// use majmap::{Circuit, Format};
/// let file = Circuit::read("tt:E8")?.to_file(Format::Blif)?;
/// assert!(!file.bytes.is_empty() && file.warnings.is_empty());
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rendered {
    /// What the file holds.
    pub bytes: Vec<u8>,
    /// One for whatever its format cannot hold.
    pub warnings: Vec<String>,
}

impl Rendered {
    pub(crate) fn by(render: impl FnOnce(&mut Vec<String>) -> Result<Vec<u8>>) -> Result<Self> {
        let mut warnings = Vec::new();
        Ok(Self { bytes: render(&mut warnings)?, warnings })
    }
}

/// Writes what `render` makes for each path, all or none. Returns the warnings, each led by its path.
pub fn write_rendered(paths: &[impl AsRef<Path>], render: impl Fn(&Path) -> Result<Rendered>) -> Result<Vec<String>> {
    let (mut contents, mut warnings) = (Vec::new(), Vec::new());
    for path in paths.iter().map(AsRef::as_ref) {
        let file = render(path).map_err(|error| error.in_file(path.display()))?;
        warnings.extend(file.warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
        contents.push((path, file.bytes));
    }
    write_all(&contents).map(|()| warnings)
}

/// In lower case; empty if `path` has none.
pub fn extension(path: impl AsRef<Path>) -> String {
    path.as_ref().extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether the name ends in `.gz`.
pub fn is_packed(path: &Path) -> bool {
    extension(path) == "gz"
}

/// `path` without a last `.gz`: its stem and extension tell what is read from it.
pub fn unpacked(path: &Path) -> PathBuf {
    if is_packed(path) { path.with_extension("") } else { path.to_owned() }
}

/// The [`extension`] behind `.gz`: `lib` for both `a.lib` and `a.lib.gz`.
pub fn unpacked_extension(path: impl AsRef<Path>) -> String {
    extension(unpacked(path.as_ref()))
}

/// Whether `path` is a device, a pipe or an open descriptor, none of which can be replaced.
fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|descriptor| path.starts_with(descriptor))
        || path.metadata().is_ok_and(|metadata| !metadata.is_file())
}

fn behind_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..40 {
        let Ok(target) = path.read_link() else { break };
        path = path.with_file_name("").join(target);
    }
    path
}

fn stage(target: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened by hand, so that the mode is the usual one and errors do not name the temporary file.
    let create = |path: &Path| {
        let mut paths = unfinished();
        OpenOptions::new().write(true).create_new(true).open(path).inspect(|_| paths.push(path.to_owned()))
    };
    let mut file = tempfile::Builder::new().prefix(".majmap-").make_in(folder, create)?;
    if let Ok(old) = fs::metadata(target) {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_data()?;
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_failure_leaves_every_old_file_whole() {
        let folder = tempfile::tempdir().unwrap();
        let old = folder.path().join("old");
        fs::write(&old, "old").unwrap();
        assert!(write_all(&[(&old, "new"), (&folder.path().join("missing/file"), "new")]).is_err());
        assert_eq!(fs::read_to_string(&old).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn links_stay_and_the_mode_is_the_usual_one() {
        let folder = tempfile::tempdir().unwrap();
        let [plain, link, target] = ["plain", "link", "target"].map(|name| folder.path().join(name));
        fs::write(&plain, "").unwrap();
        std::os::unix::fs::symlink("target", &link).unwrap();
        write_all(&[(&link, "new")]).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&target).unwrap(), "new");
        assert_eq!(target.metadata().unwrap().permissions(), plain.metadata().unwrap().permissions());
    }
}
