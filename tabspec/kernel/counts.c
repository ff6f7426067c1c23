#include "arrays.h"

/* A column of codes from -1 up to, but not including, `size`. */
typedef struct {
    const Array *codes;
    Py_ssize_t size;
} Axis;

WIDE static void cross(uint32_t *restrict cells, const uint32_t *restrict indices, uint32_t entries, int rows) {
    for (int i = 0; i < rows; i++) cells[i] = cells[i] * entries + indices[i];
}

/* False if a code is out of range. The table holds doubles if there are weights, and else integers. */
static bool count_rows(const Axis *axes, Py_ssize_t dimensions, const Array *weights, void *table) {
    uint32_t cells[BLOCK];
    uint32_t indices[BLOCK];
    double scratch[BLOCK];
    const Py_ssize_t length = axes[0].codes->length;
    for (Py_ssize_t start = 0; start < length; start += BLOCK) {
        int rows = block_rows(start, length);
        if (!read_indices(axes[0].codes, start, rows, -1, axes[0].size, cells)) return false;
        for (const Axis *axis = axes + 1; axis < axes + dimensions; axis++) {
            if (!read_indices(axis->codes, start, rows, -1, axis->size, indices)) return false;
            cross(cells, indices, (uint32_t)axis->size + 1, rows);
        }
        if (weights) {
            weigh_indices(cells, read_doubles(weights, NULL, start, rows, scratch), rows, table);
        } else {
            count_indices(cells, rows, table);
        }
    }
    return true;
}

PyObject *loop_cross_count(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *given_axes, *given_weights, *given_table;
    if (!PyArg_ParseTuple(arguments, "O!OO", &PyTuple_Type, &given_axes, &given_weights, &given_table)) return NULL;
    Py_ssize_t dimensions = PyTuple_Size(given_axes);
    if (dimensions == 0) refuse("there are no codes to count");

    Loans loans = {0};
    Axis *axes = borrow_memory(&loans, dimensions, sizeof(Axis));
    Py_ssize_t rows = ANY_LENGTH;
    Py_ssize_t cells = 1;
    for (Py_ssize_t at = 0; at < dimensions && !PyErr_Occurred(); at++) {
        PyObject *codes;
        if (!unpack(PyTuple_GetItem(given_axes, at), "On", &codes, &axes[at].size)) break;
        if (axes[at].size < 0 || axes[at].size >= INT32_MAX / cells) {
            refuse("a size is negative, or the table is too large");
            break;
        }
        axes[at].codes = borrow(&loans, codes, "codes", "biu", rows);
        rows = length_of(axes[at].codes);
        cells *= axes[at].size + 1;
    }
    const Array *weights = borrow_optional(&loans, given_weights, "weights", "fiu", rows);
    const Array *table = borrow_output(&loans, given_table, "table", weights ? "f8" : "i8", cells);
    if (PyErr_Occurred()) return finish(&loans, NULL);

    bool is_sound;
    Py_BEGIN_ALLOW_THREADS
    is_sound = count_rows(axes, dimensions, weights, table->start);
    Py_END_ALLOW_THREADS
    return finish_loop(&loans, is_sound, "a code", NULL);
}

#define GATHER(T)                                                \
    {                                                            \
        const T *restrict from = (const T *)entries->start;      \
        T *restrict to = (T *)found->start + start;              \
        UNROLLED                                                 \
        for (int i = 0; i < rows; i++) to[i] = from[indices[i]]; \
    }

/* False if a code is out of range. */
static bool gather_rows(const Array *entries, const Array *codes, const Array *found) {
    uint32_t indices[BLOCK];
    for (Py_ssize_t start = 0; start < codes->length; start += BLOCK) {
        int rows = block_rows(start, codes->length);
        if (!read_indices(codes, start, rows, -1, entries->length - 1, indices)) return false;
        switch (entries->size) {
            case 1: GATHER(uint8_t) break;
            case 2: GATHER(uint16_t) break;
            case 4: GATHER(uint32_t) break;
            default: GATHER(uint64_t) break;
        }
    }
    return true;
}

PyObject *loop_look_up(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *given_entries, *given_codes, *given_found;
    const char *type;
    if (!PyArg_ParseTuple(arguments, "OsOO", &given_entries, &type, &given_codes, &given_found)) return NULL;
    if (strlen(type) != 2 || !strchr("1248", type[1])) refuse("the entries must have 1, 2, 4 or 8 bytes");
    if (PyErr_Occurred()) return NULL;
    Loans loans = {0};
    const Array *entries = borrow_table(&loans, given_entries, "entries", type, ANY_LENGTH);
    const Array *codes = borrow(&loans, given_codes, "codes", "iu", ANY_LENGTH);
    const Array *found = borrow_output(&loans, given_found, "found", type, length_of(codes));
    if (PyErr_Occurred()) return finish(&loans, NULL);

    bool is_sound;
    Py_BEGIN_ALLOW_THREADS
    is_sound = gather_rows(entries, codes, found);
    Py_END_ALLOW_THREADS
    return finish_loop(&loans, is_sound, "a code", NULL);
}
