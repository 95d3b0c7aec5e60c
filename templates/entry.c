/* ---- The library's entry ---- */

/* Each thread has its own of these. A call leaves them as it found them, so the next starts afresh. */
#define BF_EACH_VARIABLE(DO){{variables}}

#define BF_ADD_SIZE(variable) + sizeof variable
#define BF_SAVE(variable) memcpy(next, &variable, sizeof variable), next += sizeof variable;
#define BF_RESTORE(variable) memcpy(&variable, next, sizeof variable), next += sizeof variable;

{{declaration}}static int bf_call_afresh(const struct bfc_host *host) {
    if (bf_host) return bf_refuse_call(host);
    unsigned char at_rest[0 BF_EACH_VARIABLE(BF_ADD_SIZE)], *next = at_rest;
    BF_EACH_VARIABLE(BF_SAVE)
    const int status = bf_call(host, bf_main);
    next = at_rest;
    BF_EACH_VARIABLE(BF_RESTORE)
    return status;
}

#undef {{name}}
int {{name}}(const struct bfc_host *bf_its_host);
int {{name}}(const struct bfc_host *bf_its_host) {
    return bf_call_afresh(bf_its_host);
}
