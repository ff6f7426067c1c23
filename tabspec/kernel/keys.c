#include "arrays.h"

#define MAGNITUDE UINT64_C(0x7FFFFFFFFFFFFFFF)
#define LARGEST_FINITE UINT64_C(0x7FEFFFFFFFFFFFFF)

typedef struct {
    uint64_t gap;
    uint64_t origin;
    uint64_t reverse; /* All bits for a descending key, or none. */
    uint64_t missing;
} Rule;

/* The loops choose by masks, which every processor can do for a whole vector. */
static inline uint64_t mask_of_sign(uint64_t word) { return 0 - (word >> 63); }

static inline uint64_t negated_if(uint64_t mask, uint64_t word) { return (word ^ mask) - mask; }

static inline uint64_t chosen(uint64_t mask, uint64_t word, uint64_t other) { return (word & mask) | (other & ~mask); }

WIDE static void keys_of_floats(const double *restrict values, int rows, Rule rule, uint64_t *restrict keys) {
    for (int i = 0; i < rows; i++) {
        uint64_t bits;
        memcpy(&bits, &values[i], sizeof bits);
        uint64_t magnitude = bits & MAGNITUDE;
        uint64_t above_gap = magnitude - rule.gap;
        above_gap &= ~mask_of_sign(above_gap);
        uint64_t place = negated_if(mask_of_sign(bits), above_gap);
        uint64_t key = negated_if(rule.reverse, place - rule.origin);
        keys[i] = chosen(mask_of_sign(LARGEST_FINITE - magnitude), rule.missing, key);
    }
}

WIDE static void keys_of_integers(const uint64_t *values, const uint64_t *gaps, int rows, Rule rule, uint64_t *keys) {
    for (int i = 0; i < rows; i++) {
        uint64_t key = negated_if(rule.reverse, values[i] - rule.origin);
        keys[i] = chosen(mask_of_sign(0 - gaps[i]), rule.missing, key);
    }
}

static void fill_keys(const Array *values, const Array *absent, Rule rule, uint64_t *keys) {
    double doubles[BLOCK];
    uint64_t words[BLOCK];
    uint64_t gaps[BLOCK] = {0};
    for (Py_ssize_t start = 0; start < values->length; start += BLOCK) {
        int rows = block_rows(start, values->length);
        if (values->kind == 'f') {
            keys_of_floats(read_doubles(values, absent, start, rows, doubles), rows, rule, keys + start);
        } else {
            if (absent) read_words(absent, start, rows, gaps); /* Bytes are always copied. */
            keys_of_integers(read_words(values, start, rows, words), gaps, rows, rule, keys + start);
        }
    }
}

PyObject *loop_order_keys(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *given_values, *given_absent, *given_keys;
    unsigned long long gap, origin, missing;
    int descending;
    if (!PyArg_ParseTuple(
            arguments, "OOKKpKO", &given_values, &given_absent, &gap, &origin, &descending, &missing, &given_keys
        )) {
        return NULL;
    }
    Loans loans = {0};
    const Array *values = borrow(&loans, given_values, "values", "fiu", ANY_LENGTH);
    const Array *absent = borrow_optional(&loans, given_absent, "absent", "b", length_of(values));
    const Array *keys = borrow_output(&loans, given_keys, "keys", "u8", length_of(values));
    if (PyErr_Occurred()) return finish(&loans, NULL);

    Rule rule = {gap, origin, descending ? UINT64_MAX : 0, missing};
    Py_BEGIN_ALLOW_THREADS
    fill_keys(values, absent, rule, (uint64_t *)keys->start);
    Py_END_ALLOW_THREADS
    return finish(&loans, NULL);
}
