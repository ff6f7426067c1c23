#include "arrays.h"

/* The most labels, which is what a code of one byte can tell apart. With so few, the table stays nearly empty. */
#define MOST_LABELS 127
#define SLOT_BITS 10
#define SLOTS (1 << SLOT_BITS)

/* The first bytes of a text, padded with zeros. Most labels fit, so they are compared as two words. */
#define HEAD 16

typedef struct {
    uint64_t head[2];
    int64_t length;
    const uint8_t *bytes;
} Text;

typedef struct {
    int8_t slots[SLOTS]; /* Each holds the code of a label, or -1. */
    Text labels[MOST_LABELS];
    int count;
} Dictionary;

/* Arrow's buffers. Row i has the bytes from offset i up to offset i + 1. */
typedef struct {
    const Array *offsets;
    const Array *bytes;
    const Array *valid; /* A bit for each row, or NULL. */
    Py_ssize_t first_bit;
} Texts;

typedef enum { ENCODED, TOO_MANY, DAMAGED } Outcome;

/* From HEAD - n on, this is a mask for the first n bytes. */
static const uint8_t MASKS[2 * HEAD] = {255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255};

static inline Text text_at(const uint8_t *bytes, int64_t length, int64_t readable) {
    Text text = {{0, 0}, length, bytes};
    uint8_t padded[HEAD];
    if (readable < HEAD) {
        memset(padded, 0, HEAD);
        if (length) memcpy(padded, bytes, (size_t)length);
        bytes = padded;
    }
    const uint8_t *masks = MASKS + HEAD - (length < HEAD ? length : HEAD);
    for (int half = 0; half < 2; half++) {
        uint64_t word, mask;
        memcpy(&word, bytes + 8 * half, 8);
        memcpy(&mask, masks + 8 * half, 8);
        text.head[half] = word & mask;
    }
    return text;
}

static inline uint32_t slot_of(Text text) {
    uint64_t mixed = text.head[0] + text.head[1] * UINT64_C(0xC2B2AE3D27D4EB4F) + (uint64_t)text.length;
    if (text.length > HEAD) { /* Long labels often differ only at their ends. */
        uint64_t tail;
        memcpy(&tail, text.bytes + text.length - 8, 8);
        mixed += (tail ^ tail >> 32) * UINT64_C(0x165667B19E3779F9);
    }
    return (uint32_t)((mixed * UINT64_C(0x9E3779B97F4A7C15)) >> (64 - SLOT_BITS));
}

static inline bool is_same(const Text *label, Text text) {
    if ((label->head[0] ^ text.head[0]) | (label->head[1] ^ text.head[1]) | (uint64_t)(label->length ^ text.length)) {
        return false;
    }
    return text.length <= HEAD || !memcmp(label->bytes + HEAD, text.bytes + HEAD, (size_t)(text.length - HEAD));
}

static Outcome encode_rows(const Texts *texts, Dictionary *dictionary, int8_t *restrict codes, int64_t *firsts) {
    const Py_ssize_t length = texts->offsets->length - 1;
    const uint8_t *bytes = (const uint8_t *)texts->bytes->start;
    const uint64_t size = (uint64_t)texts->bytes->length;
    const uint8_t *valid = texts->valid ? (const uint8_t *)texts->valid->start : NULL;
    const size_t first_bit = (size_t)texts->first_bit;
    uint64_t scratch[BLOCK + 1];
    for (Py_ssize_t start = 0; start < length; start += BLOCK) {
        int rows = block_rows(start, length);
        const uint64_t *offsets = read_words(texts->offsets, start, rows + 1, scratch);
        for (int i = 0; i < rows; i++) {
            size_t bit = first_bit + (size_t)(start + i);
            if (valid && !(valid[bit / 8] >> bit % 8 & 1)) {
                codes[start + i] = -1;
                continue;
            }
            uint64_t from = offsets[i], to = offsets[i + 1];
            if (from > to || to > size) return DAMAGED;
            Text text = text_at(bytes + from, (int64_t)(to - from), (int64_t)(size - from));

            uint32_t slot = slot_of(text);
            int code;
            while ((code = dictionary->slots[slot]) >= 0 && !is_same(&dictionary->labels[code], text)) {
                slot = (slot + 1) % SLOTS;
            }
            if (code < 0) {
                if (dictionary->count == MOST_LABELS) return TOO_MANY;
                code = dictionary->count++;
                dictionary->slots[slot] = (int8_t)code;
                dictionary->labels[code] = text;
                firsts[code] = start + i;
            }
            codes[start + i] = (int8_t)code;
        }
    }
    return ENCODED;
}

PyObject *loop_encode_text(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *given_offsets, *given_bytes, *given_valid, *given_codes, *given_firsts;
    Texts texts = {0};
    if (!PyArg_ParseTuple(
            arguments, "OOOnOO", &given_offsets, &given_bytes, &given_valid, &texts.first_bit, &given_codes,
            &given_firsts
        )) {
        return NULL;
    }
    Loans loans = {0};
    const Array *codes = borrow_output(&loans, given_codes, "codes", "i1", ANY_LENGTH);
    const Array *firsts = borrow_output(&loans, given_firsts, "firsts", "i8", MOST_LABELS);
    texts.offsets = borrow(&loans, given_offsets, "offsets", "i", length_of(codes) + 1);
    texts.bytes = borrow_table(&loans, given_bytes, "bytes", "u1", ANY_LENGTH);
    if (given_valid != Py_None) texts.valid = borrow_table(&loans, given_valid, "valid", "u1", ANY_LENGTH);
    if (PyErr_Occurred()) return finish(&loans, NULL);
    if (texts.first_bit < 0 || (texts.valid && texts.first_bit > 8 * texts.valid->length - codes->length)) {
        refuse("valid has fewer bits than there are rows");
        return finish(&loans, NULL);
    }

    Dictionary dictionary = {.count = 0};
    memset(dictionary.slots, -1, sizeof dictionary.slots);
    Outcome outcome;
    Py_BEGIN_ALLOW_THREADS
    outcome = encode_rows(&texts, &dictionary, (int8_t *)codes->start, (int64_t *)firsts->start);
    Py_END_ALLOW_THREADS
    if (outcome == DAMAGED) PyErr_SetString(PyExc_IndexError, "the offsets of the texts are out of range");
    return finish(&loans, outcome == ENCODED ? PyLong_FromLong(dictionary.count) : NULL);
}
