/* The C interface of Stripewise, for any language that can call C. Link with -lstripewise-c.
 *
 * Requests and answers are the messages of the package stripewise.v1. Every function is
 * thread-safe, and none prints, exits, throws or starts a thread.
 *
 * A function that gives an answer returns a status, and sets *answer to bytes that the caller frees
 * with stripewise_free. They are the message if the status is STRIPEWISE_OK, and otherwise a line
 * of UTF-8 that says what is wrong. A zero byte follows them, which *answer_size does not count.
 * *answer is null only if there was no memory for it. `cancel` and `answer_size` may be null. */

#ifndef STRIPEWISE_API_C_STRIPEWISE_H_
#define STRIPEWISE_API_C_STRIPEWISE_H_

/* NOLINTBEGIN: this is C. */
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* gRPC's status codes. Expect others too. */
enum {
  STRIPEWISE_OK = 0,
  STRIPEWISE_CANCELLED = 1,
  STRIPEWISE_INVALID_ARGUMENT = 3,
  STRIPEWISE_RESOURCE_EXHAUSTED = 8,
  STRIPEWISE_UNIMPLEMENTED = 12,
  STRIPEWISE_INTERNAL = 13
};

/* The encoding of a request and its answer. The JSON is that of the command line. */
enum { STRIPEWISE_PROTOBUF = 1, STRIPEWISE_JSON = 2 };

typedef struct stripewise_cancel stripewise_cancel;

/* Such as "1.2.3". Do not free it. */
const char* stripewise_version(void);

/* Calls a method of AdvisorService, such as "Advise" or "Predict". */
int stripewise_call(const char* method, int encoding, const void* request, size_t request_size,
                    const stripewise_cancel* cancel, char** answer, size_t* answer_size);

/* Reads one host's captures, in files, folders and archives. The answer is a Snapshot. */
int stripewise_collect(const char* const* paths, size_t path_count, int encoding,
                       const stripewise_cancel* cancel, char** answer, size_t* answer_size);

/* The same for one file that is in memory. Its name is for messages. */
int stripewise_collect_bytes(const char* name, const void* bytes, size_t size, int encoding,
                             const stripewise_cancel* cancel, char** answer, size_t* answer_size);

void stripewise_free(char* answer);

/* Null if there is no memory. Free it only after the calls that were given it have returned. */
stripewise_cancel* stripewise_cancel_new(void);
/* Makes those calls, and any later ones, return STRIPEWISE_CANCELLED. A signal handler may call it.
 */
void stripewise_cancel_request(stripewise_cancel* cancel);
void stripewise_cancel_free(stripewise_cancel* cancel);

#ifdef __cplusplus
}
#endif
/* NOLINTEND */

#endif /* STRIPEWISE_API_C_STRIPEWISE_H_ */
