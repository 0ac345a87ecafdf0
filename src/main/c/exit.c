/*
 * Turns the status 1 of a Java runtime that fails into 2, since to fsvs's callers 1 means "differences". No option of the
 * runtime does that, so the launcher preloads this. fsvs itself ends through fsvs.posix.Host.exit, which passes it by.
 */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define OWN_ENTRY "libfsvs-gate.so:"

void _exit(int status)
{
    static const char message[] =
        "The Java runtime of fsvs failed. Check the limits on memory and processes, and FSVS_JAVA_OPTIONS.\n";
    if (status == 1) {
        syscall(SYS_write, STDERR_FILENO, message, sizeof message - 1);
        status = 2;
    }
    for (;;)
        syscall(SYS_exit_group, status);
}

static void ending(int status, void *unused)
{
    if (status == 1) {
        fflush(NULL);
        _exit(status);
    }
}

/* Helper programs get the user's LD_PRELOAD back. It is changed in place, so that /proc/self/environ agrees. */
__attribute__((constructor)) static void starting(void)
{
    char *list = getenv("LD_PRELOAD");
    size_t own = strlen(OWN_ENTRY);
    if (list == NULL || strncmp(list, OWN_ENTRY, own) != 0)
        return;
    size_t rest = strlen(list) - own;
    memmove(list, list + own, rest);
    memset(list + rest, 0, own);
    if (rest == 0)
        unsetenv("LD_PRELOAD");
    on_exit(ending, NULL);
}
