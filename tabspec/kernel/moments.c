#include "arrays.h"

/* Columns that are summed together, as one vector. Waiting for a group's sums takes as long for four as for one. */
#define LANES 4

/* A group's sums go into its totals after so many rows. That bounds the rounding, even if the origin is an outlier. */
#define STRETCH 512

/* They also do before a row that outweighs one of theirs so many times, as a light origin may be far from the mean. */
#define OUTWEIGHS 4096

/* Of a group's latest rows. Values are summed as their distances from the first of them, the origin. */
typedef struct {
    double origin[LANES];
    double known[LANES];
    double distances[LANES];
    double squares[LANES];
} Sums;

/* What weights add to that. It stands apart so that the sums of a group are just two lines of the cache. */
typedef struct {
    double missing[LANES];
    double squared_weights[LANES];
    double lightest;
    double padding[LANES - 1];
} WeightSums;

/* The fields of GroupSums in moments.py, in their order. */
enum { KNOWN, MISSING, MEAN, SQUARES, SQUARED_WEIGHTS, STATISTICS };

typedef struct {
    Sums *sums;
    WeightSums *weight_sums; /* NULL without weights. */
    uint32_t *rows;          /* In each group's sums. */
    double *totals;          /* By column, then by statistic, then by group. */
    Py_ssize_t groups;
    int columns;
} Summing;

/* Move a group's sums into its totals, by the same rule as Moments.__add__. */
static void settle(const Summing *summing, uint32_t group) {
    Sums *sums = &summing->sums[group];
    WeightSums *more = summing->weight_sums ? &summing->weight_sums[group] : NULL;
    const Py_ssize_t step = summing->groups;
    for (int lane = 0; lane < summing->columns; lane++) {
        double *total = summing->totals + lane * STATISTICS * step + group;
        double known = sums->known[lane];
        total[MISSING * step] += more ? more->missing[lane] : summing->rows[group] - known;
        if (!(known > 0)) continue;

        double shift = sums->distances[lane] / known;
        double mean = sums->origin[lane] + shift;
        double squares = sums->squares[lane] - shift * sums->distances[lane];
        if (!(squares > 0)) squares = sums->squares[lane] == INFINITY ? INFINITY : 0;
        double before = total[KNOWN * step];
        double apart = mean - total[MEAN * step];
        double lighter = known < before ? known : before, heavier = known < before ? before : known;
        double moved = apart * (lighter / (before + known));
        total[KNOWN * step] += known;
        total[MEAN * step] = known < before ? total[MEAN * step] + moved : mean - moved;
        total[SQUARES * step] += squares + (before > 0 ? moved * (apart * heavier) : 0);
        if (more) total[SQUARED_WEIGHTS * step] += more->squared_weights[lane];
    }
    memset(sums, 0, sizeof(Sums));
    if (more) memset(more, 0, sizeof(WeightSums));
    summing->rows[group] = 0;
}

WIDE static void add_block(const Summing *summing, const double *const *columns, const uint32_t *groups, int rows) {
    const double *first = columns[0], *second = columns[1], *third = columns[2], *fourth = columns[3];
    Sums *all = summing->sums;
    uint32_t *rows_in = summing->rows;
    for (int i = 0; i < rows; i++) {
        Sums *sums = &all[groups[i]];
        const double values[LANES] = {first[i], second[i], third[i], fourth[i]};
        AS_VECTOR
        for (int lane = 0; lane < LANES; lane++) {
            double value = values[lane], known = sums->known[lane], earlier = sums->origin[lane];
            bool is_number = value == value; /* Only NaN fails. moments.py sees to the infinities. */
            double origin = known > 0 ? earlier : value;
            double distance = is_number ? value - origin : 0;
            sums->origin[lane] = origin;
            sums->known[lane] = known + (is_number ? 1 : 0);
            sums->distances[lane] += distance;
            sums->squares[lane] += distance * distance;
        }
        if (++rows_in[groups[i]] == STRETCH) settle(summing, groups[i]);
    }
}

WIDE static void add_weighted_block(
    const Summing *summing, const double *const *columns, const uint32_t *groups, const double *weights, double unit,
    int rows
) {
    const double *first = columns[0], *second = columns[1], *third = columns[2], *fourth = columns[3];
    Sums *all = summing->sums;
    WeightSums *all_more = summing->weight_sums;
    uint32_t *rows_in = summing->rows;
    for (int i = 0; i < rows; i++) {
        Sums *sums = &all[groups[i]];
        const double values[LANES] = {first[i], second[i], third[i], fourth[i]};
        WeightSums *more = &all_more[groups[i]];
        const double weight = weights[i];
        if (weight > OUTWEIGHS * more->lightest) {
            settle(summing, groups[i]);
            more->lightest = weight;
        }
        more->lightest = weight < more->lightest ? weight : more->lightest;
        const double squared_weight = (weight / unit) * (weight / unit);
        AS_VECTOR
        for (int lane = 0; lane < LANES; lane++) {
            double value = values[lane], known = sums->known[lane], earlier = sums->origin[lane];
            bool is_number = value == value;
            double origin = known > 0 ? earlier : value;
            double distance = is_number ? value - origin : 0;
            double counted = is_number ? weight : 0;
            sums->origin[lane] = origin;
            sums->known[lane] = known + counted;
            sums->distances[lane] += weight * distance;
            sums->squares[lane] += weight * distance * distance;
            more->missing[lane] += weight - counted;
            more->squared_weights[lane] += is_number ? squared_weight : 0;
        }
        if (++rows_in[groups[i]] == STRETCH) settle(summing, groups[i]);
    }
}

typedef struct {
    const Array *values[LANES];
    const Array *absent[LANES];
    const Array *groups;
    const Array *weights;
    double unit;
} Rows;

/* False if a group is out of range. */
static bool add_rows(const Summing *summing, const Rows *given) {
    double scratch[LANES + 1][BLOCK];
    uint32_t groups[BLOCK];
    for (Py_ssize_t start = 0; start < given->groups->length; start += BLOCK) {
        int rows = block_rows(start, given->groups->length);
        if (!read_indices(given->groups, start, rows, 0, summing->groups, groups)) return false;
        const double *columns[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            bool is_spare = lane >= summing->columns;
            columns[lane] = is_spare
                                ? columns[0]
                                : read_doubles(given->values[lane], given->absent[lane], start, rows, scratch[lane]);
        }
        if (given->weights) {
            const double *weights = read_doubles(given->weights, NULL, start, rows, scratch[LANES]);
            add_weighted_block(summing, columns, groups, weights, given->unit, rows);
        } else {
            add_block(summing, columns, groups, rows);
        }
    }
    for (Py_ssize_t group = 0; group < summing->groups; group++) {
        if (summing->rows[group]) settle(summing, (uint32_t)group);
    }
    return true;
}

PyObject *loop_moments(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *given_columns, *given_groups, *given_weights, *given_totals;
    Rows rows = {0};
    int groups;
    if (!PyArg_ParseTuple(
            arguments, "O!OiOdO", &PyTuple_Type, &given_columns, &given_groups, &groups, &given_weights, &rows.unit,
            &given_totals
        )) {
        return NULL;
    }
    Py_ssize_t columns = PyTuple_Size(given_columns);
    if (columns < 1 || columns > LANES || groups < 0) refuse("there must be 1 to 4 columns, and 0 or more groups");

    Loans loans = {0};
    rows.groups = borrow(&loans, given_groups, "groups", "iu", ANY_LENGTH);
    rows.weights = borrow_optional(&loans, given_weights, "weights", "fiu", length_of(rows.groups));
    for (int lane = 0; lane < columns && !PyErr_Occurred(); lane++) {
        PyObject *values, *absent;
        if (!unpack(PyTuple_GetItem(given_columns, lane), "OO", &values, &absent)) break;
        rows.values[lane] = borrow(&loans, values, "values", "fiu", rows.groups->length);
        rows.absent[lane] = borrow_optional(&loans, absent, "absent", "b", rows.groups->length);
    }
    const Array *totals = borrow_output(&loans, given_totals, "totals", "f8", columns * STATISTICS * groups);
    size_t bytes_per_group = sizeof(Sums) + (rows.weights ? sizeof(WeightSums) : 0) + sizeof(uint32_t);
    Sums *sums = borrow_memory(&loans, groups, bytes_per_group);
    if (PyErr_Occurred()) return finish(&loans, NULL);

    WeightSums *weight_sums = (WeightSums *)(sums + groups);
    Summing summing = {
        .sums = sums,
        .weight_sums = rows.weights ? weight_sums : NULL,
        .rows = (uint32_t *)(weight_sums + (rows.weights ? groups : 0)),
        .totals = (double *)totals->start,
        .groups = groups,
        .columns = (int)columns,
    };

    bool is_sound;
    Py_BEGIN_ALLOW_THREADS
    is_sound = add_rows(&summing, &rows);
    Py_END_ALLOW_THREADS
    return finish_loop(&loans, is_sound, "a group", NULL);
}
