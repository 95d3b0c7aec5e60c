# shellcheck shell=bash
# Installs tools, for the scripts that source this from the top of the checkout.

# Takes what to ask for elsewhere, and then Debian's packages.
install() {
    command -v apt-get >/dev/null || { echo "error: please install $1" >&2; exit 1; }
    local root=env
    [ "$(id -u)" = 0 ] || root=sudo
    "$root" apt-get update >&2
    "$root" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${@:2}" >&2
}

# Sets `rust` to the words that put a Rust with this target on the path. Where rustup cannot add it, conda-forge has one.
with_rust_for() {
    rust=(env -u CARGO_PROFILE_DEV_OPT_LEVEL)
    if [ ! -d "$(rustc --print target-libdir --target "$1")" ] && ! rustup target add "$1" >&2; then
        command -v micromamba >/dev/null || { echo "error: please install Rust's target $1" >&2; exit 1; }
        [ -d "target/rust-$1" ] ||
            micromamba create -qy -p "$PWD/target/rust-$1" -c conda-forge rust=1.96 "rust-std-$1=1.96" >&2
        rust+=("PATH=$PWD/target/rust-$1/bin:$PATH" CARGO_TARGET_DIR=target/conda-check)
    fi
}

# Puts zig on the path, from its makers' Python package.
need_zig() {
    if [ ! -e target/tools/bin/zig ]; then
        python3 -c 'import ensurepip' 2>/dev/null || install "Python 3, with venv" python3-venv
        python3 -m venv target/tools
        target/tools/bin/pip install --quiet ziglang==0.17.1 >&2
        ln -s "$PWD"/target/tools/lib/python3*/site-packages/ziglang/zig target/tools/bin/zig
    fi
    PATH=$PATH:$PWD/target/tools/bin
}
