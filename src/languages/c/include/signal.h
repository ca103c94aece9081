#pragma once

#include <sys/types.h>

#define SIGINT 2
#define SIGTRAP 5
#define SIGABRT 6
#define SIGKILL 9
#define SIGSEGV 11
#define SIGTERM 15
#define SIG_DFL ((sighandler_t)0)
#define SIG_IGN ((sighandler_t)1)
#define SIG_ERR ((sighandler_t)-1)

typedef int sig_atomic_t;
typedef void (*sighandler_t)(int);

/* No signal ever comes, so no handler runs. */
sighandler_t signal(int number, sighandler_t handler);

/* SIGTRAP, which only a debugger waits for, does nothing. Any other stops the call. */
int raise(int number);
