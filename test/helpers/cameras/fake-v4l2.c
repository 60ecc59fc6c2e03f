// A stand-in USB camera at /dev/video42, preloaded so that OpenCV's real V4L2 code talks to it.
// The folder $FAKE_CAMERA steers it: it serves frame.jpg, and the file "state" may say unplugged, busy, stalled,
// forbidden or refuses-once. What was asked of it is appended to "log".
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define DEVICE "/dev/video42"
#define BUFFER_BYTES (1 << 20)
#define BUFFER_COUNT 4
#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int camera = -1, next_buffer, refusals;

static const char *in_folder(const char *name) {
  static __thread char path[4096];
  snprintf(path, sizeof path, "%s/%s", getenv("FAKE_CAMERA"), name);
  return path;
}

static int is(const char *state) {
  char text[32] = "";
  FILE *file = fopen(in_folder("state"), "r");
  if (file) fgets(text, sizeof text, file), fclose(file);
  return strcmp(text, state) == 0;
}

static int fail(int code) { return errno = code, -1; }

int stat(const char *path, struct stat *status) { return REAL(stat)(strcmp(path, DEVICE) ? path : "/dev/null", status); }

static int open_any(const char *path, int flags, va_list rest) {
  if (strcmp(path, DEVICE)) return REAL(open64)(path, flags, va_arg(rest, int));
  if (is("unplugged")) return fail(ENOENT);
  if (is("forbidden")) return fail(EACCES);
  // An ordinary file, so that mmap works as it does on the device.
  camera = REAL(open64)(in_folder("buffers"), O_RDWR | O_CREAT, 0600);
  ftruncate(camera, BUFFER_COUNT * BUFFER_BYTES);
  return camera;
}

#define OPEN(name) \
  int name(const char *path, int flags, ...) { va_list rest; va_start(rest, flags); return open_any(path, flags, rest); }
OPEN(open)
OPEN(open64)

int close(int descriptor) {
  if (descriptor == camera) camera = -1;
  return REAL(close)(descriptor);
}

static int deliver(struct v4l2_buffer *buffer) {
  static char jpeg[BUFFER_BYTES];
  do usleep(33000); while (is("stalled"));
  FILE *file = fopen(in_folder("frame.jpg"), "r");
  buffer->bytesused = fread(jpeg, 1, sizeof jpeg, file);
  fclose(file);
  buffer->index = next_buffer++ % BUFFER_COUNT;
  buffer->length = BUFFER_BYTES;
  return pwrite(camera, jpeg, buffer->bytesused, buffer->index * BUFFER_BYTES) < 0 ? -1 : 0;
}

/** It has one size, 320x240, whatever is asked. */
static int grant(struct v4l2_pix_format *format, int is_request) {
  if (is_request) {
    FILE *log = fopen(in_folder("log"), "a");
    fprintf(log, "%.4s %ux%u\n", (char *)&format->pixelformat, format->width, format->height);
    fclose(log);
  }
  *format = (struct v4l2_pix_format){.width = 320, .height = 240, .pixelformat = V4L2_PIX_FMT_MJPEG, .sizeimage = BUFFER_BYTES};
  return 0;
}

int ioctl(int descriptor, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  if (descriptor != camera) return REAL(ioctl)(descriptor, request, argument);
  if (is("unplugged")) return fail(ENODEV);
  struct v4l2_buffer *buffer = argument;
  switch ((unsigned)request) {
  case VIDIOC_QUERYCAP:
    if (is("refuses-once") && refusals++ == 0) return fail(EIO);
    ((struct v4l2_capability *)argument)->capabilities = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING;
    return 0;
  case VIDIOC_S_FMT:
    if (is("busy")) return fail(EBUSY);
  case VIDIOC_G_FMT:
    return grant(&((struct v4l2_format *)argument)->fmt.pix, (unsigned)request == VIDIOC_S_FMT);
  case VIDIOC_G_PARM:
    ((struct v4l2_streamparm *)argument)->parm.capture.timeperframe = (struct v4l2_fract){1, 30};
    return 0;
  case VIDIOC_QUERYBUF:
    buffer->length = BUFFER_BYTES;
    buffer->m.offset = buffer->index * BUFFER_BYTES;
    return 0;
  case VIDIOC_DQBUF:
    return deliver(buffer);
  default:
    return 0;
  }
}
