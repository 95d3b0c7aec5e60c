//! Whether LLVM can be called. The command loads it only when this is first asked.

use std::sync::OnceLock;

use crate::error::Error;

/// Its error is the name of the library that is missing.
type Loader = fn() -> Result<(), &'static str>;

static LOADER: OnceLock<Loader> = OnceLock::new();

/// Without a loader, LLVM is taken to have been linked.
#[cfg(delays_llvm)]
pub fn load_with(loader: Loader) {
    _ = LOADER.set(loader);
}

/// Nothing of LLVM may be called unless this has succeeded.
pub fn load() -> Result<(), Error> {
    static OUTCOME: OnceLock<Result<(), &str>> = OnceLock::new();

    if !cfg!(feature = "llvm") {
        let help = "use `--backend c` or `--emit c`, or reinstall bfc with one of the features llvm14 to llvm22";
        return Err(Error::tool("this bfc was built without LLVM", help));
    }
    OUTCOME.get_or_init(|| LOADER.get().map_or(Ok(()), |load| load())).map_err(|library| {
        let help = "install it, or use `--backend c` or `--emit c`";
        Error::tool(format!("cannot load LLVM's library, {library}"), help)
    })
}
