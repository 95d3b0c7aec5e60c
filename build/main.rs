//! What has to be prepared before bfc itself is compiled.

mod llvm;
mod runtime;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rustc-env=BFC_HOST={}", std::env::var("TARGET")?);
    llvm::write_stubs()?;
    if std::env::var_os("CARGO_CFG_UNIX").is_some() {
        println!("cargo::rerun-if-changed=src/cli/raw_input.c");
        cc::Build::new().file("src/cli/raw_input.c").std("c11").try_compile("bfc_raw_input")?;
    }
    runtime::embed()
}
