#include "keys.h"

#define MAGNITUDE UINT64_C(0x7FFFFFFFFFFFFFFF)
#define LARGEST_FINITE UINT64_C(0x7FEFFFFFFFFFFFFF)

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

/* Integers are in order as they are, and so are the bits of positive floats. */
WIDE static void keys_of_words(const char *restrict words, int rows, Rule rule, uint64_t *restrict keys) {
    for (int i = 0; i < rows; i++) {
        uint64_t word;
        memcpy(&word, words + i * sizeof word, sizeof word);
        keys[i] = negated_if(rule.reverse, word - rule.origin);
    }
}

WIDE static void mark_absent(const uint64_t *restrict absent, int rows, Rule rule, uint64_t *restrict keys) {
    for (int i = 0; i < rows; i++) keys[i] = chosen(mask_of_sign(0 - absent[i]), rule.missing, keys[i]);
}

void read_keys(const Key *key, Py_ssize_t start, int rows, uint64_t *keys) {
    if (key->values->kind == 'f') {
        double scratch[BLOCK];
        const double *values = read_doubles(key->values, key->absent, start, rows, scratch);
        if (key->is_plain) {
            keys_of_words((const char *)values, rows, key->rule, keys);
        } else {
            keys_of_floats(values, rows, key->rule, keys);
        }
        return;
    }
    uint64_t scratch[BLOCK];
    keys_of_words((const char *)read_words(key->values, start, rows, scratch), rows, key->rule, keys);
    if (key->absent) mark_absent(read_words(key->absent, start, rows, scratch), rows, key->rule, keys);
}

void borrow_key(Loans *loans, PyObject *given, Py_ssize_t length, Key *key) {
    PyObject *values, *absent, *missing, *gap;
    unsigned long long origin;
    int is_descending, is_signed;
    if (!unpack(given, "OO(KpOOp)", &values, &absent, &origin, &is_descending, &missing, &gap, &is_signed)) {
        return;
    }
    key->values = borrow(loans, values, "values", "fiu", length);
    key->absent = borrow_optional(loans, absent, "absent", "b", length_of(key->values));
    key->rule = (Rule){.origin = origin, .reverse = is_descending ? UINT64_MAX : 0};
    if (missing != Py_None && !PyErr_Occurred()) key->rule.missing = PyLong_AsUnsignedLongLong(missing);
    if (gap != Py_None && !PyErr_Occurred()) key->rule.gap = PyLong_AsUnsignedLongLong(gap);
    key->is_plain = missing == Py_None && gap == Py_None;
}

PyObject *loop_order_keys(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *given_key, *given_keys;
    if (!PyArg_ParseTuple(arguments, "OO", &given_key, &given_keys)) return NULL;
    Loans loans = {0};
    Key key;
    const Array *keys = borrow_output(&loans, given_keys, "keys", "u8", ANY_LENGTH);
    borrow_key(&loans, given_key, length_of(keys), &key);
    if (PyErr_Occurred()) return finish(&loans, NULL);

    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t start = 0; start < keys->length; start += BLOCK) {
        read_keys(&key, start, block_rows(start, keys->length), (uint64_t *)keys->start + start);
    }
    Py_END_ALLOW_THREADS
    return finish(&loans, NULL);
}

PyObject *loop_rows_between(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *given_key, *given_found;
    unsigned long long low, high;
    if (!PyArg_ParseTuple(arguments, "OKKO", &given_key, &low, &high, &given_found)) return NULL;
    Loans loans = {0};
    Key key;
    const Array *found = borrow_output(&loans, given_found, "found", "i8", ANY_LENGTH);
    borrow_key(&loans, given_key, length_of(found), &key);
    if (PyErr_Occurred()) return finish(&loans, NULL);

    Py_ssize_t count = 0;
    Py_BEGIN_ALLOW_THREADS
    int64_t *restrict positions = (int64_t *)found->start;
    const uint64_t lowest = low, span = high - low;
    uint64_t keys[BLOCK];
    for (Py_ssize_t start = 0; start < found->length; start += BLOCK) {
        int rows = block_rows(start, found->length);
        read_keys(&key, start, rows, keys);
        UNROLLED
        for (int i = 0; i < rows; i++) {
            positions[count] = start + i;
            count += keys[i] - lowest <= span;
        }
    }
    Py_END_ALLOW_THREADS
    return finish(&loans, PyLong_FromSsize_t(count));
}
