#include "inspect.h"
#include "view.h"
#include "../streams/number.h"
#include "../streams/output.h"
#include "../support/state.h"

#include <stdlib.h>
#include <string.h>

static void put_text(const char *text) {
    bf_put_bytes(text, (int64_t)strlen(text));
}

static void write_position(bf_writer *write_text) {
    const bf_listed_cell pointer = bf_pointer_cell();
    bf_write_point(write_text, &pointer.at);
    bf_free(pointer.at.parts);
}

BF_API void bf_show_position(void) {
    put_text("[");
    write_position(put_text);
    put_text("]\n");
}

BF_API void bf_show_cell(int64_t value) {
    put_text("{");
    write_position(put_text);
    put_text("=");
    put_text(bf_decimal((char[BF_DECIMAL_BYTES]){0}, (uint64_t)value, bf_cell_bytes));
    put_text("}\n");
}

static void trace_unless_zero(const char *label, int64_t number) {
    if (number == 0) return;
    bf_report_by_lines(label);
    bf_write_number(bf_report_by_lines, number, 0);
}

BF_API void bf_trace(int64_t line, int64_t column, int64_t command, int64_t value) {
    bf_write_number(bf_report_by_lines, line, 0);
    trace_unless_zero(":", column);
    bf_report_by_lines((const char[]){' ', (char)command, ' ', '\0'});
    write_position(bf_report_by_lines);
    bf_report_by_lines(" = ");
    bf_report_by_lines(bf_cell_text((char[BF_DECIMAL_BYTES]){0}, (uint64_t)value));
    trace_unless_zero(", axis ", bf_registers.axis);
    trace_unless_zero(", level ", bf_level);
    bf_report_by_lines("\n");
}
