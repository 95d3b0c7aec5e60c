/* Compiled by bfc from {{name}}. Build with: cc -O2 {{flags}}FILE.c
 * `p` points at the current cell. The runtime follows the program, and then come its small inline functions. */
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE 1
#endif
{{preamble}}#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

{{declarations}}

/* ---- The program ---- */
{{code}}

/* ---- The runtime ---- */

{{runtime}}{{helpers}}{{entry}}