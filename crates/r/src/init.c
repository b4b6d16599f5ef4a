/* Registers the functions of rust/lib.rs with R.
 *
 * An R error jumps over stack frames, which Rust's must never be. So Rust returns its errors with
 * the lowest bit of the pointer set, and they are raised here. */

#include <stdint.h>

#include <Rinternals.h>
#include <R_ext/Rdynload.h>

static SEXP checked(SEXP returned) {
    SEXP value = (SEXP)((uintptr_t)returned & ~(uintptr_t)1);
    if (value == returned) return value;
    if (TYPEOF(value) == CHARSXP) Rf_errorcall(R_NilValue, "%s", CHAR(value));
    R_ContinueUnwind(value);
}

#define ROUTINE(name, parameters, arguments) \
    SEXP savvy_##name##__ffi parameters;     \
    static SEXP call_##name parameters { return checked(savvy_##name##__ffi arguments); }

ROUTINE(run, (SEXP a, SEXP b, SEXP c, SEXP d, SEXP e, SEXP f, SEXP g, SEXP h),
        (a, b, c, d, e, f, g, h))
ROUTINE(read_part, (SEXP a, SEXP b, SEXP c, SEXP d), (a, b, c, d))
ROUTINE(save_part, (SEXP a, SEXP b, SEXP c, SEXP d), (a, b, c, d))
ROUTINE(open_model, (SEXP a, SEXP b), (a, b))
ROUTINE(only_model, (SEXP a, SEXP b), (a, b))
ROUTINE(keywords, (SEXP a), (a))

SEXP savvy_load__ffi(DllInfo *library);

static const R_CallMethodDef routines[] = {
    {"run", (DL_FUNC)call_run, 8},
    {"read_part", (DL_FUNC)call_read_part, 4},
    {"save_part", (DL_FUNC)call_save_part, 4},
    {"open_model", (DL_FUNC)call_open_model, 2},
    {"only_model", (DL_FUNC)call_only_model, 2},
    {"keywords", (DL_FUNC)call_keywords, 1},
    {NULL, NULL, 0},
};

void R_init_tailwise(DllInfo *library) {
    R_registerRoutines(library, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
    checked(savvy_load__ffi(library));
}
