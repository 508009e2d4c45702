// The numbers, the statuses and the refusals of the C interface. The argument is a file that it may write.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cascade.h"

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define OK(call) EXPECT((call) == CASCADE_STATUS_OK)
#define FAILS(call, status, words) EXPECT((call) == CASCADE_STATUS_##status && strstr(cascade_message(), words))
#define REFUSES_NULL(call) FAILS(call, NULL_POINTER, "is NULL")

static void expect(bool holds, const char *condition, int line) {
    if (!holds) {
        fprintf(stderr, "line %d: %s\nthe last message: %s\n", line, condition, cascade_message());
        exit(EXIT_FAILURE);
    }
}

static bool is_close(double value, double expected, double tolerance) {
    return fabs(value - expected) <= tolerance * fabs(expected);
}

// Whether one of the texts has these words. It releases them.
static bool mention(CascadeTexts *texts, const char *words) {
    size_t count = 0;
    bool is_found = false;
    OK(cascade_texts_count(texts, &count));
    for (size_t index = 0; index < count; index++) {
        const char *text = "";
        OK(cascade_texts_get(texts, index, &text));
        is_found |= strstr(text, words) != NULL;
    }
    cascade_texts_free(texts);
    return is_found;
}

static CascadeModel *sm;
static CascadeProcess *top;

static CascadeParams *defaults(void) {
    CascadeParams *params;
    OK(cascade_params_new(sm, &params));
    return params;
}

static double top_width(const CascadeParams *params, const CascadeOptions *options) {
    CascadeWidth width;
    OK(cascade_process_width(top, params, options, &width));
    return width.value;
}

// A scalar decays to massless fermions with the width y^2 m / 8 pi.
static void handles_outlive_their_model_and_give_the_textbook_width(void) {
    CascadeModel *model;
    CascadeParams *params;
    CascadeProcess *decay;
    CascadeTable *table;
    const char *names[] = {"y", "m"};
    OK(cascade_model_parse(
        "param m = 100; param y = 0.1; scalar phi { mass: m } fermion chi chi~; vertex chi~ chi phi = -i * y;", &model));
    OK(cascade_params_new(model, &params));
    OK(cascade_process_new(model, "phi -> chi chi~", &decay));
    OK(cascade_table_new(model, "phi", params, NULL, names, 2, &table));
    cascade_model_free(model);

    const double expected = 0.1 * 0.1 * 100 / (8 * acos(-1));
    CascadeWidth width;
    double derivatives[2];
    OK(cascade_process_gradient(decay, params, NULL, names, 2, &width, derivatives));
    EXPECT(is_close(width.value, expected, 1e-14) && width.error < 1e-12);
    EXPECT(is_close(derivatives[0], 2 * expected / 0.1, 1e-14) && is_close(derivatives[1], expected / 100, 1e-14));

    CascadeTotal total;
    CascadeChannel channel;
    OK(cascade_table_total(table, &total));
    OK(cascade_table_channel(table, 0, &channel));
    EXPECT(total.complete && total.channel_count == 1 && is_close(total.width.value, expected, 1e-14));
    EXPECT(is_close(total.derivatives[1], derivatives[1], 1e-14) && is_close(channel.derivatives[0], derivatives[0], 1e-14));
    EXPECT(channel.daughter_count == 2 && channel.codes[0] == 0 && fabs(channel.ratio_derivatives[0]) < 1e-14);
    FAILS(cascade_table_channel(table, 1, &channel), ARGUMENT, "the count 1");
    FAILS(cascade_process_width(top, params, NULL, &width), ARGUMENT, "another model");
    cascade_table_free(table);
    cascade_process_free(decay);
    cascade_params_free(params);
}

static void windows_add_up_and_warm_agrees_with_cold(void) {
    CascadeParams *params = defaults();
    CascadeOptions *below, *above;
    OK(cascade_options_new(&below));
    OK(cascade_options_new(&above));
    OK(cascade_options_add_window(below, "W*", 0, 80, false));
    OK(cascade_options_add_window(above, "W*", 80, INFINITY, true));
    EXPECT(is_close(top_width(params, below) + top_width(params, above), top_width(params, NULL), 1e-7));

    CascadeWarm *warm;
    CascadeWidth width;
    OK(cascade_warm_new(top, below, &warm));
    OK(cascade_warm_width(warm, params, &width));
    EXPECT(is_close(width.value, top_width(params, below), 1e-7));

    CascadeTable *table;
    FAILS(cascade_table_new(sm, "t", params, below, NULL, 0, &table), ARGUMENT, "window");
    OK(cascade_options_set_tolerance(above, 1e-18));
    FAILS(cascade_process_width(top, params, above, &width), NOT_CONVERGED, "was not reached");
    cascade_warm_free(warm);
    cascade_options_free(below);
    cascade_options_free(above);
    cascade_params_free(params);
}

static void an_auto_width_is_the_total_of_its_table(void) {
    CascadeParams *params = defaults();
    CascadeTable *table;
    CascadeTotal total;
    OK(cascade_params_set_auto(params, "width_w"));
    OK(cascade_table_new(sm, "24", params, NULL, NULL, 0, &table));
    OK(cascade_table_total(table, &total));
    const double automatic = top_width(params, NULL);
    OK(cascade_params_set(params, "width_w", total.width.value));
    EXPECT(is_close(automatic, top_width(params, NULL), 1e-8));

    double ratio;
    OK(cascade_table_branching_ratio(table, "ve -11", &ratio));
    EXPECT(is_close(ratio, 1.0 / 9, 1e-2));
    OK(cascade_table_branching_ratio(table, "t b~", &ratio));
    EXPECT(ratio == 0);
    FAILS(cascade_table_branching_ratio(table, "e+ neutrino", &ratio), PARTICLE, "neutrino");
    cascade_table_free(table);
    cascade_params_free(params);
}

static void corrections_reach_widths_and_tables(void) {
    CascadeParams *params = defaults();
    CascadeOptions *options;
    CascadeTexts *corrections;
    OK(cascade_options_new(&options));
    OK(cascade_options_set_corrected(options, true));
    // The first order in alpha_s is known to lower the top quark's width by 8.6%.
    EXPECT(is_close(top_width(params, options) / top_width(params, NULL), 1 - 0.086, 1e-3));
    OK(cascade_process_corrections(top, &corrections));
    EXPECT(mention(corrections, "heavy quark"));

    CascadeTable *plain, *corrected;
    CascadeTotal total;
    CascadeChannel channel;
    OK(cascade_table_new(sm, "H", params, NULL, NULL, 0, &plain));
    OK(cascade_table_new(sm, "H", params, options, NULL, 0, &corrected));
    OK(cascade_table_total(plain, &total));
    OK(cascade_table_channel(corrected, 2, &channel));
    EXPECT(strstr(total.note, "corrected") && !strcmp(channel.daughters, "g g") && strstr(channel.corrections, "loop"));
    cascade_table_free(plain);
    cascade_table_free(corrected);
    cascade_options_free(options);
    cascade_params_free(params);
}

static void cards_round_trip(const char *path) {
    CascadeParams *written = defaults();
    CascadeParams *read;
    CascadeTexts *texts;
    double mass;
    OK(cascade_params_copy(written, &read));
    OK(cascade_params_apply_card(written, "block mass\r\n 6 1.7125D+02\r\n", &texts));
    EXPECT(mention(texts, "so kept"));
    OK(cascade_params_write_card(written, path));
    OK(cascade_params_read_card(read, path, &texts));
    EXPECT(!mention(texts, ""));
    OK(cascade_params_get(read, "m_t", &mass));
    EXPECT(mass == 171.25);
    OK(cascade_params_names(read, &texts));
    EXPECT(mention(texts, "width_z"));
    FAILS(cascade_params_apply_card(read, "BLOCK MASS\n 6 heavy\n", &texts), CARD, "heavy");
    cascade_params_free(written);
    cascade_params_free(read);
}

static void failures_and_warnings_name_their_cause(void) {
    CascadeParams *params = defaults();
    CascadeModel *model = sm;
    CascadeProcess *decay = top;
    CascadeTexts *warnings;
    CascadeWidth width;
    FAILS(cascade_model_open("no such folder", NULL, &model), MODEL, "no such folder");
    FAILS(cascade_process_new(sm, "H -> b bee", &decay), PROCESS, "H -> b bee\n           ^^^");
    EXPECT(model == NULL && decay == NULL);
    FAILS(cascade_process_new(sm, "H -> \xff", &decay), ARGUMENT, "UTF-8");
    FAILS(cascade_params_set(params, "mh", 1), PARAMETER, "m_h");

    OK(cascade_params_set(params, "width_w", 0.01));
    OK(cascade_process_warnings(top, params, NULL, &warnings));
    EXPECT(mention(warnings, "below its partial width"));
    OK(cascade_params_set(params, "m_t", NAN));
    FAILS(cascade_process_width(top, params, NULL, &width), POINT, "m_t");
    cascade_params_free(params);
}

static void null_pointers_are_refused(void) {
    CascadeParams *params = defaults();
    CascadeModel *model;
    CascadeParams *copy;
    CascadeProcess *decay;
    CascadeWarm *warm;
    CascadeTable *table;
    CascadeTexts *texts;
    CascadeTotal total;
    CascadeChannel channel;
    CascadeWidth width;
    const char *names[] = {"m_t", NULL};
    double numbers[2];
    size_t count;
    REFUSES_NULL(cascade_model_standard(NULL));
    REFUSES_NULL(cascade_model_open(NULL, NULL, &model));
    REFUSES_NULL(cascade_model_parse(NULL, &model));
    REFUSES_NULL(cascade_model_warnings(NULL, &texts));
    REFUSES_NULL(cascade_params_new(NULL, &copy));
    REFUSES_NULL(cascade_params_copy(NULL, &copy));
    REFUSES_NULL(cascade_params_names(NULL, &texts));
    REFUSES_NULL(cascade_params_get(params, "m_t", NULL));
    REFUSES_NULL(cascade_params_set(params, NULL, 1));
    REFUSES_NULL(cascade_params_set_auto(NULL, "width_w"));
    REFUSES_NULL(cascade_params_read_card(params, NULL, &texts));
    REFUSES_NULL(cascade_params_apply_card(params, "", NULL));
    REFUSES_NULL(cascade_params_write_card(params, NULL));
    REFUSES_NULL(cascade_options_new(NULL));
    REFUSES_NULL(cascade_options_set_tolerance(NULL, 1e-3));
    REFUSES_NULL(cascade_options_add_window(NULL, "W*", 0, 1, false));
    REFUSES_NULL(cascade_options_set_two_body(NULL, true));
    REFUSES_NULL(cascade_process_new(sm, NULL, &decay));
    REFUSES_NULL(cascade_process_width(NULL, params, NULL, &width));
    REFUSES_NULL(cascade_process_width(top, NULL, NULL, &width));
    REFUSES_NULL(cascade_process_width(top, params, NULL, NULL));
    REFUSES_NULL(cascade_process_gradient(top, params, NULL, NULL, 1, &width, numbers));
    REFUSES_NULL(cascade_process_gradient(top, params, NULL, names, 2, &width, numbers));
    REFUSES_NULL(cascade_process_gradient(top, params, NULL, names, 1, &width, NULL));
    REFUSES_NULL(cascade_process_warnings(top, NULL, NULL, &texts));
    REFUSES_NULL(cascade_process_corrections(NULL, &texts));
    REFUSES_NULL(cascade_options_set_corrected(NULL, true));
    REFUSES_NULL(cascade_warm_new(NULL, NULL, &warm));
    REFUSES_NULL(cascade_warm_width(NULL, params, &width));
    REFUSES_NULL(cascade_warm_gradient(NULL, params, names, 1, &width, numbers));
    REFUSES_NULL(cascade_table_new(sm, NULL, params, NULL, NULL, 0, &table));
    REFUSES_NULL(cascade_table_total(NULL, &total));
    REFUSES_NULL(cascade_table_channel(NULL, 0, &channel));
    REFUSES_NULL(cascade_table_branching_ratio(NULL, "b W+", numbers));
    REFUSES_NULL(cascade_table_warnings(NULL, &texts));
    REFUSES_NULL(cascade_texts_count(NULL, &count));
    REFUSES_NULL(cascade_texts_get(NULL, 0, names));
    cascade_model_free(NULL);
    cascade_table_free(NULL);
    cascade_params_free(params);
}

static void events_conserve_momentum_and_depend_only_on_their_number(void) {
    CascadeParams *params = defaults();
    CascadeEvents *events;
    CascadeEvent event;
    const double boost[3] = {0, 0, 300};
    OK(cascade_events_new(top, params, NULL, 1, boost, &events));
    OK(cascade_events_get(events, 7, &event));
    EXPECT(event.count == 5 && event.weight == 1 && event.particles[0].pdg == 6 && event.particles[0].mother == -1);
    double along = 0;
    for (size_t place = 0; place < event.count; place++) {
        along += event.particles[place].is_final ? event.particles[place].momentum[3] : 0;
    }
    EXPECT(is_close(along, 300, 1e-12) && strcmp(event.particles[1].name, "b") == 0);
    const double energy = event.particles[1].momentum[0];
    OK(cascade_events_get(events, 0, &event));
    EXPECT(event.particles[1].momentum[0] != energy);
    OK(cascade_events_get(events, 7, &event));
    EXPECT(event.particles[1].momentum[0] == energy);
    REFUSES_NULL(cascade_events_get(events, 0, NULL));
    cascade_events_free(events);
    REFUSES_NULL(cascade_events_new(top, NULL, NULL, 1, NULL, &events));
    cascade_params_free(params);
}

int main(int count, char **arguments) {
    EXPECT(count == 2 && *cascade_message() == '\0' && strchr(cascade_version(), '.'));
    OK(cascade_model_standard(&sm));
    OK(cascade_process_new(sm, "t -> b W+*, W+* -> e+ ve", &top));
    handles_outlive_their_model_and_give_the_textbook_width();
    windows_add_up_and_warm_agrees_with_cold();
    an_auto_width_is_the_total_of_its_table();
    corrections_reach_widths_and_tables();
    events_conserve_momentum_and_depend_only_on_their_number();
    cards_round_trip(arguments[1]);
    failures_and_warnings_name_their_cause();
    null_pointers_are_refused();
    cascade_process_free(top);
    cascade_model_free(sm);
    return EXIT_SUCCESS;
}
