//! Puts off loading LLVM's library, which takes longer than most commands do, and may be missing.
//!
//! The command defines every function of LLVM's C interface itself, as a jump through a table. The linker then has no
//! use for the library, and leaves it out. This is no part of the `bfc` library, whose users may call LLVM themselves.

use std::ffi::{CStr, CString, c_void};
use std::sync::atomic::{AtomicPtr, Ordering};

const LIBRARY: &str = env!("BFC_LLVM_LIBRARY");
/// Each ends with a NUL.
const NAMES: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/llvm_names"));
const COUNT: usize = match usize::from_str_radix(env!("BFC_LLVM_FUNCTIONS"), 10) {
    Ok(count) => count,
    Err(_) => panic!("the build script writes a number"),
};

static ADDRESSES: [AtomicPtr<c_void>; COUNT] =
    [const { AtomicPtr::new(std::ptr::null_mut()) }; COUNT];

std::arch::global_asm!(
    include_str!(concat!(env!("OUT_DIR"), "/llvm_stubs.s")),
    addresses = sym ADDRESSES
);

/// Nothing of LLVM may be called until this has succeeded. The error is the name of the library.
pub fn load() -> Result<(), &'static str> {
    let file_name = LIBRARY.rsplit('/').next().unwrap_or(LIBRARY);
    let library = open(file_name).or_else(|| open(LIBRARY)).ok_or(file_name)?;
    for (name, slot) in NAMES.split_inclusive(|&byte| byte == 0).zip(&ADDRESSES) {
        let name = CStr::from_bytes_with_nul(name).map_err(|_| file_name)?;
        // SAFETY: the library is open, and the name is a C string.
        let address = unsafe { libc::dlsym(library, name.as_ptr()) };
        slot.store(if address.is_null() { absent as _ } else { address }, Ordering::Release);
    }
    Ok(())
}

fn open(name: &str) -> Option<*mut c_void> {
    let name = CString::new(name).ok()?;
    // SAFETY: LLVM's constructors touch nothing but LLVM, and it is never closed.
    Some(unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_LAZY) }).filter(|it| !it.is_null())
}

/// Builds of one version of LLVM differ in their optional parts. Of those bfc calls only the functions that register
/// a target, so there is nothing to do for one that is absent.
extern "C" fn absent() {}
