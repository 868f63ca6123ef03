/* A composite grabber's driver, in user space. Loaded with LD_PRELOAD, it answers the V4L2
 * ioctls of FFmpeg's real v4l2 input. The device node is a plain file, mapped as the buffers.
 *
 * As in usbtv and stk1160, there is one pixel format, and the standard alone sets the size. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdarg.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { WIDTH = 720, BUFFERS = 8, SLOT = 1 << 20, INPUTS = 2 };

/* The same fields as `Driver` in v4l2_rig.py. */
struct {
    unsigned pixel_format;
    int pal, input, busy, streaming, would_have_hung;
    /* Fills in the next frame and returns its length, or a negative errno. */
    int (*next_frame)(unsigned char *pixels, int *damaged);
} driver;

static int queued[BUFFERS];

static int frame_bytes(void) { return 2 * WIDTH * (driver.pal ? 576 : 480); }

static int describe_format(struct v4l2_format *format) {
    format->fmt.pix = (struct v4l2_pix_format){
        .width = WIDTH,
        .height = frame_bytes() / (2 * WIDTH),
        .pixelformat = driver.pixel_format,
        .field = V4L2_FIELD_INTERLACED,
        .bytesperline = 2 * WIDTH,
        .sizeimage = frame_bytes(),
    };
    return 0;
}

static int describe_standard(struct v4l2_standard *standard) {
    if (standard->index > 1) return -EINVAL;
    int pal = standard->index;
    standard->id = pal ? V4L2_STD_PAL : V4L2_STD_NTSC;
    standard->frameperiod = pal ? (struct v4l2_fract){1, 25} : (struct v4l2_fract){1001, 30000};
    strcpy((char *)standard->name, pal ? "PAL" : "NTSC");
    return 0;
}

static int dequeue(int fd, struct v4l2_buffer *buffer) {
    static unsigned char pixels[SLOT];
    int index = 0, damaged = 0;
    while (index < BUFFERS && !queued[index]) index++;
    int length = index < BUFFERS ? driver.next_frame(pixels, &damaged) : -EAGAIN;
    if (length == -EAGAIN && !(fcntl(fd, F_GETFL) & O_NONBLOCK)) driver.would_have_hung = 1;
    if (length < 0) return length;
    if (pwrite(fd, pixels, length, (off_t)index * SLOT) != length) return -EIO;

    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    queued[index] = 0;
    buffer->index = index;
    buffer->bytesused = length;
    buffer->flags = damaged ? V4L2_BUF_FLAG_ERROR : 0;
    buffer->timestamp = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    return 0;
}

static int answer(int fd, unsigned request, void *argument) {
    struct v4l2_buffer *buffer = argument;
    struct v4l2_input *input = argument;
    switch (request) {
    case VIDIOC_QUERYCAP:
        *(struct v4l2_capability *)argument =
            (struct v4l2_capability){.capabilities = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING};
        return 0;
    case VIDIOC_S_INPUT:
        if (*(int *)argument >= INPUTS) return -EINVAL;
        driver.input = *(int *)argument;
        return 0;
    case VIDIOC_ENUMINPUT:
        input->std = V4L2_STD_NTSC | V4L2_STD_PAL;
        return 0;
    case VIDIOC_S_FMT:
        return driver.busy || driver.streaming ? -EBUSY : describe_format(argument);
    case VIDIOC_G_FMT:
        return describe_format(argument);
    case VIDIOC_ENUMSTD:
        return describe_standard(argument);
    case VIDIOC_S_STD:
        driver.pal = *(v4l2_std_id *)argument == V4L2_STD_PAL;
        return 0;
    case VIDIOC_G_STD:
        *(v4l2_std_id *)argument = driver.pal ? V4L2_STD_PAL : V4L2_STD_NTSC;
        return 0;
    case VIDIOC_REQBUFS:
        ((struct v4l2_requestbuffers *)argument)->count = BUFFERS;
        return ftruncate(fd, BUFFERS * SLOT) ? -ENOMEM : 0;
    case VIDIOC_QUERYBUF:
        buffer->length = frame_bytes();
        buffer->m.offset = buffer->index * SLOT;
        return 0;
    case VIDIOC_QBUF:
        queued[buffer->index] = 1;
        return 0;
    case VIDIOC_DQBUF:
        return dequeue(fd, buffer);
    case VIDIOC_STREAMON:
    case VIDIOC_STREAMOFF:
        driver.streaming = request == VIDIOC_STREAMON;
        return 0;
    default:
        return -ENOTTY;
    }
}

/* Calls that arrive for a closed device. FFmpeg makes them, through freed memory, when a frame
 * that still points into a buffer outlives its container. */
int late_calls;

int ioctl(int fd, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (_IOC_TYPE(request) != 'V') return syscall(SYS_ioctl, fd, request, argument);

    int result = fcntl(fd, F_GETFD) < 0 ? (late_calls++, -EBADF) : answer(fd, request, argument);
    if (result < 0) errno = -result;
    return result < 0 ? -1 : 0;
}
