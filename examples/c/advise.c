/* Prints the advice on some captures, as "stripewise advise --format=json PATH..." does.
 *
 *   cc advise.c $(pkg-config --cflags --libs stripewise-c) -o advise
 */

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <stripewise.h>

static stripewise_cancel* cancel;

static void on_interrupt(int signal_number) {
  (void)signal_number;
  stripewise_cancel_request(cancel);
}

static int advise(const char* snapshot, size_t snapshot_size, char** answer) {
  static const char form[] = "{\"snapshot\": %s}";
  const size_t room = sizeof(form) + snapshot_size;
  char* request = malloc(room);
  if (request == NULL) return STRIPEWISE_RESOURCE_EXHAUSTED;
  const int size = snprintf(request, room, form, snapshot);
  const int status =
      stripewise_call("Advise", STRIPEWISE_JSON, request, (size_t)size, cancel, answer, NULL);
  free(request);
  return status;
}

int main(int argc, char** argv) {
  cancel = stripewise_cancel_new();
  signal(SIGINT, on_interrupt);

  char* answer = NULL;
  size_t size = 0;
  int status = stripewise_collect((const char* const*)argv + 1, (size_t)argc - 1, STRIPEWISE_JSON,
                                  cancel, &answer, &size);
  if (status == STRIPEWISE_OK) {
    char* snapshot = answer;
    answer = NULL;
    status = advise(snapshot, size, &answer);
    stripewise_free(snapshot);
  }
  if (status == STRIPEWISE_OK) {
    fputs(answer, stdout);
  } else {
    fprintf(stderr, "%s\n", answer == NULL ? "out of memory" : answer);
  }

  stripewise_free(answer);
  signal(SIGINT, SIG_DFL);
  stripewise_cancel_free(cancel);
  return status == STRIPEWISE_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
