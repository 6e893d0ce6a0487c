/* What the host tells a node, and a node the host, while it designs. */
#ifndef EARFLOW_ABI_CONTEXT_H
#define EARFLOW_ABI_CONTEXT_H

#include <stddef.h>
#include <stdint.h>

enum {
  EARFLOW_DECIBELS = 1 /* The values are levels in dB, not amplitudes. */
};

/* The level of silence, in a signal of levels. */
#define EARFLOW_SILENT_DB (-200)

typedef struct earflow_format {
  uint32_t size;
  uint32_t channels;
  uint32_t bands;
  double rate;               /* Frames a second. */
  const double* frequencies; /* Each band's centre in Hz, ascending. NULL for plain audio. */
  uint32_t flags;
} earflow_format;

/* [3] How the length of a signal comes through a change of rate, which rounds it to whole frames.
 */
enum {
  /* The output lasts as long as the input, but for that rounding. The host keeps count of it. */
  EARFLOW_ROUNDS_LENGTH = 1,
  /* The same, and the host takes back all the rounding on the way here. So 1000 frames that were
   * brought to a lower rate and back are 1000 again. */
  EARFLOW_RESTORES_LENGTH = 2
};

/* All in frames of the output that it describes. */
typedef struct earflow_timing {
  uint32_t size;
  uint64_t latency; /* Unwanted delay, which the host compensates. */
  uint64_t tail;    /* How long the output rings on, after the latency, once the input has ended. */
  uint64_t lag;     /* For a node that changes the rate: see earflow_buffer.frames. */
  uint32_t rounding; /* [3] One of the two above, or 0. */
} earflow_timing;

/* A parameter's value, already checked against its description. */
typedef struct earflow_value {
  uint32_t size;
  uint32_t given;   /* 1 if the graph set it, 0 for the default. */
  uint32_t is_list; /* 1 if it was written as a list. */
  uint32_t count;   /* Of numbers. A boolean is the number 0 or 1. */
  const double* numbers;
  const char* text; /* A choice, text or path; otherwise "". */
  uint32_t columns; /* [2] For EARFLOW_ROWS: how many numbers make a row. */
} earflow_value;

/* [2] A whole audio file. */
typedef struct earflow_audio {
  uint32_t size;
  uint32_t channels;
  double rate;
  uint64_t frames;
  const float* samples; /* Interleaved, and all finite. */
} earflow_audio;

/* Valid, with all that it gives, until the `prepare` or `design` call that got it returns. Its
 * functions are [control], and copy what they are passed. Where they take a `parameter`, the user
 * is pointed to that parameter's line and column, or with NULL to the node's. */
typedef struct earflow_context earflow_context;
struct earflow_context {
  uint32_t size;
  uint32_t max_frames;  /* No block has more. */
  uint32_t input_count; /* One for each connection, by port and then in the order written. */
  const earflow_format* const* inputs;   /* All of one rate. */
  const earflow_format* endpoint_format; /* For a source: what its endpoint delivers. */
  double graph_rate;                     /* The rate for a node that has no input to follow. */
  void* host;

  /* NULL if the type describes no such parameter. */
  const earflow_value* (*value)(const earflow_context*, const char* parameter);

  /* In `prepare` only. Unless these are called, an output is like the first input, and on time. */
  void (*set_format)(const earflow_context*, uint32_t output, const earflow_format*);
  void (*set_timing)(const earflow_context*, uint32_t output, const earflow_timing*);
  /* In `prepare` or [3] `design`, before a large allocation that the instance keeps to its end. 0
   * means that the host has refused and said why. */
  int (*reserve)(const earflow_context*, const char* parameter, uint64_t bytes);

  void (*warn)(const earflow_context*, const char* parameter, const char* message);
  void (*error)(const earflow_context*, const char* parameter, const char* message);

  /* What was designed, for `earflow inspect`. `values` is a row-major array with `rank`
   * dimensions, whose lengths are in `shape`. Rank 0 is one number. */
  void (*report_numbers)(const earflow_context*, const char* key, const double* values,
                         uint32_t rank, const uint32_t* shape);
  void (*report_text)(const earflow_context*, const char* key, const char* text);

  /* In `prepare` only, for a node without `design` that neither lags nor changes the rate. Offers
   * to do its work in up to `most` parts, so that one channel can use several threads. The host
   * picks one number of parts for the instance's life, and passes each block to all of them in
   * turn, with the same buffers. Parts may run at the same time, on different blocks. Together they
   * fill the outputs, with the same samples however many they are. */
  void (*set_parts)(const earflow_context*, uint32_t most);

  /* [2] For each of `inputs`, the index of the port that it is connected to. */
  const uint32_t* input_ports;
  /* [2] Each reads the file that a parameter of the kind EARFLOW_FILE names. NULL means that the
   * host could not, and has said why. Audio is whatever earflow takes as an input, or numbers
   * as text; a file without a rate gets that of the node's input. Text comes as UTF-8 with lines
   * that end in LF, however it was saved; a legacy code page is left as it is. */
  const earflow_audio* (*read_audio)(const earflow_context*, const char* parameter);
  const char* (*read_text)(const earflow_context*, const char* parameter);
  /* [2] As `error`, but points `offset` bytes into the text of the parameter. */
  void (*error_at)(const earflow_context*, const char* parameter, uint32_t offset,
                   const char* message);
  /* [2] In `prepare` only, for a node that sound input can drive to a NaN or an infinity. The host
   * then checks every sample of its outputs, and gives this as the likely cause of one. */
  void (*explain_not_finite)(const earflow_context*, const char* cause);

  /* [3] For each of `inputs`, which loudspeakers its channels are for: the channel mask of a WAV
   * file, whose set bits, from the lowest, belong to the channels in turn. 0 if it is not known. */
  const uint32_t* input_channel_masks;
  /* [3] As `reserve`, for memory that is freed again before the next such request, and before
   * this call returns. */
  int (*reserve_scratch)(const earflow_context*, const char* parameter, uint64_t bytes);
  /* [3] As `read_text`, for a further file, which the file of `parameter` names. */
  const char* (*read_text_file)(const earflow_context*, const char* parameter, const char* path);
  /* [3] In `prepare` only, for an EARFLOW_PER_CHANNEL node that mixes channels. It is still called
   * for each channel of its outputs, but gets all the channels of its inputs in every call. */
  void (*take_all_channels)(const earflow_context*);

  /* [3] See earflow_host_extension. */
  const void* (*extension)(const earflow_context*, const char* id);
};

/* [3] The host's struct for an extension in ext/, or NULL if it lacks that. */
static inline const void* earflow_host_extension(const earflow_context* context, const char* id) {
  if (context->size > offsetof(earflow_context, extension)) return context->extension(context, id);
  return NULL; /* NOLINT(modernize-use-nullptr): this is C. */
}

#endif
