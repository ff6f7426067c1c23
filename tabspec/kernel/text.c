#include "arrays.h"

/* The most labels, which is what a code of one byte can tell apart. With so few, the slots stay nearly empty. */
#define MOST_LABELS 127
#define SLOT_BITS 10
#define SLOTS (1 << SLOT_BITS)

/* A text is known by a print of this many bytes. A shorter one is its own print: its bytes, zeros, and its length in
   the last byte. A longer one has its first and last bytes there, and has to be compared in full as well. */
#define PRINT 16
#define LONG 255

typedef struct {
    uint64_t words[2];
} Print;

typedef struct {
    Print prints[SLOTS]; /* An empty slot has all bits set, and a code of -1. */
    int8_t codes[SLOTS];
    const uint8_t *texts[MOST_LABELS];
    uint64_t lengths[MOST_LABELS];
    int count;
    Print masks[PRINT]; /* For a short text of each length: its bytes, and its length in place. */
    Print tails[PRINT];
} Dictionary;

/* Arrow's buffers. Row i has the bytes from offset i up to offset i + 1. */
typedef struct {
    const Array *offsets;
    const Array *bytes;
    const Array *valid; /* A bit for each row, or NULL. */
    Py_ssize_t first_bit;
} Texts;

/* What code_of gives in place of a code. */
enum { TOO_MANY = -2, DAMAGED = -3 };

static void clear(Dictionary *dictionary) {
    memset(dictionary->prints, 255, sizeof dictionary->prints);
    memset(dictionary->codes, -1, sizeof dictionary->codes);
    for (int length = 0; length < PRINT; length++) {
        memset(&dictionary->masks[length], 255, (size_t)length);
        ((uint8_t *)&dictionary->tails[length])[PRINT - 1] = (uint8_t)length;
    }
}

static inline uint32_t slot_of(Print print) {
    uint64_t mixed = print.words[0] ^ (print.words[1] << 29 | print.words[1] >> 35);
    return (uint32_t)((mixed * UINT64_C(0x9E3779B97F4A7C15)) >> (64 - SLOT_BITS));
}

static inline bool is_same(Print one, Print other) {
    return one.words[0] == other.words[0] && one.words[1] == other.words[1];
}

/* Of a short text that is followed by enough bytes to read a whole print. */
static inline Print short_print(const Dictionary *dictionary, const uint8_t *text, uint64_t length) {
    Print print;
    memcpy(&print, text, PRINT);
    print.words[0] &= dictionary->masks[length].words[0];
    print.words[1] = (print.words[1] & dictionary->masks[length].words[1]) | dictionary->tails[length].words[1];
    return print;
}

static Print any_print(const Dictionary *dictionary, const uint8_t *text, uint64_t length, uint64_t readable) {
    uint8_t bytes[PRINT] = {0};
    if (length < PRINT && readable >= PRINT) return short_print(dictionary, text, length);
    if (length < PRINT) {
        if (length) memcpy(bytes, text, (size_t)length);
        return short_print(dictionary, bytes, length);
    }
    Print print;
    memcpy(&print.words[0], text, 8);
    memcpy(&print.words[1], text + length - 8, 8);
    print.words[0] += length + ((uint64_t)text[length - 1] << 40); /* The mark is about to take that byte's place. */
    ((uint8_t *)&print)[PRINT - 1] = LONG;
    return print;
}

static inline bool is_null(const Texts *texts, Py_ssize_t row) {
    size_t bit = (size_t)(texts->first_bit + row);
    return texts->valid && !((uint8_t)texts->valid->start[bit / 8] >> bit % 8 & 1);
}

/* The code of any row. A new label is entered. */
static int
code_of(const Texts *texts, Py_ssize_t row, const uint64_t *offsets, Dictionary *dictionary, int64_t *firsts) {
    const uint64_t from = offsets[0], to = offsets[1], size = (uint64_t)texts->bytes->length;
    if (is_null(texts, row)) return -1;
    if (from > to || to > size) return DAMAGED;
    const uint8_t *text = (const uint8_t *)texts->bytes->start + from;
    const uint64_t length = to - from;
    const Print print = any_print(dictionary, text, length, size - from);

    uint32_t slot = slot_of(print);
    for (int code; (code = dictionary->codes[slot]) >= 0; slot = (slot + 1) % SLOTS) {
        if (!is_same(dictionary->prints[slot], print)) continue;
        if (length < PRINT) return code;
        if (dictionary->lengths[code] == length && !memcmp(dictionary->texts[code], text, (size_t)length)) return code;
    }
    if (dictionary->count == MOST_LABELS) return TOO_MANY;
    int code = dictionary->count++;
    dictionary->prints[slot] = print;
    dictionary->codes[slot] = (int8_t)code;
    dictionary->texts[code] = text;
    dictionary->lengths[code] = length;
    firsts[code] = row;
    return code;
}

/* From row `i` of a block on, as long as each text is short and in its first slot. Returns the row that is not. */
static int encode_usual(
    const Dictionary *dictionary, const Array *bytes, const uint64_t *offsets, int i, int rows, int8_t *restrict codes
) {
    if (bytes->length < PRINT) return i;
    const uint8_t *start = (const uint8_t *)bytes->start;
    const uint64_t last = (uint64_t)bytes->length - PRINT;
    for (; i < rows; i++) {
        uint64_t from = offsets[i], length = offsets[i + 1] - from;
        if (length >= PRINT || from > last) break;
        Print print = short_print(dictionary, start + from, length);
        uint32_t slot = slot_of(print);
        if (!is_same(dictionary->prints[slot], print)) break;
        codes[i] = dictionary->codes[slot];
    }
    return i;
}

/* 0, TOO_MANY or DAMAGED. */
static int encode_rows(const Texts *texts, Dictionary *dictionary, int8_t *codes, int64_t *firsts) {
    const Py_ssize_t length = texts->offsets->length - 1;
    uint64_t scratch[BLOCK + 1];
    for (Py_ssize_t start = 0; start < length; start += BLOCK) {
        int rows = block_rows(start, length);
        const uint64_t *offsets = read_words(texts->offsets, start, rows + 1, scratch);
        for (int i = 0; (i = encode_usual(dictionary, texts->bytes, offsets, i, rows, codes + start)) < rows; i++) {
            int code = code_of(texts, start + i, offsets + i, dictionary, firsts);
            if (code < -1) return code;
            codes[start + i] = (int8_t)code;
        }
    }
    /* A null may have passed for a label, since Arrow lets it have any bytes. Most bytes of the bitmap have none. */
    for (Py_ssize_t row = 0; texts->valid && row < length; row++) {
        Py_ssize_t bit = texts->first_bit + row;
        if ((uint8_t)texts->valid->start[bit / 8] == 255) {
            row += 7 - bit % 8;
        } else if (is_null(texts, row)) {
            codes[row] = -1;
        }
    }
    return 0;
}

PyObject *loop_encode_text(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *offsets, *bytes, *valid, *given_codes, *given_firsts;
    Texts texts = {0};
    if (!unpack(arguments, "OOOnOO", &offsets, &bytes, &valid, &texts.first_bit, &given_codes, &given_firsts))
        return NULL;
    Loans loans = {0};
    const Array *codes = borrow_output(&loans, given_codes, "codes", "i1", ANY_LENGTH);
    const Array *firsts = borrow_output(&loans, given_firsts, "firsts", "i8", MOST_LABELS);
    texts.offsets = borrow(&loans, offsets, "offsets", "i", length_of(codes) + 1);
    texts.bytes = borrow_table(&loans, bytes, "bytes", "u1", ANY_LENGTH);
    if (valid != Py_None) texts.valid = borrow_table(&loans, valid, "valid", "u1", ANY_LENGTH);
    if (texts.first_bit < 0 || (texts.valid && texts.first_bit > 8 * texts.valid->length - length_of(codes))) {
        refuse("valid has fewer bits than there are rows");
    }
    Dictionary *dictionary = borrow_memory(&loans, 1, sizeof(Dictionary));
    if (PyErr_Occurred()) return finish(&loans, NULL);

    int outcome;
    Py_BEGIN_ALLOW_THREADS
    clear(dictionary);
    outcome = encode_rows(&texts, dictionary, (int8_t *)codes->start, (int64_t *)firsts->start);
    Py_END_ALLOW_THREADS
    return finish_loop(
        &loans, outcome != DAMAGED, "an offset", outcome == 0 ? PyLong_FromLong(dictionary->count) : NULL
    );
}
