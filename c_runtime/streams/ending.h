/* The ways a program ends. Each sends the output that is waiting, and gives back unread input. */
#ifndef BF_ENDING_H
#define BF_ENDING_H

#include "../support/portable.h"

/* If set, this is called after an error or a request to stop. It looks at memory, so it cannot be called from a
 * signal handler: the program must then ask bf_is_asked_to_stop in each loop, and call bf_stop itself. */
BF_EXTERN bf_hook bf_last_words;
/* If set, these are called at every end. */
BF_EXTERN bf_hook bf_send_waiting_output;
BF_EXTERN bf_hook bf_give_back_input;
BF_EXTERN bf_hook bf_restore_terminal;
BF_EXTERN bf_hook bf_say_goodbye;

/* Writes to standard error, after all earlier output. It is safe in a signal handler. */
BF_API void bf_report(const char *text);

/* Makes the normal end, after which `main` returns. */
BF_API void bf_finish(void);

/* An executable exits with the number of a limit, and with 1 for the rest. */
typedef enum { BF_FAULT = 1, BF_TIME_LIMIT = 3, BF_OUTPUT_LIMIT, BF_NO_MEMORY, BF_STREAM_FAILURE } bf_failure;

/* Reports an error, and exits. `help` may be null. */
BF_API _Noreturn void bf_fail(bf_failure kind, const char *message, const char *help);

#ifdef BF_LIBRARY
/* Gives the error that is about to be reported a place. */
BF_API void bf_note_place(const char *file, int64_t line, int64_t column);
#endif

/* Obeys a request to stop. */
BF_API _Noreturn void bf_stop(void);

/* Obeys a request to stop, if there is one and that can be done from anywhere. */
BF_API void bf_stop_if_safe(void);

/* Exits without sending anything more. */
BF_API _Noreturn void bf_quit(int status);

#endif
