/* The extension module tabspec.kernel._loops. Each function is described beside its twin, in the Python file of
   the same name as its C file. */

#include "arrays.h"

#define LOOPS(ONE) \
    ONE(extent)         /* extent.c */  \
    ONE(order_keys)     /* keys.c */    \
    ONE(rows_between)   /* keys.c */    \
    ONE(verdicts)       /* grids.c */   \
    ONE(open_rows)      /* grids.c */   \
    ONE(count_cells)    /* grids.c */   \
    ONE(moments)        /* moments.c */ \
    ONE(cross_count)    /* counts.c */  \
    ONE(look_up)        /* counts.c */  \
    ONE(group_ends)     /* spread.c */  \
    ONE(fill_cells)     /* spread.c */  \
    ONE(rows_in_cells)  /* spread.c */  \
    ONE(encode_text)    /* text.c */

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
