#include "arrays.h"

void refuse(const char *message) {
    if (!PyErr_Occurred()) PyErr_SetString(PyExc_ValueError, message);
}

bool unpack(PyObject *tuple, const char *format, ...) {
    if (PyErr_Occurred()) return false;
    if (!PyTuple_Check(tuple)) {
        PyErr_SetString(PyExc_TypeError, "a tuple was expected");
        return false;
    }
    va_list targets;
    va_start(targets, format);
    bool is_parsed = PyArg_VaParse(tuple, format, targets);
    va_end(targets);
    return is_parsed;
}

/* numpy's kind for a format of the struct module, or 0 for one that no loop reads. */
static char kind_of(const char *format, Py_ssize_t size) {
    const uint16_t one = 1;
    const char own_order = *(const char *)&one ? '<' : '>';
    if (!format) format = "B";
    if (*format == '@' || *format == '=' || *format == '^' || *format == own_order) format++;
    if (strlen(format) != 1) return 0;

    bool is_integer_size = size == 1 || size == 2 || size == 4 || size == 8;
    if (*format == '?' && size == 1) return 'b';
    if (strchr("bhilq", *format) && is_integer_size) return 'i';
    if (strchr("BHILQ", *format) && is_integer_size) return 'u';
    if (strchr("fd", *format) && (size == 4 || size == 8)) return 'f';
    return 0;
}

static Array *
borrow_with(Loans *loans, PyObject *object, const char *name, const char *kinds, Py_ssize_t length, int flags) {
    if (PyErr_Occurred()) return NULL;
    Array *array = PyMem_Malloc(sizeof(Array));
    if (!array) return (Array *)PyErr_NoMemory();
    if (PyObject_GetBuffer(object, &array->view, flags) < 0) {
        PyMem_Free(array);
        return NULL;
    }
    array->next = loans->last;
    loans->last = array;

    const Py_buffer *view = &array->view;
    array->kind = kind_of(view->format, view->itemsize);
    if (view->ndim != 1 || !array->kind || !strchr(kinds, array->kind)) {
        PyErr_Format(PyExc_TypeError, "%s must have one dimension, and a native type of the kinds '%s'", name, kinds);
        return NULL;
    }
    array->start = view->buf;
    array->size = view->itemsize;
    array->length = view->shape[0];
    array->stride = view->strides ? view->strides[0] : view->itemsize;
    if (length != ANY_LENGTH && array->length != length) {
        PyErr_Format(PyExc_ValueError, "%s has %zd entries, and should have %zd", name, array->length, length);
        return NULL;
    }
    return array;
}

const Array *borrow(Loans *loans, PyObject *object, const char *name, const char *kinds, Py_ssize_t length) {
    return borrow_with(loans, object, name, kinds, length, PyBUF_RECORDS_RO);
}

const Array *borrow_optional(Loans *loans, PyObject *object, const char *name, const char *kinds, Py_ssize_t length) {
    return object == Py_None ? NULL : borrow(loans, object, name, kinds, length);
}

static bool is_plain(const Array *array, Py_ssize_t size) {
    bool is_contiguous = array->stride == size || array->length < 2;
    bool is_aligned = (uintptr_t)array->start % (uintptr_t)size == 0 || array->length == 0;
    return array->size == size && is_contiguous && is_aligned;
}

static const Array *
borrow_plain(Loans *loans, PyObject *object, const char *name, const char *type, Py_ssize_t length, int flags) {
    const char kinds[] = {type[0], 0};
    const Array *array = borrow_with(loans, object, name, kinds, length, flags);
    if (array && !is_plain(array, type[1] - '0')) {
        PyErr_Format(PyExc_TypeError, "%s must be a contiguous, aligned array of type %s", name, type);
        return NULL;
    }
    return array;
}

const Array *borrow_table(Loans *loans, PyObject *object, const char *name, const char *type, Py_ssize_t length) {
    return borrow_plain(loans, object, name, type, length, PyBUF_RECORDS_RO);
}

const Array *borrow_output(Loans *loans, PyObject *object, const char *name, const char *type, Py_ssize_t length) {
    return borrow_plain(loans, object, name, type, length, PyBUF_RECORDS);
}

void *borrow_memory(Loans *loans, Py_ssize_t count, size_t size) {
    enum { CACHE_LINE = 64 };
    if (PyErr_Occurred()) return NULL;
    loans->memory = PyMem_Calloc((size_t)count + CACHE_LINE / size + 1, size);
    if (!loans->memory) return PyErr_NoMemory();
    return (char *)loans->memory + (0 - (uintptr_t)loans->memory) % CACHE_LINE;
}

PyObject *finish(Loans *loans, PyObject *result) {
    PyMem_Free(loans->memory);
    while (loans->last) {
        Array *array = loans->last;
        loans->last = array->next;
        PyBuffer_Release(&array->view);
        PyMem_Free(array);
    }
    if (!PyErr_Occurred()) return result ? result : Py_NewRef(Py_None);
    Py_XDECREF(result);
    return NULL;
}

PyObject *finish_loop(Loans *loans, bool is_sound, const char *what, PyObject *result) {
    if (!is_sound) PyErr_Format(PyExc_IndexError, "%s is out of range", what);
    return finish(loans, result);
}

/* Run STATEMENT for each row `i` of a block, with its `value` of type T. The contiguous case stands apart, so that
   the compiler can use vectors for it. */
#define EACH_ROW(T, STATEMENT)                                    \
    do {                                                          \
        const Py_ssize_t stride = array->stride;                  \
        const char *first = array->start + start * stride;        \
        T value;                                                  \
        if (stride == sizeof(T)) {                                \
            for (int i = 0; i < rows; i++) {                      \
                memcpy(&value, first + i * sizeof(T), sizeof(T)); \
                STATEMENT;                                        \
            }                                                     \
        } else {                                                  \
            for (int i = 0; i < rows; i++) {                      \
                memcpy(&value, first + i * stride, sizeof(T));    \
                STATEMENT;                                        \
            }                                                     \
        }                                                         \
    } while (0)

/* Run READ with the C type of an array of integers or booleans. */
#define WITH_INTEGER_TYPE(READ)                                \
    switch (array->kind == 'i' ? -array->size : array->size) { \
        case -1: READ(int8_t); break;                          \
        case -2: READ(int16_t); break;                         \
        case -4: READ(int32_t); break;                         \
        case -8: READ(int64_t); break;                         \
        case 1: READ(uint8_t); break;                          \
        case 2: READ(uint16_t); break;                         \
        case 4: READ(uint32_t); break;                         \
        default: READ(uint64_t); break;                        \
    }

WIDE static void convert_to_doubles(const Array *array, Py_ssize_t start, int rows, double *restrict doubles) {
#define READ(T) EACH_ROW(T, doubles[i] = (double)value)
    if (array->kind == 'f' && array->size == 8) {
        READ(double);
    } else if (array->kind == 'f') {
        READ(float);
    } else {
        WITH_INTEGER_TYPE(READ)
    }
#undef READ
}

WIDE static void blank_absent(const Array *array, Py_ssize_t start, int rows, double *restrict doubles) {
    EACH_ROW(uint8_t, doubles[i] = value ? NAN : doubles[i]);
}

const double *read_doubles(const Array *array, const Array *absent, Py_ssize_t start, int rows, double *scratch) {
    if (array->kind == 'f' && is_plain(array, 8) && !absent) return (const double *)array->start + start;
    convert_to_doubles(array, start, rows, scratch);
    if (absent) blank_absent(absent, start, rows, scratch);
    return scratch;
}

WIDE static void convert_to_words(const Array *array, Py_ssize_t start, int rows, uint64_t *restrict words) {
#define READ(T) EACH_ROW(T, words[i] = (uint64_t)value)
    WITH_INTEGER_TYPE(READ)
#undef READ
}

const uint64_t *read_words(const Array *array, Py_ssize_t start, int rows, uint64_t *scratch) {
    if (is_plain(array, 8)) return (const uint64_t *)array->start + start;
    convert_to_words(array, start, rows, scratch);
    return scratch;
}

WIDE static bool convert_to_indices(
    const Array *array, Py_ssize_t start, int rows, int lowest, Py_ssize_t end, uint32_t *restrict indices
) {
    bool is_inside = false;
#define READ(T)                                                                           \
    {                                                                                     \
        T least;                                                                          \
        memcpy(&least, array->start + start * array->stride, sizeof(T));                  \
        T most = least;                                                                   \
        EACH_ROW(                                                                         \
            T, least = value < least ? value : least; most = value > most ? value : most; \
            indices[i] = (uint32_t)value - (uint32_t)lowest                               \
        );                                                                                \
        is_inside = (double)least >= lowest && (double)most < (double)end;                \
    }
    WITH_INTEGER_TYPE(READ)
#undef READ
    return is_inside;
}

bool read_indices(const Array *array, Py_ssize_t start, int rows, int lowest, Py_ssize_t end, uint32_t *indices) {
    return end <= INT32_MAX && convert_to_indices(array, start, rows, lowest, end, indices);
}
