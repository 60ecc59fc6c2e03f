// A stand-in USB camera at /dev/video42, preloaded so that OpenCV's real V4L2 code talks to it.
// The folder $FAKE_CAMERA steers it: it serves WxH.jpg, after some frames of WxH-dark.jpg, and the file "state" may
// say unplugged, busy, stalled, forbidden, refuses-once or narrow-bus. What was set on it is appended to "log".
#define _GNU_SOURCE
#include <dirent.h>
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
#define DARK_FRAMES 12
#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define COUNT(array) (sizeof array / sizeof *array)

static const struct v4l2_frmsize_discrete SIZES[] = {{640, 480}, {320, 240}, {640, 360}, {1280, 720}, {1920, 1080}};

// A value is refused while the control `automatic` is anything but `manual`, as uvcvideo refuses it.
static struct control { unsigned id; int least, most, step, value; unsigned automatic; int manual; } controls[] = {
  {V4L2_CID_BRIGHTNESS, -64, 64, 1, 0},
  {V4L2_CID_EXPOSURE_AUTO, 0, 3, 1, V4L2_EXPOSURE_APERTURE_PRIORITY},
  {V4L2_CID_EXPOSURE_ABSOLUTE, 3, 2047, 1, 250, V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL},
  {V4L2_CID_AUTO_WHITE_BALANCE, 0, 1, 1, 1},
  {V4L2_CID_WHITE_BALANCE_TEMPERATURE, 2000, 6500, 1, 4000, V4L2_CID_AUTO_WHITE_BALANCE, 0},
  {V4L2_CID_FOCUS_AUTO, 0, 1, 1, 1},
  {V4L2_CID_FOCUS_ABSOLUTE, 0, 250, 5, 0, V4L2_CID_FOCUS_AUTO, 0},
};

static char is_camera[4096];
static int streamer = -1, frame_count, refusals, changes[COUNT(controls)];
static struct v4l2_frmsize_discrete size = {640, 480};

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

#define LOG(...) ({ FILE *log = fopen(in_folder("log"), "a"); fprintf(log, __VA_ARGS__); fclose(log); })

static int fail(int code) { return errno = code, -1; }

int stat(const char *path, struct stat *status) { return REAL(stat)(strcmp(path, DEVICE) ? path : "/dev/null", status); }

int scandir64(const char *path, struct dirent64 ***entries, int (*keep)(const struct dirent64 *),
              int (*compare)(const struct dirent64 **, const struct dirent64 **)) {
  return REAL(scandir64)(strcmp(path, "/dev") ? path : in_folder("dev"), entries, keep, compare);
}

static int open_any(const char *path, int flags, va_list rest) {
  if (strcmp(path, DEVICE)) return REAL(open64)(path, flags, va_arg(rest, int));
  if (is("unplugged")) return fail(ENOENT);
  if (is("forbidden")) return fail(EACCES);
  // An ordinary file, so that mmap works as it does on the device.
  int descriptor = REAL(open64)(in_folder("buffers"), O_RDWR | O_CREAT, 0600);
  ftruncate(descriptor, BUFFER_COUNT * BUFFER_BYTES);
  is_camera[descriptor] = 1;
  return descriptor;
}

#define OPEN(name) \
  int name(const char *path, int flags, ...) { va_list rest; va_start(rest, flags); return open_any(path, flags, rest); }
OPEN(open)
OPEN(open64)

// Node closes files with a bare system call, so a number that was the camera's is checked before it is believed.
static int is_open_camera(int descriptor) {
  struct stat status;
  if (descriptor < 0 || descriptor >= sizeof is_camera || !is_camera[descriptor]) return 0;
  return fstat(descriptor, &status) == 0 && status.st_size == BUFFER_COUNT * BUFFER_BYTES;
}

int close(int descriptor) {
  if (descriptor == streamer) streamer = -1;
  return REAL(close)(descriptor);
}

static int deliver(struct v4l2_buffer *buffer) {
  static char jpeg[BUFFER_BYTES];
  char name[32];
  do usleep(33000); while (is("stalled"));
  snprintf(name, sizeof name, "%ux%u%s.jpg", size.width, size.height, frame_count < DARK_FRAMES ? "-dark" : "");
  FILE *file = fopen(in_folder(name), "r");
  buffer->bytesused = fread(jpeg, 1, sizeof jpeg, file);
  fclose(file);
  buffer->index = frame_count++ % BUFFER_COUNT;
  buffer->length = BUFFER_BYTES;
  return pwrite(streamer, jpeg, buffer->bytesused, buffer->index * BUFFER_BYTES) < 0 ? -1 : 0;
}

static int distance(struct v4l2_frmsize_discrete from, const struct v4l2_pix_format *to) {
  return abs((int)(from.width - to->width)) + abs((int)(from.height - to->height));
}

static void choose_nearest(const struct v4l2_pix_format *asked) {
  LOG("%.4s %ux%u\n", (char *)&asked->pixelformat, asked->width, asked->height);
  for (int at = 0; at < COUNT(SIZES); at++) if (distance(SIZES[at], asked) < distance(size, asked)) size = SIZES[at];
}

static struct control *find_control(unsigned id) {
  for (int at = 0; at < COUNT(controls); at++) if (controls[at].id == id) return &controls[at];
  return NULL;
}

static int value_of(const struct control *control) { return control->value + changes[control - controls]; }

static int ask_control(unsigned request, void *argument) {
  struct v4l2_control *setting = argument;
  struct v4l2_queryctrl *query = argument;
  struct control *control = find_control(setting->id);
  if (!control) return fail(EINVAL);
  if (request == VIDIOC_G_CTRL) return setting->value = value_of(control), 0;
  if (request == VIDIOC_QUERYCTRL) {
    *query = (struct v4l2_queryctrl){control->id, V4L2_CTRL_TYPE_INTEGER, "", control->least, control->most, control->step, control->value};
    return 0;
  }
  if (control->automatic && value_of(find_control(control->automatic)) != control->manual) return fail(EACCES);
  if (control->id == V4L2_CID_EXPOSURE_AUTO && setting->value % 2 == 0) return fail(EINVAL);
  changes[control - controls] = setting->value - control->value;
  return LOG("control %x=%d\n", control->id, setting->value), 0;
}

int ioctl(int descriptor, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  if (!is_open_camera(descriptor)) return REAL(ioctl)(descriptor, request, argument);
  if (is("unplugged")) return fail(ENODEV);
  struct v4l2_buffer *buffer = argument;
  struct v4l2_fmtdesc *format = argument;
  struct v4l2_frmsizeenum *sizes = argument;
  struct v4l2_frmivalenum *intervals = argument;
  struct v4l2_pix_format *picture = &((struct v4l2_format *)argument)->fmt.pix;
  switch ((unsigned)request) {
  case VIDIOC_QUERYCAP:
    *(struct v4l2_capability *)argument = (struct v4l2_capability){
      "uvcvideo", "Stand-in Webcam", "usb-0000:01:00.0-1.2", .capabilities = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING};
    return 0;
  case VIDIOC_ENUM_FMT:
    format->pixelformat = format->index == 0 ? V4L2_PIX_FMT_MJPEG : V4L2_PIX_FMT_H264;
    return format->index < 2 ? 0 : fail(EINVAL);
  case VIDIOC_ENUM_FRAMESIZES:
    // Its largest size is only in a format that OpenCV cannot decode.
    if (sizes->index >= (sizes->pixel_format == V4L2_PIX_FMT_H264 ? 1 : COUNT(SIZES))) return fail(EINVAL);
    sizes->type = V4L2_FRMSIZE_TYPE_DISCRETE;
    sizes->discrete = sizes->pixel_format == V4L2_PIX_FMT_H264 ? (struct v4l2_frmsize_discrete){3840, 2160} : SIZES[sizes->index];
    return 0;
  case VIDIOC_ENUM_FRAMEINTERVALS:
    intervals->type = V4L2_FRMIVAL_TYPE_DISCRETE;
    intervals->discrete = (struct v4l2_fract){intervals->index + 1, 30};
    return intervals->index < 2 ? 0 : fail(EINVAL);
  case VIDIOC_S_FMT:
    if (is("busy") || (streamer >= 0 && streamer != descriptor)) return fail(EBUSY);
    choose_nearest(picture);
  case VIDIOC_G_FMT:
    *picture = (struct v4l2_pix_format){size.width, size.height, V4L2_PIX_FMT_MJPEG, .sizeimage = BUFFER_BYTES};
    return 0;
  case VIDIOC_G_PARM:
    ((struct v4l2_streamparm *)argument)->parm.capture.timeperframe = (struct v4l2_fract){1, 30};
    return 0;
  case VIDIOC_QUERYBUF:
    buffer->length = BUFFER_BYTES;
    buffer->m.offset = buffer->index * BUFFER_BYTES;
    return 0;
  case VIDIOC_STREAMON:
    if (is("refuses-once") && refusals++ == 0) return fail(EIO);
    if (is("narrow-bus") && size.width > 1280) return fail(ENOSPC);
    return streamer = descriptor, frame_count = 0;
  case VIDIOC_DQBUF:
    return deliver(buffer);
  case VIDIOC_QUERYCTRL:
  case VIDIOC_G_CTRL:
  case VIDIOC_S_CTRL:
    return ask_control(request, argument);
  default:
    return 0;
  }
}
