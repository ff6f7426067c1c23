#include "keys.h"

/* A key, with its values for the rows at hand. */
typedef struct {
    Key key;
    uint64_t block[BLOCK];
} KeyBlock;

/* Grids and Keyed of grids.py. */
typedef struct {
    Py_ssize_t grids;
    const int64_t *key;
    const uint64_t *low;
    const uint64_t *shift;
    const int64_t *first;
    const int32_t *verdict;
    int64_t decided; /* The cells that have a verdict. The others are open. */
    int64_t cells;

    Py_ssize_t rows;
    Py_ssize_t key_count;
    KeyBlock *keys;
    const Array *lines;
    const Array *weights;
} Search;

/* The rows of a block that have reached an open cell. */
typedef struct {
    int count;
    uint16_t row[BLOCK];
    uint32_t cell[BLOCK]; /* Counted from the first open one. */
    uint64_t key[BLOCK];
} Open;

static void check_grids(const Search *search) {
    if (search->grids == 0 || search->first[0] != 0 || search->cells > INT32_MAX || search->decided > search->cells) {
        refuse("the grids do not fit together");
    }
    for (Py_ssize_t grid = 0; grid < search->grids; grid++) {
        bool has_key = search->key[grid] >= 0 && search->key[grid] < search->key_count;
        if (!has_key || search->shift[grid] > 63 || search->first[grid] >= search->first[grid + 1]) {
            refuse("a grid has no key, no cells, or cells that are too wide");
        }
    }
}

/* Borrow the grids and the rows. */
static void borrow_search(Loans *loans, PyObject *grids, PyObject *rows, Search *search) {
    PyObject *given[5], *given_keys, *given_lines, *given_weights;
    if (!unpack(grids, "OOOOO", &given[0], &given[1], &given[2], &given[3], &given[4])) return;
    if (!unpack(rows, "O!OO", &PyTuple_Type, &given_keys, &given_lines, &given_weights)) return;
    const Array *key = borrow_table(loans, given[0], "key", "i8", ANY_LENGTH);
    const Array *low = borrow_table(loans, given[1], "low", "u8", length_of(key));
    const Array *shift = borrow_table(loans, given[2], "shift", "u8", length_of(key));
    const Array *first = borrow_table(loans, given[3], "first", "i8", length_of(key) + 1);
    const Array *verdict = borrow_table(loans, given[4], "verdict", "i4", ANY_LENGTH);
    if (PyErr_Occurred()) return;

    search->key_count = PyTuple_Size(given_keys);
    search->keys = borrow_memory(loans, search->key_count, sizeof(KeyBlock));
    search->rows = ANY_LENGTH;
    for (Py_ssize_t at = 0; at < search->key_count && !PyErr_Occurred(); at++) {
        borrow_key(loans, PyTuple_GetItem(given_keys, at), search->rows, &search->keys[at].key);
        search->rows = length_of(search->keys[at].key.values);
    }
    search->lines = borrow_optional(loans, given_lines, "lines", "iu", search->rows);
    search->weights = borrow_optional(loans, given_weights, "weights", "fiu", search->rows);

    search->grids = key->length;
    search->key = (const int64_t *)key->start;
    search->low = (const uint64_t *)low->start;
    search->shift = (const uint64_t *)shift->start;
    search->first = (const int64_t *)first->start;
    search->verdict = (const int32_t *)verdict->start;
    search->decided = verdict->length;
    search->cells = search->first[search->grids];
    check_grids(search);
}

static void read_all_keys(const Search *search, Py_ssize_t start, int rows) {
    for (KeyBlock *own = search->keys; own < search->keys + search->key_count; own++) {
        read_keys(&own->key, start, rows, own->block);
    }
}

static inline const uint64_t *keys_for(const Search *search, uint32_t grid) {
    return search->keys[search->key[grid]].block;
}

/* The cells of a block of rows that are all in grid 0, which is the usual start. False if a key is outside it. */
WIDE static bool first_cells(const Search *search, const uint64_t *restrict keys, int rows, uint32_t *restrict cells) {
    const uint64_t low = search->low[0], shift = search->shift[0], last = (uint64_t)search->first[1] - 1;
    uint64_t outside = 0;
    for (int i = 0; i < rows; i++) {
        uint64_t cell = (keys[i] - low) >> shift;
        outside |= cell | (last - cell); /* One of them has the top bit set if the cell is past the last. */
        cells[i] = (uint32_t)cell;
    }
    return outside >> 63 == 0;
}

static void
look_up_verdicts(const int32_t *restrict table, const uint32_t *restrict cells, int rows, int32_t *restrict found) {
    UNROLLED
    for (int i = 0; i < rows; i++) found[i] = table[cells[i]];
}

/* List the rows whose verdict is negative. Few are, so they are first looked for a handful at a time. */
static int find_negative(const int32_t *restrict verdicts, int rows, uint16_t *restrict found) {
    enum { HANDFUL = 8 };
    uint16_t starts[BLOCK / HANDFUL + 1];
    int handfuls = 0;
    int start = 0;
    for (; start + HANDFUL <= rows; start += HANDFUL) {
        uint64_t pairs[HANDFUL / 2];
        memcpy(pairs, verdicts + start, sizeof pairs);
        starts[handfuls] = (uint16_t)start;
        handfuls += ((pairs[0] | pairs[1] | pairs[2] | pairs[3]) & UINT64_C(0x8000000080000000)) != 0;
    }
    starts[handfuls++] = (uint16_t)start;

    int count = 0;
    for (int at = 0; at < handfuls; at++) {
        for (int i = starts[at]; i < starts[at] + HANDFUL && i < rows; i++) {
            found[count] = (uint16_t)i;
            count += verdicts[i] < 0;
        }
    }
    return count;
}

/* Follow a block of rows from grid to grid. Each gets its verdict, or -1 and a place in `open`. False if a key is
   outside its grid, or if a verdict does not point to a later grid. */
static bool descend(const Search *search, Py_ssize_t start, int rows, int32_t *restrict verdicts, Open *open) {
    uint16_t waiting[BLOCK];
    uint32_t grid_of[BLOCK];
    int count = 0;
    read_all_keys(search, start, rows);
    if (!search->lines && search->first[1] <= search->decided) {
        uint32_t cells[BLOCK];
        if (!first_cells(search, keys_for(search, 0), rows, cells)) return false;
        look_up_verdicts(search->verdict, cells, rows, verdicts);
        count = find_negative(verdicts, rows, waiting);
        for (int at = 0; at < count; at++) grid_of[waiting[at]] = (uint32_t)~verdicts[waiting[at]];
    } else {
        memset(grid_of, 0, sizeof grid_of);
        if (search->lines && !read_indices(search->lines, start, rows, 0, search->grids, grid_of)) return false;
        for (; count < rows; count++) waiting[count] = (uint16_t)count;
    }

    int opened = 0;
    while (count) {
        int still = 0;
        for (int at = 0; at < count; at++) {
            int row = waiting[at];
            uint32_t grid = grid_of[row];
            if (grid >= search->grids) return false;
            uint64_t key = keys_for(search, grid)[row];
            uint64_t offset = (key - search->low[grid]) >> search->shift[grid];
            if (offset >= (uint64_t)(search->first[grid + 1] - search->first[grid])) return false;
            int64_t cell = search->first[grid] + (int64_t)offset;
            if (cell >= search->decided) {
                verdicts[row] = -1;
                open->row[opened] = (uint16_t)row;
                open->cell[opened] = (uint32_t)(cell - search->decided);
                open->key[opened++] = key;
                continue;
            }
            int32_t verdict = search->verdict[cell];
            if ((uint32_t)~verdict <= grid) return false;
            verdicts[row] = verdict;
            grid_of[row] = (uint32_t)~verdict;
            waiting[still] = (uint16_t)row;
            still += verdict < 0;
        }
        count = still;
    }
    open->count = opened;
    return true;
}

PyObject *loop_verdicts(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *grids, *rows, *given_verdicts;
    if (!PyArg_ParseTuple(arguments, "OOO", &grids, &rows, &given_verdicts)) return NULL;
    Loans loans = {0};
    Search search = {0};
    borrow_search(&loans, grids, rows, &search);
    const Array *verdicts = borrow_output(&loans, given_verdicts, "verdicts", "i4", search.rows);
    if (PyErr_Occurred()) return finish(&loans, NULL);

    bool is_sound = true;
    Py_BEGIN_ALLOW_THREADS
    Open open;
    for (Py_ssize_t start = 0; is_sound && start < search.rows; start += BLOCK) {
        is_sound = descend(&search, start, block_rows(start, search.rows), (int32_t *)verdicts->start + start, &open);
    }
    Py_END_ALLOW_THREADS
    return finish_loop(&loans, is_sound, "a key", NULL);
}

PyObject *loop_open_rows(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *grids, *rows, *given_found;
    if (!PyArg_ParseTuple(arguments, "OOO", &grids, &rows, &given_found)) return NULL;
    Loans loans = {0};
    Search search = {0};
    borrow_search(&loans, grids, rows, &search);
    const Array *found = borrow_output(&loans, given_found, "found", "i8", search.rows);
    if (PyErr_Occurred()) return finish(&loans, NULL);

    bool is_sound = true;
    Py_ssize_t count = 0;
    Py_BEGIN_ALLOW_THREADS
    Open open;
    int32_t verdicts[BLOCK];
    for (Py_ssize_t start = 0; is_sound && start < search.rows; start += BLOCK) {
        is_sound = descend(&search, start, block_rows(start, search.rows), verdicts, &open);
        for (int at = 0; is_sound && at < open.count; at++) ((int64_t *)found->start)[count++] = start + open.row[at];
    }
    Py_END_ALLOW_THREADS
    return finish_loop(&loans, is_sound, "a key", PyLong_FromSsize_t(count));
}

/* OpenCells of grids.py. All but `rows` may be NULL. */
typedef struct {
    uint64_t *rows;
    double *weight;
    uint64_t *low;
    uint64_t *high;
} Counts;

static void add_rows(Counts counts, const uint32_t *cells, const uint64_t *keys, const double *weights, int rows) {
    if (counts.low) {
        UNROLLED
        for (int i = 0; i < rows; i++) {
            uint32_t cell = cells[i];
            uint64_t key = keys[i], low = counts.low[cell];
            /* Most rows repeat their cell's only key. */
            if (counts.rows[cell]++ && key == low) continue;
            uint64_t high = counts.high[cell];
            counts.low[cell] = key < low ? key : low;
            counts.high[cell] = key > high ? key : high;
        }
    } else {
        count_indices(cells, rows, counts.rows);
    }
    if (weights) weigh_indices(cells, weights, rows, counts.weight);
}

static bool count_block(const Search *search, Py_ssize_t start, int rows, Counts counts) {
    Open open;
    double scratch[BLOCK];
    const double *weights = search->weights ? read_doubles(search->weights, NULL, start, rows, scratch) : NULL;
    if (!search->lines && search->decided == 0) {
        read_all_keys(search, start, rows);
        const uint64_t *keys = keys_for(search, 0);
        if (!first_cells(search, keys, rows, open.cell)) return false;
        add_rows(counts, open.cell, keys, weights, rows);
        return true;
    }

    int32_t verdicts[BLOCK];
    double open_weights[BLOCK];
    if (!descend(search, start, rows, verdicts, &open)) return false;
    for (int at = 0; weights && at < open.count; at++) open_weights[at] = weights[open.row[at]];
    add_rows(counts, open.cell, open.key, weights ? open_weights : NULL, open.count);
    return true;
}

PyObject *loop_count_cells(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *grids, *rows, *given[4];
    if (!PyArg_ParseTuple(arguments, "OO(OOOO)", &grids, &rows, &given[0], &given[1], &given[2], &given[3]))
        return NULL;
    Loans loans = {0};
    Search search = {0};
    borrow_search(&loans, grids, rows, &search);
    if (PyErr_Occurred()) return finish(&loans, NULL);
    Py_ssize_t cells = (Py_ssize_t)(search.cells - search.decided);
    const Array *count = borrow_output(&loans, given[0], "rows", "i8", cells);
    const Array *weight = search.weights ? borrow_output(&loans, given[1], "weight", "f8", cells) : NULL;
    const Array *low = borrow_output(&loans, given[2], "low", "u8", ANY_LENGTH);
    const Array *high = borrow_output(&loans, given[3], "high", "u8", length_of(low));
    if (length_of(low) && length_of(low) != cells) refuse("low must be empty, or have an entry for each open cell");
    if (PyErr_Occurred()) return finish(&loans, NULL);

    Counts counts = {
        (uint64_t *)count->start,
        weight ? (double *)weight->start : NULL,
        low->length ? (uint64_t *)low->start : NULL,
        high->length ? (uint64_t *)high->start : NULL,
    };
    bool is_sound = true;
    Py_BEGIN_ALLOW_THREADS
    for (Py_ssize_t start = 0; is_sound && start < search.rows; start += BLOCK) {
        is_sound = count_block(&search, start, block_rows(start, search.rows), counts);
    }
    Py_END_ALLOW_THREADS
    return finish_loop(&loans, is_sound, "a key", NULL);
}
