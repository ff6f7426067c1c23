/* Python's arrays, read where they are. Every loop gets at its memory through these functions.

A function of the module first borrows its arguments, which checks their types and lengths. A failed check sets
Python's error and makes every later one fail too, so it is enough to ask PyErr_Occurred() once, after the last. The
function then lets go of the GIL, and reads its rows a block at a time. It ends by returning the loans. */

#ifndef TABSPEC_ARRAYS_H
#define TABSPEC_ARRAYS_H

#include <Python.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Rows that are converted at a time. A few such blocks fit in the nearest cache, and on a small stack. */
#define BLOCK 1024

/* The length of an array that may have any. */
#define ANY_LENGTH (-1)

/* Where the loader can choose between two builds of a function, processors with AVX2 get one of their own. Both
   do the same arithmetic in the same order. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define WIDE __attribute__((target_clones("avx2", "default")))
#else
#define WIDE
#endif

/* GCC turns a short loop into one vector operation only if it has not unrolled it first. A tiny loop that cannot
   use vectors, on the other hand, is twice as quick unrolled. Clang sees to both by itself. */
#if defined(__GNUC__) && !defined(__clang__)
#define AS_VECTOR _Pragma("GCC unroll 1")
#define UNROLLED _Pragma("GCC unroll 8")
#else
#define AS_VECTOR
#define UNROLLED
#endif

/* An array of one dimension. It may be strided, unaligned and read-only. */
typedef struct Array {
    char *start;
    Py_ssize_t length;
    Py_ssize_t stride;
    Py_ssize_t size; /* Of an item, in bytes. */
    char kind;       /* As in numpy: b, i, u or f. */
    Py_buffer view;
    struct Array *next;
} Array;

/* What one call has borrowed. */
typedef struct {
    Array *last;
    void *memory;
} Loans;

/* PyArg_ParseTuple, for an argument that should itself be a tuple. */
bool unpack(PyObject *tuple, const char *format, ...);

/* An array of one of the `kinds`. NULL if it is anything else. */
const Array *borrow(Loans *loans, PyObject *object, const char *name, const char *kinds, Py_ssize_t length);

/* The same, but None gives NULL and no error. */
const Array *borrow_optional(Loans *loans, PyObject *object, const char *name, const char *kinds, Py_ssize_t length);

/* A contiguous, aligned array of exactly one `type`, such as "f8", whose `start` can be used as a C array. */
const Array *borrow_table(Loans *loans, PyObject *object, const char *name, const char *type, Py_ssize_t length);

/* The same, to write to. */
const Array *borrow_output(Loans *loans, PyObject *object, const char *name, const char *type, Py_ssize_t length);

/* Zeroed memory for `count` items, which starts on a line of the cache. A call may ask for it once. */
void *borrow_memory(Loans *loans, Py_ssize_t count, size_t size);

/* Return the loans, and give back `result`. With an error set, the result is NULL. */
PyObject *finish(Loans *loans, PyObject *result);

/* The same after a loop. If that has stopped at something out of range, `what` it was goes into an IndexError. */
PyObject *finish_loop(Loans *loans, bool is_sound, const char *what, PyObject *result);

/* Set a ValueError, unless there is an error already. */
void refuse(const char *message);

static inline Py_ssize_t length_of(const Array *array) { return array ? array->length : 0; }

/* The rows in the block that begins at `start`. */
static inline int block_rows(Py_ssize_t start, Py_ssize_t rows) {
    return rows - start < BLOCK ? (int)(rows - start) : BLOCK;
}

/* Infinities and NaN fail this, and unlike isfinite it works on whole vectors. */
static inline bool is_known(double value) { return value - value == 0; }

static inline void count_indices(const uint32_t *restrict indices, int rows, uint64_t *restrict counts) {
    UNROLLED
    for (int i = 0; i < rows; i++) counts[indices[i]]++;
}

static inline void
weigh_indices(const uint32_t *restrict indices, const double *weights, int rows, double *restrict sums) {
    UNROLLED
    for (int i = 0; i < rows; i++) sums[indices[i]] += weights[i];
}

/* The readers give a block of an array: its own memory where that will do, or else a copy in `scratch`. */

/* Numbers as doubles. Rows that are `absent`, which may be NULL, are NaN. */
const double *read_doubles(const Array *array, const Array *absent, Py_ssize_t start, int rows, double *scratch);

/* Integers as 64 bits, with the sign extended. */
const uint64_t *read_words(const Array *array, Py_ssize_t start, int rows, uint64_t *scratch);

/* Integers that are about to be used as indices, so always a copy, which no other thread can change. They come out
   counted from `lowest`. False if any is not from `lowest` up to, but not including, `end`. */
bool read_indices(const Array *array, Py_ssize_t start, int rows, int lowest, Py_ssize_t end, uint32_t *indices);

#endif
