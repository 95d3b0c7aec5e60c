/* Compiled by bfc from {{name}}. Build with: cc -O2 FILE.c */
#define BF_WHOLE_PROGRAM

{{runtime}}
/* ---- The program. `p` points at the current cell. ---- */

{{code}}
