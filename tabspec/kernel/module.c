/* The extension module tabspec.kernel._loops. Each function is described beside its twin, in the Python file of
   the same name as its C file. */

#include "arrays.h"

/* clang-format off */
#define LOOPS(ONE)                                                      \
    /* counts.c */  ONE(cross_count) ONE(look_up)                       \
    /* extent.c */  ONE(extent)                                         \
    /* grids.c */   ONE(verdicts) ONE(open_rows) ONE(count_cells)       \
    /* keys.c */    ONE(order_keys) ONE(rows_between)                   \
    /* moments.c */ ONE(moments)                                        \
    /* spread.c */  ONE(group_ends) ONE(fill_cells) ONE(rows_in_cells)  \
    /* text.c */    ONE(encode_text)
/* clang-format on */

#define DECLARE(name) PyObject *loop_##name(PyObject *module, PyObject *arguments);
LOOPS(DECLARE)

#define LIST(name) {#name, loop_##name, METH_VARARGS, NULL},
static PyMethodDef functions[] = {LOOPS(LIST){NULL, NULL, 0, NULL}};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_loops", .m_methods = functions};

PyMODINIT_FUNC PyInit__loops(void) {
    PyObject *module = PyModule_Create(&definition);
    /* The build defines this from the C files, so that a checkout can tell when they have changed. */
    if (module && PyModule_AddIntMacro(module, SOURCES_CHECKSUM) < 0) Py_CLEAR(module);
    return module;
}
