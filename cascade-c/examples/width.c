// A width, its derivatives and a decay table, from C.

#include <stdio.h>
#include <stdlib.h>

#include "cascade.h"

static void check(CascadeStatus status) {
    if (status != CASCADE_STATUS_OK) {
        fprintf(stderr, "error: %s\n", cascade_message());
        exit(EXIT_FAILURE);
    }
}

static void print_and_free(CascadeTexts *warnings) {
    size_t count;
    check(cascade_texts_count(warnings, &count));
    for (size_t index = 0; index < count; index++) {
        const char *warning;
        check(cascade_texts_get(warnings, index, &warning));
        fprintf(stderr, "warning: %s\n", warning);
    }
    cascade_texts_free(warnings);
}

static void print_width(const CascadeModel *model, const CascadeParams *params) {
    CascadeProcess *decay;
    check(cascade_process_new(model, "H -> Z* Z*, Z* -> l l", &decay));

    const char *names[] = {"m_h", "m_z"};
    CascadeWidth width;
    double derivatives[2];
    check(cascade_process_gradient(decay, params, NULL, names, 2, &width, derivatives));
    printf("H -> 4 l: %.4e GeV, with the error %.0e\n", width.value, width.error);
    printf("by m_h: %.4e, by m_z: %.4e\n", derivatives[0], derivatives[1]);

    CascadeTexts *warnings;
    check(cascade_process_warnings(decay, params, NULL, &warnings));
    print_and_free(warnings);
    cascade_process_free(decay);
}

static void print_table(const CascadeModel *model, const CascadeParams *params) {
    CascadeTable *table;
    check(cascade_table_new(model, "t", params, NULL, NULL, 0, &table));

    CascadeTotal total;
    check(cascade_table_total(table, &total));
    printf("t: %.4f GeV\n", total.width.value);
    for (size_t index = 0; index < total.channel_count; index++) {
        CascadeChannel channel;
        check(cascade_table_channel(table, index, &channel));
        printf("  %.4e  %s\n", channel.branching_ratio, channel.daughters);
    }

    CascadeTexts *warnings;
    check(cascade_table_warnings(table, &warnings));
    print_and_free(warnings);
    cascade_table_free(table);
}

int main(void) {
    CascadeModel *model;
    CascadeParams *params;
    check(cascade_model_standard(&model));
    check(cascade_params_new(model, &params));
    check(cascade_params_set(params, "m_h", 125.2));

    print_width(model, params);
    print_table(model, params);

    cascade_params_free(params);
    cascade_model_free(model);
    return EXIT_SUCCESS;
}
