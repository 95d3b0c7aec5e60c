//! What has to be prepared before bfc itself is compiled.

mod llvm;
mod runtime;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rustc-env=BFC_HOST={}", std::env::var("TARGET")?);
    llvm::write_stubs()?;
    runtime::embed()
}
