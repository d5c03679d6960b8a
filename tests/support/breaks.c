// For LD_PRELOAD. A pty takes a break and keeps no trace of it, so this writes one into the stream: "<break>" and
// "<mark>", each followed by the time in nanoseconds, as 8 bytes. Every other ioctl is the kernel's.

#define _GNU_SOURCE
#include <stdarg.h>
#include <stdint.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

int ioctl(int fd, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    int result = syscall(SYS_ioctl, fd, request, argument);
    if (result == 0 && (request == TIOCSBRK || request == TIOCCBRK)) {
        const char *word = request == TIOCSBRK ? "<break>" : "<mark>";
        struct timespec now;
        clock_gettime(CLOCK_MONOTONIC, &now);
        uint64_t ns = now.tv_sec * UINT64_C(1000000000) + now.tv_nsec;
        char record[16];
        size_t length = strlen(word);
        memcpy(record, word, length);
        memcpy(record + length, &ns, sizeof ns);
        return write(fd, record, length + sizeof ns) < 0 ? -1 : 0;
    }
    return result;
}
