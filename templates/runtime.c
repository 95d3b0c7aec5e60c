/* The runtime of bfc {{version}}. Link it with the output of `--emit llvm` or `--emit asm` from the same version. */

{{runtime}}
