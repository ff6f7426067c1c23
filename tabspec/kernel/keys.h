/* A Key of keys.py, read a block at a time. */

#ifndef TABSPEC_KEYS_H
#define TABSPEC_KEYS_H

#include "arrays.h"

typedef struct {
    uint64_t origin;
    uint64_t reverse; /* All bits for a descending key, or none. */
    uint64_t missing;
    uint64_t gap;
} Rule;

typedef struct {
    const Array *values;
    const Array *absent;
    Rule rule;
    bool is_plain; /* Whether the rule promises positive floats, none of them missing. */
} Key;

void borrow_key(Loans *loans, PyObject *given, Py_ssize_t length, Key *key);

void read_keys(const Key *key, Py_ssize_t start, int rows, uint64_t *keys);

#endif
