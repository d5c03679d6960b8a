/* A stand-in for Linux's spidev, loaded with LD_PRELOAD. spidev.py builds it and reads what it records.
 *
 * A plain file "spidevB.C" is the device node. Beside it, ".spidevB.C" holds a `struct controller` and then,
 * for each transfer, a `struct record` and its bytes. Deleting the node unplugs the device.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define NS_PER_S 1000000000ull
#define DMA_ALIGNMENT 128 /* arm64 rounds each transfer up to this before it counts against bufsiz */

/* With `idle_hz`, the source drops to it after `busy_transfers`, and the divider does not follow.
 * Without DMA, `gap_clocks` idle clocks follow each byte. */
struct controller { uint32_t source_hz, bufsiz, speed_hz, mode, idle_hz, busy_transfers, gap_clocks; };
struct record { uint64_t start_ns; uint32_t divider, length, source_hz, gap_clocks; };

/* Controllers round the divider up to an even number, so the clock never exceeds the request. */
static uint32_t divider_for(uint32_t source_hz, uint32_t speed_hz) {
    uint32_t divider = ((uint64_t)source_hz + speed_hz - 1) / speed_hz;
    return divider + divider % 2;
}

static long transmit(int state, struct controller *controller, const struct spi_ioc_transfer *transfer) {
    if (((uint64_t)transfer->len + DMA_ALIGNMENT - 1) / DMA_ALIGNMENT * DMA_ALIGNMENT > controller->bufsiz)
        return -EMSGSIZE;
    if (!transfer->tx_buf || (transfer->bits_per_word && transfer->bits_per_word != 8))
        return -EINVAL;

    while (flock(state, LOCK_SH) && errno == EINTR) {} /* a test stalls the device by locking its state */
    flock(state, LOCK_UN);
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    struct record record = {
        .start_ns = now.tv_sec * NS_PER_S + now.tv_nsec,
        .divider = divider_for(controller->source_hz, transfer->speed_hz ? transfer->speed_hz : controller->speed_hz),
        .length = transfer->len,
        .source_hz = controller->idle_hz && !controller->busy_transfers ? controller->idle_hz : controller->source_hz,
        .gap_clocks = controller->gap_clocks,
    };
    if (controller->busy_transfers) {
        controller->busy_transfers--;
        if (pwrite(state, controller, sizeof *controller, 0) != sizeof *controller)
            return -EIO;
    }
    struct iovec parts[] = {{&record, sizeof record}, {(void *)(uintptr_t)transfer->tx_buf, transfer->len}};
    fcntl(state, F_SETFL, O_APPEND); /* qemu-user has no pwritev2 */
    if (writev(state, parts, 2) != (ssize_t)(sizeof record + transfer->len))
        return -EIO;

    double clocks = (8.0 + record.gap_clocks) * record.length;
    uint64_t end_ns = record.start_ns + clocks * record.divider * NS_PER_S / record.source_hz;
    end_ns += 1000ull * transfer->delay_usecs;
    struct timespec end = {end_ns / NS_PER_S, end_ns % NS_PER_S};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &end, NULL) == EINTR) {} /* no signal stops a transfer */
    return transfer->len;
}

/* Returns what the kernel would: a count, or a negated errno. */
static long serve(int state, uint32_t request, void *argument) {
    struct controller controller;
    if (pread(state, &controller, sizeof controller, 0) != sizeof controller)
        return -EIO;
    switch (request) {
    case SPI_IOC_MESSAGE(1):
        return transmit(state, &controller, argument);
    case SPI_IOC_WR_BITS_PER_WORD:
        return *(uint8_t *)argument == 0 || *(uint8_t *)argument == 8 ? 0 : -EINVAL;
    case SPI_IOC_RD_MAX_SPEED_HZ: /* echoes the request, not the real clock */
        *(uint32_t *)argument = controller.speed_hz;
        return 0;
    case SPI_IOC_WR_MAX_SPEED_HZ:
        if (!(controller.speed_hz = *(uint32_t *)argument))
            return -EINVAL;
        break;
    case SPI_IOC_WR_MODE:
        controller.mode = *(uint8_t *)argument;
        break;
    default:
        return -ENOTTY;
    }
    return pwrite(state, &controller, sizeof controller, 0) == sizeof controller ? 0 : -EIO;
}

/* Opens the state file of the device that `fd` is; -ENOTTY when it is not one of ours. */
static int open_state(int fd) {
    char link[32], node[PATH_MAX] = {0}, state[PATH_MAX + 1];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    char *slash = readlink(link, node, sizeof node - 1) > 0 ? strrchr(node, '/') : NULL;
    if (!slash || strncmp(slash + 1, "spidev", 6))
        return -ENOTTY;
    if (strstr(slash, " (deleted)"))
        return -ESHUTDOWN;
    snprintf(state, sizeof state, "%.*s/.%s", (int)(slash - node), node, slash + 1);
    int opened = open(state, O_RDWR | O_CLOEXEC);
    return opened < 0 ? -ENOTTY : opened;
}

int pio_ioctl(int fd, unsigned long request, void *argument); /* in pio.c, which passes on what is not its own */

int ioctl(int fd, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);

    int state = _IOC_TYPE(request) == SPI_IOC_MAGIC ? open_state(fd) : -ENOTTY;
    if (state == -ENOTTY)
        return pio_ioctl(fd, request, argument);
    long result = state;
    if (state >= 0) {
        result = serve(state, request, argument);
        close(state);
    }
    if (result >= 0)
        return result;
    errno = -result;
    return -1;
}
