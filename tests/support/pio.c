/* A stand-in for the kernel's rp1-pio, in one library with spidev.c. pio.py reads what it records.
 *
 * A plain file "pioN" is the device node. Beside it, ".pioN" holds a `struct block` and then, for each call that
 * succeeded, a `struct record` and its argument, or a transfer's words. Deleting the node takes the device away.
 * A machine or an instruction is claimed by a lock on a byte of the node, so closing the file frees it.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/ioctl.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

enum { MAGIC = 102, MACHINES = 4, INSTRUCTIONS = 32, FIFO_WORDS = 8, SMALL_BYTES = 65532 };
enum { CONFIG_XFER, XFER_DATA, XFER_DATA32, CONFIG_XFER32, ADD_PROGRAM = 11, SM_CLAIM = 20, SM_IS_CLAIMED = 22 };
/* Today's driver returns once a frame is queued. All before it wait for the DMA; two of them take no large buffer. */
enum age { QUEUES, WAITS, TIMES_OUT, SMALL_ONLY };

struct block { uint32_t age, word_ns, buffer_bytes[MACHINES]; };
struct record { uint64_t at_ns; uint32_t call, result, length, unused; };
struct xfer { uint16_t machine, direction, bytes; void *data; };
struct xfer32 { uint16_t machine, direction; uint32_t bytes; void *data; };
struct config32 { uint16_t machine, direction; uint32_t bytes, buffers; };

static const uint8_t ARGUMENT_BYTES[256] = {
    [CONFIG_XFER] = 8, [XFER_DATA] = sizeof(struct xfer), [XFER_DATA32] = sizeof(struct xfer32), [CONFIG_XFER32] = 12,
    [ADD_PROGRAM] = 68, [SM_CLAIM] = 2, [SM_IS_CLAIMED] = 2, [30] = 20, [35] = 12, [36] = 12, [37] = 4, [51] = 4, [53] = 4,
};

static long note(int state, uint32_t call, uint32_t result, const void *data, uint32_t length) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    struct record record = {now.tv_sec * 1000000000ull + now.tv_nsec, call, result, length, 0};
    struct iovec parts[] = {{&record, sizeof record}, {(void *)data, length}};
    return pwritev2(state, parts, 2, -1, RWF_APPEND) == (ssize_t)(sizeof record + length) ? 0 : -EIO;
}

/* The first free place of `length` among `count`, or the firmware's -1. */
static long claim(int fd, int first_byte, int count, int length) {
    for (int at = 0; at + length <= count; at++)
        if (!fcntl(fd, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK, .l_start = first_byte + at, .l_len = length}))
            return at;
    return -1;
}

static long configure(int state, struct block *block, struct config32 config) {
    if (config.machine >= MACHINES || config.direction || !config.bytes || config.bytes % 4 || config.buffers - 1 > 3)
        return -EINVAL;
    block->buffer_bytes[config.machine] = config.bytes;
    return pwrite(state, block, sizeof *block, 0) == sizeof *block ? 0 : -EIO;
}

static long transmit(int state, const struct block *block, struct xfer32 xfer) {
    /* The real one would send a longer frame in parts, which no test should get away with. */
    if (xfer.machine >= MACHINES || xfer.direction || !xfer.bytes || xfer.bytes > block->buffer_bytes[xfer.machine])
        return -EINVAL;
    if (block->age == TIMES_OUT && xfer.bytes > SMALL_BYTES)
        return -ETIMEDOUT;
    while (flock(state, LOCK_SH) && errno == EINTR) {} /* a test stalls the device by locking its state */
    flock(state, LOCK_UN);
    long result = note(state, XFER_DATA32, xfer.machine, xfer.data, xfer.bytes);
    struct timespec left = {0, block->age == QUEUES ? 0 : (long)(xfer.bytes / 4 - FIFO_WORDS) * block->word_ns};
    while (left.tv_nsec > 0 && nanosleep(&left, &left)) {}
    return result;
}

static long serve(int fd, int state, uint32_t request, void *argument) {
    struct block block;
    const uint16_t *fields = argument;
    const struct xfer *xfer = argument;
    uint32_t call = _IOC_NR(request);
    long result = 0;
    if (pread(state, &block, sizeof block, 0) != sizeof block)
        return -EIO;
    if (!ARGUMENT_BYTES[call] || (block.age == SMALL_ONLY && (call == XFER_DATA32 || call == CONFIG_XFER32)))
        return -EOPNOTSUPP;
    if (_IOC_SIZE(request) != ARGUMENT_BYTES[call])
        return -EINVAL;
    switch (call) {
    case XFER_DATA:
        return transmit(state, &block, (struct xfer32){xfer->machine, xfer->direction, xfer->bytes, xfer->data});
    case XFER_DATA32:
        return transmit(state, &block, *(struct xfer32 *)argument);
    case CONFIG_XFER:
        return configure(state, &block, (struct config32){fields[0], fields[1], fields[2], fields[3]});
    case CONFIG_XFER32:
        return configure(state, &block, *(struct config32 *)argument);
    case SM_IS_CLAIMED:
        return 0;
    case SM_CLAIM:
        result = claim(fd, 0, MACHINES, 1);
        break;
    case ADD_PROGRAM:
        result = claim(fd, MACHINES, INSTRUCTIONS, fields[0]);
    }
    return result < 0 || !note(state, call, result, argument, ARGUMENT_BYTES[call]) ? result : -EIO;
}

int pio_ioctl(int fd, unsigned long request, void *argument) {
    char link[32], node[PATH_MAX] = {0}, name[PATH_MAX + 1], *slash = NULL;
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    if (_IOC_TYPE(request) == MAGIC && readlink(link, node, sizeof node - 1) > 0)
        slash = strrchr(node, '/');
    if (!slash || strncmp(slash + 1, "pio", 3))
        return syscall(SYS_ioctl, fd, request, argument);
    snprintf(name, sizeof name, "%.*s/.%s", (int)(slash - node), node, slash + 1);
    long result = -ENODEV;
    int state = open(name, O_RDWR | O_CLOEXEC); /* a deleted node's name has " (deleted)" at its end */
    if (state >= 0) {
        result = serve(fd, state, request, argument);
        close(state);
    }
    if (result >= 0)
        return result;
    errno = -result;
    return -1;
}
