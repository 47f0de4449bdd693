// R finds a package's routines through this symbol, which a static library cannot export.

void R_init_sigclustr_extendr(void *dll);
void register_extendr_panic_hook(void);

void R_init_sigclustr(void *dll) {
    register_extendr_panic_hook();
    R_init_sigclustr_extendr(dll);
}
