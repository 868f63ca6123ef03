/* A grabber's or a webcam's driver, in user space. Loaded with LD_PRELOAD, it answers the V4L2
 * ioctls of FFmpeg's real v4l2 input. The device node is a plain file, mapped as the buffers.
 *
 * As in usbtv and stk1160, there is one pixel format, and the standard alone sets the size.
 * A device with modes is as in uvcvideo: it has no standards, and keeps its mode and its controls. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdarg.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { WIDTH = 720, BUFFERS = 8, SLOT = 1 << 22, MOST = 32 };

/* The same fields as the structures in v4l2_rig.py. */
struct mode { unsigned pixel_format, width, height, fps; };
struct control { unsigned id; int low, high, value, doubles; };
struct {
    unsigned pixel_format;
    int pal, busy, streaming, would_have_hung;
    /* Fills in the next frame and returns its length, or a negative errno. */
    int (*next_frame)(unsigned char *pixels, int *damaged);
    struct mode mode, modes[MOST]; /* Each list ends with zeros. */
    struct control controls[MOST];
} driver;

static int queued[BUFFERS];

static int width(void) { return driver.mode.fps ? driver.mode.width : WIDTH; }
static int height(void) { return driver.mode.fps ? driver.mode.height : driver.pal ? 576 : 480; }
static int frame_bytes(void) { return 2 * width() * height(); }

static int describe_format(struct v4l2_format *format) {
    format->fmt.pix = (struct v4l2_pix_format){
        .width = width(),
        .height = height(),
        .pixelformat = driver.mode.fps ? driver.mode.pixel_format : driver.pixel_format,
        .field = driver.mode.fps ? V4L2_FIELD_NONE : V4L2_FIELD_INTERLACED,
        .bytesperline = 2 * width(),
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

/* The index-th mode that matches where `like` is not 0, of those that differ from the one before
 * in their first `fields` fields. */
static struct mode *find_mode(struct mode like, int fields, unsigned index) {
    for (struct mode *mode = driver.modes; mode->fps; mode++) {
        if (like.pixel_format && like.pixel_format != mode->pixel_format) continue;
        if (like.width && (like.width != mode->width || like.height != mode->height)) continue;
        if (like.fps && like.fps != mode->fps) continue;
        if (mode > driver.modes && !memcmp(mode, mode - 1, fields * sizeof(unsigned))) continue;
        if (!index--) return mode;
    }
    return NULL;
}

static struct control *find_control(unsigned id) {
    for (struct control *control = driver.controls; control->id; control++)
        if (control->id == id) return control;
    return NULL;
}

static int set_control(struct v4l2_control *asked) {
    struct control *control = find_control(asked->id), *master;
    if (!control) return -EINVAL;
    if (asked->id == V4L2_CID_FOCUS_ABSOLUTE && (master = find_control(V4L2_CID_FOCUS_AUTO)))
        if (master->value) return -EACCES;
    if (asked->id == V4L2_CID_EXPOSURE_ABSOLUTE && (master = find_control(V4L2_CID_EXPOSURE_AUTO)))
        if (master->value != V4L2_EXPOSURE_MANUAL) return -EACCES;
    if (asked->value < control->low) asked->value = control->low;
    if (asked->value > control->high) asked->value = control->high;
    control->value = asked->value;
    /* As when a webcam rounds by itself, the reply does not show it. */
    if (control->doubles)
        for (control->value = control->low; 2 * control->value <= asked->value;) control->value *= 2;
    return 0;
}

/* 1 for a request that is answered as a grabber answers it. */
static int answer_as_webcam(unsigned request, void *argument) {
    struct v4l2_fmtdesc *format = argument;
    struct v4l2_frmsizeenum *size = argument;
    struct v4l2_frmivalenum *rate = argument;
    struct v4l2_pix_format *pix = &((struct v4l2_format *)argument)->fmt.pix;
    struct v4l2_captureparm *timing = &((struct v4l2_streamparm *)argument)->parm.capture;
    struct v4l2_queryctrl *query = argument;
    struct mode *mode, like = driver.mode;
    struct control *control;
    switch (request) {
    case VIDIOC_ENUMINPUT:
        return 0;
    case VIDIOC_G_STD:
    case VIDIOC_ENUMSTD:
        return -ENOTTY;
    case VIDIOC_ENUM_FMT:
        if (format->type != V4L2_BUF_TYPE_VIDEO_CAPTURE) return -EINVAL;
        if (!(mode = find_mode((struct mode){0}, 1, format->index))) return -EINVAL;
        format->pixelformat = mode->pixel_format;
        return 0;
    case VIDIOC_ENUM_FRAMESIZES:
        if (!(mode = find_mode((struct mode){size->pixel_format}, 3, size->index))) return -EINVAL;
        size->type = V4L2_FRMSIZE_TYPE_DISCRETE;
        size->discrete = (struct v4l2_frmsize_discrete){mode->width, mode->height};
        return 0;
    case VIDIOC_ENUM_FRAMEINTERVALS:
        like = (struct mode){rate->pixel_format, rate->width, rate->height};
        if (!(mode = find_mode(like, 4, rate->index))) return -EINVAL;
        rate->type = V4L2_FRMIVAL_TYPE_DISCRETE;
        rate->discrete = (struct v4l2_fract){1, mode->fps};
        return 0;
    case VIDIOC_S_FMT:
        mode = find_mode((struct mode){pix->pixelformat, pix->width, pix->height}, 4, 0);
        if (mode && !driver.busy) driver.mode = *mode;
        return 1;
    case VIDIOC_S_PARM:
        like.fps = timing->timeperframe.denominator / timing->timeperframe.numerator;
        if ((mode = find_mode(like, 4, 0))) driver.mode = *mode;
        /* fall through */
    case VIDIOC_G_PARM:
        timing->capability = V4L2_CAP_TIMEPERFRAME;
        timing->timeperframe = (struct v4l2_fract){1, driver.mode.fps};
        return 0;
    case VIDIOC_QUERYCTRL:
        if (!(control = find_control(query->id))) return -EINVAL;
        query->minimum = control->low;
        query->maximum = control->high;
        return 0;
    case VIDIOC_G_CTRL:
        if (!(control = find_control(query->id))) return -EINVAL;
        ((struct v4l2_control *)argument)->value = control->value;
        return 0;
    case VIDIOC_S_CTRL:
        return set_control(argument);
    default:
        return 1;
    }
}

static int answer(int fd, unsigned request, void *argument) {
    struct v4l2_buffer *buffer = argument;
    struct v4l2_input *input = argument;
    int result = driver.mode.fps ? answer_as_webcam(request, argument) : 1;
    if (result != 1) return result;
    switch (request) {
    case VIDIOC_QUERYCAP:
        *(struct v4l2_capability *)argument =
            (struct v4l2_capability){.capabilities = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING};
        return 0;
    case VIDIOC_S_INPUT:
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
