#include "arrays.h"

#define LANES 8

/* Each lane has the extent of every eighth value, so that the lanes make up vectors. */
typedef struct {
    double low[LANES];
    double high[LANES];
    double tiny[LANES];
    double known[LANES];
    double infinite[LANES];
} Lanes;

static inline void widen(Lanes *restrict lanes, int lane, double value) {
    double size = fabs(value);
    double finite = size < INFINITY ? value : NAN; /* No comparison with NaN holds. */
    double above_zero = size > 0 ? size : INFINITY;
    lanes->low[lane] = finite < lanes->low[lane] ? finite : lanes->low[lane];
    lanes->high[lane] = finite > lanes->high[lane] ? finite : lanes->high[lane];
    lanes->tiny[lane] = above_zero < lanes->tiny[lane] ? above_zero : lanes->tiny[lane];
    lanes->known[lane] += size < INFINITY ? 1 : 0;
    lanes->infinite[lane] += size == INFINITY ? 1 : 0;
}

WIDE static void widen_by_block(Lanes *restrict lanes, const double *restrict values, int rows) {
    int i = 0;
    for (; i + LANES <= rows; i += LANES) {
        AS_VECTOR
        for (int lane = 0; lane < LANES; lane++) widen(lanes, lane, values[i + lane]);
    }
    for (; i < rows; i++) widen(lanes, 0, values[i]);
}

static PyObject *float_extent(const Array *values, const Array *absent) {
    Lanes lanes;
    for (int lane = 0; lane < LANES; lane++) {
        lanes.low[lane] = lanes.tiny[lane] = INFINITY;
        lanes.high[lane] = -INFINITY;
        lanes.known[lane] = lanes.infinite[lane] = 0;
    }

    Py_BEGIN_ALLOW_THREADS
    double scratch[BLOCK];
    for (Py_ssize_t start = 0; start < values->length; start += BLOCK) {
        int rows = block_rows(start, values->length);
        widen_by_block(&lanes, read_doubles(values, absent, start, rows, scratch), rows);
    }
    Py_END_ALLOW_THREADS

    double low = INFINITY, high = -INFINITY, tiny = INFINITY;
    Py_ssize_t known = 0, infinite = 0;
    for (int lane = 0; lane < LANES; lane++) {
        low = lanes.low[lane] < low ? lanes.low[lane] : low;
        high = lanes.high[lane] > high ? lanes.high[lane] : high;
        tiny = lanes.tiny[lane] < tiny ? lanes.tiny[lane] : tiny;
        known += (Py_ssize_t)lanes.known[lane];
        infinite += (Py_ssize_t)lanes.infinite[lane];
    }
    return Py_BuildValue("dddnn", low, high, tiny, values->length - known, infinite);
}

/* Of words that are compared as signed integers, once `flip` has been applied to them. */
typedef struct {
    int64_t low;
    int64_t high;
    int64_t missing;
} Range;

WIDE static Range widen_range(Range range, const uint64_t *words, const uint64_t *gaps, uint64_t flip, int rows) {
    int64_t low = range.low, high = range.high, missing = range.missing;
    for (int i = 0; i < rows; i++) {
        int64_t value = (int64_t)(words[i] ^ flip);
        int64_t for_low = gaps[i] ? INT64_MAX : value;
        int64_t for_high = gaps[i] ? INT64_MIN : value;
        low = for_low < low ? for_low : low;
        high = for_high > high ? for_high : high;
        missing += gaps[i] != 0;
    }
    return (Range){low, high, missing};
}

static PyObject *integer_extent(const Array *values, const Array *absent) {
    const uint64_t flip = values->kind == 'u' ? UINT64_C(1) << 63 : 0;
    Range range = {INT64_MAX, INT64_MIN, 0};

    Py_BEGIN_ALLOW_THREADS
    uint64_t scratch[BLOCK];
    uint64_t gaps[BLOCK] = {0};
    for (Py_ssize_t start = 0; start < values->length; start += BLOCK) {
        int rows = block_rows(start, values->length);
        if (absent) read_words(absent, start, rows, gaps); /* Bytes are always copied. */
        range = widen_range(range, read_words(values, start, rows, scratch), gaps, flip, rows);
    }
    Py_END_ALLOW_THREADS

    const char *format = flip ? "KKOLi" : "LLOLi";
    unsigned long long low = (uint64_t)range.low ^ flip, high = (uint64_t)range.high ^ flip;
    return Py_BuildValue(format, low, high, Py_None, (long long)range.missing, 0);
}

PyObject *loop_extent(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *given_values, *given_absent;
    if (!PyArg_ParseTuple(arguments, "OO", &given_values, &given_absent)) return NULL;
    Loans loans = {0};
    const Array *values = borrow(&loans, given_values, "values", "fiu", ANY_LENGTH);
    const Array *absent = borrow_optional(&loans, given_absent, "absent", "b", length_of(values));
    if (PyErr_Occurred()) return finish(&loans, NULL);
    return finish(&loans, values->kind == 'f' ? float_extent(values, absent) : integer_extent(values, absent));
}
