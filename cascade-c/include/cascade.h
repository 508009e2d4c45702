// cascade: widths of particle decays, with honest errors. Units are GeV. Link with -lcascade_c.
//
// Failures. A call returns CASCADE_STATUS_OK, or another status, and then cascade_message() says why. A handle that
// could not be made is set to NULL; other results are left alone. No panic leaves the library.
//
// Pointers. NULL is refused, except where a function says what it means there. Any other pointer must be valid for its
// type. Strings are UTF-8, and end in a zero byte.
//
// Memory. Release each handle once, with its own `_free`, which also takes NULL. Handles may be released in any order:
// a process or a table outlives its model. Strings and arrays that the library returns belong to their handle.
//
// Threads. Any number of threads may share a handle while they pass it as `const`. That is always so for a
// CascadeModel, a CascadeProcess, a CascadeTable and CascadeTexts. A call that takes a handle without `const` must be
// the only one that uses it, so give each thread its own CascadeParams to change, CascadeWarm and CascadeEvents. Any
// handle may move to another thread. The message belongs to the calling thread. The library starts no thread.

#ifndef CASCADE_H
#define CASCADE_H

// cbindgen writes this file from the sources of cascade-c. Edit those.

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// How a call has ended. Later releases may add to these.
typedef enum CascadeStatus {
  // It has succeeded.
  CASCADE_STATUS_OK = 0,
  // A pointer is NULL.
  CASCADE_STATUS_NULL_POINTER = 1,
  // An option or an argument makes no sense.
  CASCADE_STATUS_ARGUMENT = 2,
  // A model cannot be read.
  CASCADE_STATUS_MODEL = 3,
  // The text of a process has a mistake, which the message underlines.
  CASCADE_STATUS_PROCESS = 4,
  // A card cannot be read or written.
  CASCADE_STATUS_CARD = 5,
  // The model has no such particle.
  CASCADE_STATUS_PARTICLE = 6,
  // The model has no such input.
  CASCADE_STATUS_PARAMETER = 7,
  // It is past what cascade supports.
  CASCADE_STATUS_UNSUPPORTED = 8,
  // There is no result at this parameter point, though there may be one at others.
  CASCADE_STATUS_POINT = 9,
  // The tolerance was not reached at this parameter point.
  CASCADE_STATUS_NOT_CONVERGED = 10,
  // A fault of cascade itself.
  CASCADE_STATUS_INTERNAL = 11,
} CascadeStatus;

// The events of a process at one parameter point.
typedef struct CascadeEvents CascadeEvents;

// A model, with the channels that its tables have compiled so far.
typedef struct CascadeModel CascadeModel;

// The choices for widths and tables. Wherever a computation takes them, NULL stands for the defaults.
typedef struct CascadeOptions CascadeOptions;

// A value for each input of a model.
typedef struct CascadeParams CascadeParams;

// A compiled process. No call of it depends on earlier ones.
typedef struct CascadeProcess CascadeProcess;

// All decays of a particle.
typedef struct CascadeTable CascadeTable;

// A list of strings, such as warnings.
typedef struct CascadeTexts CascadeTexts;

// A process that keeps its nodes between calls while they meet the tolerance, so that a fit sees a smooth function.
typedef struct CascadeWarm CascadeWarm;

// A particle of an event.
typedef struct CascadeParticle {
  // As process text spells it.
  const char *name;
  // Its PDG code, or 0 if the model gives it none.
  int64_t pdg;
  // Whether it does not decay.
  bool is_final;
  // Its mother's place in the event; -1 for the parent.
  int32_t mother;
  // E, px, py and pz.
  double momentum[4];
  // Its invariant mass.
  double mass;
  // The tags of its colour and anticolour lines, as in a Les Houches file.
  int32_t colours[2];
} CascadeParticle;

// One decay, down to its final particles.
typedef struct CascadeEvent {
  // The parent comes first, and each other particle after its mother.
  const struct CascadeParticle *particles;
  // Their number.
  size_t count;
  // 1, except where a rejection's bound was too low. It then makes up for that.
  double weight;
} CascadeEvent;

// A width in GeV.
typedef struct CascadeWidth {
  // It is exactly 0 for a closed channel.
  double value;
  // A bound on the error of the integration. It knows nothing of higher orders.
  double error;
} CascadeWidth;

// What a table says of its particle as a whole.
typedef struct CascadeTotal {
  // The total width.
  struct CascadeWidth width;
  // In seconds; infinite if there is no channel.
  double lifetime;
  // The decay length in metres.
  double c_tau;
  // The derivatives of the width, one for each name that the table was made with.
  const double *derivatives;
  // The number of open channels.
  size_t channel_count;
  // For a tree-level table that lacks a large correction, one line that says so. Otherwise it is empty.
  const char *note;
  // False if a decay is left out, which a warning then names.
  bool complete;
} CascadeTotal;

// One channel of a table.
typedef struct CascadeChannel {
  // Their names, with spaces between.
  const char *daughters;
  // Their number.
  size_t daughter_count;
  // Their PDG codes; 0 where the model has none.
  const int64_t *codes;
  // The partial width.
  struct CascadeWidth width;
  // Its share of the total.
  double branching_ratio;
  // The derivatives of the width, one for each name that the table was made with.
  const double *derivatives;
  // Those of the branching ratio.
  const double *ratio_derivatives;
  // What it has beyond tree level, with commas between.
  const char *corrections;
  // Whether unstable daughters are taken off shell. The channel may then be below its threshold.
  bool off_shell;
} CascadeChannel;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Readies unweighted events with all spin correlations. The parent's `momentum` is px, py and pz, or NULL for one at
// rest.
enum CascadeStatus cascade_events_new(const struct CascadeProcess *process,
                                      const struct CascadeParams *params,
                                      const struct CascadeOptions *options,
                                      uint64_t seed,
                                      const double *momentum,
                                      struct CascadeEvents **events);

// The event with this number, which depends on nothing else but the seed. Its particles are valid until the next call.
enum CascadeStatus cascade_events_get(struct CascadeEvents *events, uint64_t number, struct CascadeEvent *event);

// Releases the events.
void cascade_events_free(struct CascadeEvents *events);

// The built-in Standard Model.
enum CascadeStatus cascade_model_standard(struct CascadeModel **model);

// A UFO folder or a model file. `restriction` is a card, NAME for the folder's restrict_NAME.dat, or NULL for none.
enum CascadeStatus cascade_model_open(const char *path, const char *restriction, struct CascadeModel **model);

// A model from its statements in the model language.
enum CascadeStatus cascade_model_parse(const char *text, struct CascadeModel **model);

// What is doubtful about the model, such as a vertex that lacks its conjugate.
enum CascadeStatus cascade_model_warnings(const struct CascadeModel *model, struct CascadeTexts **warnings);

// Releases a model.
void cascade_model_free(struct CascadeModel *model);

// The default options.
enum CascadeStatus cascade_options_new(struct CascadeOptions **options);

// Sets the relative error to reach. The default is 1e-8; 1e-4 with a step of four daughters; 1e-6 for tables.
enum CascadeStatus cascade_options_set_tolerance(struct CascadeOptions *options, double tolerance);

// Whether to give the best known widths in place of tree-level ones, and in tables the channels that need a loop.
enum CascadeStatus cascade_options_set_corrected(struct CascadeOptions *options, bool corrected);

// For widths: keeps the decays in which every `line`, such as "Z*", has its mass from `low` to `high`. With `any`, one
// such line is enough.
enum CascadeStatus cascade_options_add_window(struct CascadeOptions *options,
                                              const char *line,
                                              double low,
                                              double high,
                                              bool any);

// For tables: whether to give only the open pairs, on shell.
enum CascadeStatus cascade_options_set_two_body(struct CascadeOptions *options, bool only);

// Releases options.
void cascade_options_free(struct CascadeOptions *options);

// The inputs of a model, at their defaults.
enum CascadeStatus cascade_params_new(const struct CascadeModel *model, struct CascadeParams **params);

// A copy, such as for another thread.
enum CascadeStatus cascade_params_copy(const struct CascadeParams *params, struct CascadeParams **copy);

// The names of the inputs, in the model's order.
enum CascadeStatus cascade_params_names(const struct CascadeParams *params, struct CascadeTexts **names);

// The value of an input. That of a width which is `auto` is NaN.
enum CascadeStatus cascade_params_get(const struct CascadeParams *params, const char *name, double *value);

// Sets an input.
enum CascadeStatus cascade_params_set(struct CascadeParams *params, const char *name, double value);

// Makes a width `auto`: each call that needs it then computes it from its particle's decay table.
enum CascadeStatus cascade_params_set_auto(struct CascadeParams *params, const char *name);

// Sets the inputs that an SLHA card has. The warnings name what it lacks, and what of it went unused.
enum CascadeStatus cascade_params_read_card(struct CascadeParams *params,
                                            const char *path,
                                            struct CascadeTexts **warnings);

// The same for the text of a card.
enum CascadeStatus cascade_params_apply_card(struct CascadeParams *params,
                                             const char *text,
                                             struct CascadeTexts **warnings);

// Writes a card that gives back exactly these values: all of it, or nothing.
enum CascadeStatus cascade_params_write_card(const struct CascadeParams *params, const char *path);

// Releases parameters.
void cascade_params_free(struct CascadeParams *params);

// Compiles a process, such as "H -> Z* Z*, Z* -> l l".
enum CascadeStatus cascade_process_new(const struct CascadeModel *model,
                                       const char *text,
                                       struct CascadeProcess **process);

// The width at a parameter point.
enum CascadeStatus cascade_process_width(const struct CascadeProcess *process,
                                         const struct CascadeParams *params,
                                         const struct CascadeOptions *options,
                                         struct CascadeWidth *width);

// The width, and its exact `derivatives` by `count` parameters. Both arrays may be NULL if `count` is 0.
enum CascadeStatus cascade_process_gradient(const struct CascadeProcess *process,
                                            const struct CascadeParams *params,
                                            const struct CascadeOptions *options,
                                            const char *const *names,
                                            size_t count,
                                            struct CascadeWidth *width,
                                            double *derivatives);

// What limits the meaning of the width at a point, such as a total width below one of its parts. Ask before and after
// a fit.
enum CascadeStatus cascade_process_warnings(const struct CascadeProcess *process,
                                            const struct CascadeParams *params,
                                            const struct CascadeOptions *options,
                                            struct CascadeTexts **warnings);

// What the width has beyond tree level when it is corrected.
enum CascadeStatus cascade_process_corrections(const struct CascadeProcess *process, struct CascadeTexts **corrections);

// Releases a process.
void cascade_process_free(struct CascadeProcess *process);

// A warm copy of a process. Its options stay as they are now.
enum CascadeStatus cascade_warm_new(const struct CascadeProcess *process,
                                    const struct CascadeOptions *options,
                                    struct CascadeWarm **warm);

// As cascade_process_width. The result depends on earlier calls by less than its error.
enum CascadeStatus cascade_warm_width(struct CascadeWarm *warm,
                                      const struct CascadeParams *params,
                                      struct CascadeWidth *width);

// As cascade_process_gradient, from the same nodes as the width.
enum CascadeStatus cascade_warm_gradient(struct CascadeWarm *warm,
                                         const struct CascadeParams *params,
                                         const char *const *names,
                                         size_t count,
                                         struct CascadeWidth *width,
                                         double *derivatives);

// Releases a warm process.
void cascade_warm_free(struct CascadeWarm *warm);

// Why the last call that failed on this thread did so; empty if none has. It is valid until the next one fails there.
const char *cascade_message(void);

// The version of the library, such as "0.1.0".
const char *cascade_version(void);

// The decays of a particle, given by its name or PDG code, with derivatives by `count` parameters. `names` may be NULL
// if `count` is 0. A model's first table compiles its channels; later ones cost only their integrals.
enum CascadeStatus cascade_table_new(const struct CascadeModel *model,
                                     const char *particle,
                                     const struct CascadeParams *params,
                                     const struct CascadeOptions *options,
                                     const char *const *names,
                                     size_t count,
                                     struct CascadeTable **table);

// The total width, and what follows from it.
enum CascadeStatus cascade_table_total(const struct CascadeTable *table, struct CascadeTotal *total);

// One channel, counted from 0 for the largest.
enum CascadeStatus cascade_table_channel(const struct CascadeTable *table,
                                         size_t index,
                                         struct CascadeChannel *channel);

// The branching ratio to these daughters, such as "b b~" or "5 -5", in any order. It is 0 for a closed channel.
enum CascadeStatus cascade_table_branching_ratio(const struct CascadeTable *table,
                                                 const char *daughters,
                                                 double *ratio);

// What limits the table's meaning.
enum CascadeStatus cascade_table_warnings(const struct CascadeTable *table, struct CascadeTexts **warnings);

// Releases a table, and the strings and arrays of its total and its channels.
void cascade_table_free(struct CascadeTable *table);

// The number of strings.
enum CascadeStatus cascade_texts_count(const struct CascadeTexts *texts, size_t *count);

// One of them, counted from 0.
enum CascadeStatus cascade_texts_get(const struct CascadeTexts *texts, size_t index, const char **text);

// Releases the list and its strings.
void cascade_texts_free(struct CascadeTexts *texts);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* CASCADE_H */
