//! What earlier builds made. The cache is disposable, so any failure here just means a miss.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use sha2::{Digest, Sha256};

use super::Cc;
use super::scratch::{Permissions, replace};

const MAX_BYTES: u64 = 128 << 20;
const MAX_ENTRIES: usize = 256;
const KEY_DIGITS: usize = 64;

/// The place in the cache for one build.
pub struct Entry(PathBuf);

impl Entry {
    /// Names what this bfc and this compiler make of a source.
    pub fn new(cc: &Cc, settings: &str, source: &[u8]) -> Option<Self> {
        let mut hash = Sha256::new();
        hash.update(settings);
        for tool in cc.identity().chain([env::current_exe().ok()?]) {
            let version = fs::metadata(&tool).ok().map(|file| (file.len(), file.modified().ok()));
            hash.update(format!("{tool:?} {version:?}"));
        }
        hash.update(source);
        Some(Self(folder()?.join(format!("{:x}", hash.finalize()))))
    }

    pub fn with_extension(&self, extension: &str) -> Self {
        Self(self.0.with_extension(extension))
    }

    pub fn find(&self) -> Option<PathBuf> {
        _ = File::open(&self.0).ok()?.set_modified(SystemTime::now());
        Some(self.0.clone())
    }

    pub fn store(&self, bytes: &[u8], permissions: Permissions) {
        let Some(folder) = self.0.parent() else { return };
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        if builder.recursive(true).create(folder).is_ok() {
            _ = replace(&self.0, bytes, permissions);
            evict(folder, MAX_BYTES, MAX_ENTRIES);
        }
    }

    /// Adds a checksum, for data whose damage would not show by itself.
    pub fn store_checked(&self, bytes: &[u8]) {
        self.store(&[&Sha256::digest(bytes), bytes].concat(), Permissions::Data);
    }

    pub fn read_checked(&self) -> Option<Vec<u8>> {
        let stored = fs::read(self.find()?).ok()?;
        let (sum, bytes) = stored.split_at_checked(Sha256::output_size())?;
        (Sha256::digest(bytes)[..] == *sum).then(|| bytes.into())
    }
}

fn folder() -> Option<PathBuf> {
    let absolute =
        |name: &str| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let usual = || match cfg!(windows) {
        true => absolute("LOCALAPPDATA"),
        false => Some(absolute("HOME")?.join(".cache")),
    };
    let caches = absolute("XDG_CACHE_HOME").or_else(usual);
    Some(caches?.join("bfc"))
}

/// Keeps the entries used most recently. Files that are not entries are left alone.
fn evict(folder: &Path, max_bytes: u64, max_entries: usize) {
    let describe = |file: fs::DirEntry| {
        let (path, metadata) = (file.path(), file.metadata().ok()?);
        let key = path.file_stem()?.to_str()?;
        let is_entry =
            key.len() == KEY_DIGITS && key.bytes().all(|digit| digit.is_ascii_hexdigit());
        is_entry.then_some((metadata.modified().ok()?, metadata.len(), path))
    };
    let mut entries: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().filter_map(describe).collect();
    entries.sort();
    let mut total = 0;
    for (newer, (_, bytes, path)) in entries.iter().rev().enumerate() {
        total += bytes;
        if total > max_bytes || newer >= max_entries {
            _ = fs::remove_file(path);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn the_least_recently_used_go_first() {
        let folder = tempfile::tempdir().unwrap();
        let path = |age: u64| folder.path().join(format!("{age:064}"));
        fs::write(folder.path().join("notes"), [0; 100]).unwrap();
        for age in 0..4 {
            fs::write(path(age), [0; 10]).unwrap();
            let time = SystemTime::now() - Duration::from_secs(age * 60);
            File::open(path(age)).unwrap().set_modified(time).unwrap();
        }
        let kept = || (0..4).filter(|&age| path(age).exists()).collect::<Vec<_>>();
        evict(folder.path(), 35, 9);
        assert_eq!(kept(), [0, 1, 2]);
        evict(folder.path(), 35, 1);
        assert_eq!(kept(), [0]);
        assert!(folder.path().join("notes").exists());
    }
}
