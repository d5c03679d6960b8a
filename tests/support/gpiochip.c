/* A stand-in for Linux's GPIO character devices, loaded with LD_PRELOAD. gpiochip.py builds it and works the contacts.
 *
 * /dev/gpiochipN is the plain file $GPIO_FOLDER/gpiochipN, which holds a `struct chip`. A requested line is the FIFO
 * "gpiochipN.LINE" beside it, into which the test writes edges, and whose lock says that it is in use.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/gpio.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define PREFIX "/dev/gpiochip"
#define LINES 54
#define MOST_FDS 1024

enum wire { OPEN, GROUND, SUPPLY };
struct chip { char label[GPIO_MAX_NAME_SIZE]; unsigned char wires[LINES]; };

static struct { char chip[256]; unsigned line; __u64 flags; } opened[MOST_FDS];

static int is_chip(const char *path) { return !strncmp(path, PREFIX, strlen(PREFIX)); }
static int fail(int error) { errno = error; return -1; }

static const char *stand_in(const char *path, char *file) {
    snprintf(file, sizeof opened->chip, "%s/%s", getenv("GPIO_FOLDER"), path + strlen("/dev/"));
    return file;
}

static int look_up(const char *path, struct stat *about, int flags) {
    char file[sizeof opened->chip];
    if (fstatat(AT_FDCWD, is_chip(path) ? stand_in(path, file) : path, about, flags))
        return -1;
    if (is_chip(path)) {
        about->st_mode ^= S_IFREG ^ S_IFCHR;
        about->st_rdev = makedev(4095, 0);
    }
    return 0;
}

/* A wheel calls the first two, and a library that was built here the others. */
int __xstat(int, const char *path, struct stat *about) { return look_up(path, about, 0); }
int __lxstat(int, const char *path, struct stat *about) { return look_up(path, about, AT_SYMLINK_NOFOLLOW); }
int stat(const char *path, struct stat *about) { return look_up(path, about, 0); }
int lstat(const char *path, struct stat *about) { return look_up(path, about, AT_SYMLINK_NOFOLLOW); }

char *realpath(const char *path, char *into) {
    char *real = strcmp(path, "/sys/dev/char/4095:0/subsystem") ? canonicalize_file_name(path) : strdup("/sys/bus/gpio");
    if (!real || !into)
        return real;
    strcpy(into, real);
    free(real);
    return into;
}

int open(const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    mode_t mode = va_arg(arguments, mode_t);
    va_end(arguments);
    if (!is_chip(path))
        return openat(AT_FDCWD, path, flags, mode);
    struct stat about;
    if (!look_up(path, &about, 0) && !(about.st_mode & S_IRUSR)) /* also for root */
        return fail(EACCES);
    char file[sizeof opened->chip];
    int fd = openat(AT_FDCWD, stand_in(path, file), flags);
    if (fd >= 0 && fd < MOST_FDS)
        strcpy(opened[fd].chip, file);
    return fd;
}

static int take_line(const char *chip, unsigned line) {
    char fifo[PATH_MAX];
    snprintf(fifo, sizeof fifo, "%s.%u", chip, line);
    int fd = openat(AT_FDCWD, fifo, O_RDWR | O_CLOEXEC);
    if (fd < 0 || !flock(fd, LOCK_EX | LOCK_NB))
        return fd;
    close(fd);
    return fail(EBUSY);
}

static int serve(int fd, unsigned request, void *argument) {
    struct chip chip;
    int state = openat(AT_FDCWD, opened[fd].chip, O_RDONLY | O_CLOEXEC);
    int is_there = read(state, &chip, sizeof chip) == sizeof chip;
    close(state);
    if (!is_there)
        return fail(ENODEV);
    if (request == GPIO_GET_CHIPINFO_IOCTL) {
        struct gpiochip_info *info = argument;
        *info = (struct gpiochip_info){.name = "gpiochip", .lines = LINES};
        memcpy(info->label, chip.label, sizeof chip.label);
    } else if (request == GPIO_V2_GET_LINEINFO_IOCTL) {
        struct gpio_v2_line_info *info = argument;
        int line = take_line(opened[fd].chip, info->offset);
        info->flags = GPIO_V2_LINE_FLAG_INPUT | (line < 0 ? GPIO_V2_LINE_FLAG_USED : 0);
        strcpy(info->consumer, line < 0 ? "w1-gpio" : "");
        close(line);
    } else if (request == GPIO_V2_GET_LINE_IOCTL) {
        struct gpio_v2_line_request *asked = argument;
        __u64 needed = GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING;
        if (asked->num_lines != 1 || (asked->config.flags & needed) != needed)
            return fail(EINVAL);
        if ((asked->fd = take_line(opened[fd].chip, asked->offsets[0])) < 0)
            return -1;
        opened[asked->fd] = opened[fd];
        opened[asked->fd].line = asked->offsets[0];
        opened[asked->fd].flags = asked->config.flags;
    } else if (request == GPIO_V2_LINE_GET_VALUES_IOCTL) {
        enum wire wire = chip.wires[opened[fd].line];
        int is_high = wire == SUPPLY || (wire == OPEN && opened[fd].flags & GPIO_V2_LINE_FLAG_BIAS_PULL_UP);
        ((struct gpio_v2_line_values *)argument)->bits = is_high != !!(opened[fd].flags & GPIO_V2_LINE_FLAG_ACTIVE_LOW);
    } else {
        return fail(ENOTTY);
    }
    return 0;
}

int ioctl(int fd, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (_IOC_TYPE(request) == _IOC_TYPE(GPIO_GET_CHIPINFO_IOCTL) && fd >= 0 && fd < MOST_FDS)
        return serve(fd, request, argument);
    return ((int (*)(int, unsigned long, ...))dlsym(RTLD_NEXT, "ioctl"))(fd, request, argument);
}
