/* Declares the library that bfc compiles from {{source}} with `--library {{name}}`. */

{{host}}
#ifdef __cplusplus
extern "C" {
#endif

/* Runs the program from blank memory, and frees that again. Returns an `enum bfc_status`, which is 0 if the program
 * ends normally. Calls may run on several threads at once. */
int {{name}}(const struct bfc_host *host);

#ifdef __cplusplus
}
#endif
