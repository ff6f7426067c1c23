#include "arrays.h"

#define NO_CELL (-1)

/* The rows that all three loops take. */
typedef struct {
    const Array *values;
    const Array *absent;
    const Array *groups;
} Rows;

typedef struct {
    double origin;
    double density;
    double first; /* Its first cell. This and the last are NO_CELL if it has none. */
    double last;
} Grid;

/* A ValueGrids, with a checked copy of its cells' numbers, which no other thread can change. */
typedef struct {
    Grid *each;
    const char *counts_floats; /* NULL if no grid does. */
    Py_ssize_t count;
    Py_ssize_t cells;
} Grids;

typedef struct {
    double rows;
    double weight;
    double low;
    double high;
} Cell;

static Rows borrow_rows(Loans *loans, PyObject *values, PyObject *absent, PyObject *groups) {
    Rows rows;
    rows.values = borrow(loans, values, "values", "fiu", ANY_LENGTH);
    rows.absent = borrow_optional(loans, absent, "absent", "b", length_of(rows.values));
    rows.groups = borrow(loans, groups, "groups", "iu", length_of(rows.values));
    return rows;
}

static Grids copy_grids(Loans *loans, PyObject *given) {
    Grids grids = {0};
    PyObject *parts[4];
    if (!unpack(given, "OOOO", &parts[0], &parts[1], &parts[2], &parts[3])) return grids;
    const Array *origin = borrow_table(loans, parts[0], "origin", "f8", ANY_LENGTH);
    grids.count = length_of(origin);
    const Array *density = borrow_table(loans, parts[1], "density", "f8", grids.count);
    const Array *counts_floats = borrow_table(loans, parts[2], "counts_floats", "b1", grids.count);
    const Array *first = borrow_table(loans, parts[3], "first", "i8", grids.count + 1);
    if (PyErr_Occurred()) return grids;
    grids.each = borrow_memory(loans, grids.count, sizeof(Grid));

    const int64_t *firsts = (const int64_t *)first->start;
    if (firsts[0] != 0) refuse("the first grid must start at cell 0");
    for (Py_ssize_t i = 0; i < grids.count && !PyErr_Occurred(); i++) {
        int64_t end = firsts[i + 1];
        if (end < grids.cells || end > INT32_MAX / 4) {
            refuse("the grids must follow one another, and have fewer than 2**29 cells");
            break;
        }
        grids.each[i] = (Grid){
            .origin = ((const double *)origin->start)[i],
            .density = ((const double *)density->start)[i],
            .first = end > grids.cells ? (double)grids.cells : NO_CELL,
            .last = end > grids.cells ? (double)(end - 1) : NO_CELL,
        };
        if (counts_floats->start[i]) grids.counts_floats = counts_floats->start;
        grids.cells = (Py_ssize_t)end;
    }
    return grids;
}

static inline uint64_t in_order(double value) {
    const uint64_t sign = (uint64_t)1 << 63;
    uint64_t bits;
    value += 0.0; /* This turns -0 into 0. */
    memcpy(&bits, &value, sizeof bits);
    return bits & sign ? ~bits : bits | sign;
}

static inline double floats_between(double low, double high) {
    return high > low ? (double)(in_order(high) - in_order(low)) : 0;
}

/* The cell of each row of a block, or NO_CELL. Whatever a grid's numbers are, NaN included, it is one of its own. */
WIDE static void
place_block(const Grids *grids, const double *values, const uint32_t *groups, int rows, int32_t *restrict cells) {
    const Grid *each = grids->each;
    const char *counts_floats = grids->counts_floats;
    for (int i = 0; i < rows; i++) {
        const Grid *grid = &each[groups[i]];
        double distance = values[i] - grid->origin;
        if (counts_floats && counts_floats[groups[i]]) distance = floats_between(grid->origin, values[i]);
        double place = distance * grid->density + grid->first;
        place = place > grid->first ? place : grid->first;
        place = place < grid->last ? place : grid->last;
        cells[i] = (int32_t)place;
    }
    for (int i = 0; i < rows; i++) cells[i] = is_known(values[i]) ? cells[i] : NO_CELL;
}

/* This and the next two functions fail if a group is out of range. */
static bool widen_ends(const Rows *given, Py_ssize_t count, double *low, double *high) {
    double scratch[BLOCK];
    uint32_t groups[BLOCK];
    for (Py_ssize_t start = 0; start < given->values->length; start += BLOCK) {
        int rows = block_rows(start, given->values->length);
        if (!read_indices(given->groups, start, rows, 0, count, groups)) return false;
        const double *values = read_doubles(given->values, given->absent, start, rows, scratch);
        for (int i = 0; i < rows; i++) {
            double value = values[i];
            if (value < low[groups[i]] && is_known(value)) low[groups[i]] = value;
            if (value > high[groups[i]] && is_known(value)) high[groups[i]] = value;
        }
    }
    return true;
}

static bool fill(const Rows *given, const Array *given_weights, const Grids *grids, Cell *cells) {
    double scratch[2][BLOCK];
    uint32_t groups[BLOCK];
    int32_t places[BLOCK];
    for (Py_ssize_t i = 0; i < grids->cells; i++) cells[i] = (Cell){0, 0, INFINITY, -INFINITY};
    for (Py_ssize_t start = 0; start < given->values->length; start += BLOCK) {
        int rows = block_rows(start, given->values->length);
        if (!read_indices(given->groups, start, rows, 0, grids->count, groups)) return false;
        const double *values = read_doubles(given->values, given->absent, start, rows, scratch[0]);
        const double *weights = given_weights ? read_doubles(given_weights, NULL, start, rows, scratch[1]) : NULL;
        place_block(grids, values, groups, rows, places);
        for (int i = 0; i < rows; i++) {
            if (places[i] == NO_CELL) continue;
            Cell *cell = &cells[places[i]];
            double value = values[i];
            cell->rows += 1;
            cell->weight += weights ? weights[i] : 1;
            cell->low = cell->low < value ? cell->low : value;
            cell->high = cell->high > value ? cell->high : value;
        }
    }
    return true;
}

/* The number of rows that were picked, or -1. */
static Py_ssize_t pick(const Rows *given, const Grids *grids, const char *wanted, int64_t *picked, int64_t *cells) {
    double scratch[BLOCK];
    uint32_t groups[BLOCK];
    int32_t places[BLOCK];
    Py_ssize_t found = 0;
    for (Py_ssize_t start = 0; start < given->values->length; start += BLOCK) {
        int rows = block_rows(start, given->values->length);
        if (!read_indices(given->groups, start, rows, 0, grids->count, groups)) return -1;
        const double *values = read_doubles(given->values, given->absent, start, rows, scratch);
        place_block(grids, values, groups, rows, places);
        for (int i = 0; i < rows; i++) {
            if (places[i] == NO_CELL || !wanted[places[i]]) continue;
            picked[found] = start + i;
            cells[found] = places[i];
            found++;
        }
    }
    return found;
}

PyObject *loop_group_ends(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *values, *absent, *groups, *given_low, *given_high;
    if (!PyArg_ParseTuple(arguments, "OOOOO", &values, &absent, &groups, &given_low, &given_high)) return NULL;
    Loans loans = {0};
    Rows rows = borrow_rows(&loans, values, absent, groups);
    const Array *low = borrow_output(&loans, given_low, "low", "f8", ANY_LENGTH);
    const Array *high = borrow_output(&loans, given_high, "high", "f8", length_of(low));
    if (PyErr_Occurred()) return finish(&loans, NULL);

    bool is_sound;
    Py_BEGIN_ALLOW_THREADS
    is_sound = widen_ends(&rows, low->length, (double *)low->start, (double *)high->start);
    Py_END_ALLOW_THREADS
    return finish_loop(&loans, is_sound, "a group", NULL);
}

PyObject *loop_fill_cells(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *values, *absent, *groups, *given_grids, *given_weights, *given_contents;
    if (!PyArg_ParseTuple(
            arguments, "OOOOOO", &values, &absent, &groups, &given_grids, &given_weights, &given_contents
        )) {
        return NULL;
    }
    Loans loans = {0};
    Rows rows = borrow_rows(&loans, values, absent, groups);
    const Array *weights = borrow_optional(&loans, given_weights, "weights", "fiu", length_of(rows.values));
    Grids grids = copy_grids(&loans, given_grids);
    const Array *contents = borrow_output(&loans, given_contents, "contents", "f8", 4 * grids.cells);
    if (PyErr_Occurred()) return finish(&loans, NULL);

    bool is_sound;
    Py_BEGIN_ALLOW_THREADS
    is_sound = fill(&rows, weights, &grids, (Cell *)contents->start);
    Py_END_ALLOW_THREADS
    return finish_loop(&loans, is_sound, "a group", NULL);
}

PyObject *loop_rows_in_cells(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *values, *absent, *groups, *given_grids, *given_wanted, *given_picked, *given_cells;
    if (!PyArg_ParseTuple(
            arguments, "OOOOOOO", &values, &absent, &groups, &given_grids, &given_wanted, &given_picked, &given_cells
        )) {
        return NULL;
    }
    Loans loans = {0};
    Rows rows = borrow_rows(&loans, values, absent, groups);
    Grids grids = copy_grids(&loans, given_grids);
    const Array *wanted = borrow_table(&loans, given_wanted, "wanted", "b1", grids.cells);
    const Array *picked = borrow_output(&loans, given_picked, "rows", "i8", length_of(rows.values));
    const Array *cells = borrow_output(&loans, given_cells, "cells", "i8", length_of(rows.values));
    if (PyErr_Occurred()) return finish(&loans, NULL);

    Py_ssize_t found;
    Py_BEGIN_ALLOW_THREADS
    found = pick(&rows, &grids, wanted->start, (int64_t *)picked->start, (int64_t *)cells->start);
    Py_END_ALLOW_THREADS
    return finish_loop(&loans, found >= 0, "a group", PyLong_FromSsize_t(found));
}
