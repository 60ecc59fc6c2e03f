// Preloaded, this makes every run of an OpenCV network or cascade take five times the CPU, on whichever thread calls it.
#include <ctime>
#include <dlfcn.h>
#include <opencv2/dnn.hpp>
#include <opencv2/objdetect.hpp>

namespace {

double cpuSeconds() {
  timespec time;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

struct Slowing {
  const double start = cpuSeconds();
  ~Slowing() {
    for (const double end = start + 5 * (cpuSeconds() - start); cpuSeconds() < end;) {
      for (volatile int spin = 0; spin < 10000; spin = spin + 1);
    }
  }
};

// The library's own version of the function that calls this.
[[gnu::noinline]] void* originalIn(const char* library) {
  Dl_info caller;
  dladdr(__builtin_return_address(0), &caller);
  return dlsym(dlopen(library, RTLD_LAZY), caller.dli_sname);
}

}

cv::Mat cv::dnn::Net::forward(const String& output) {
  static const auto original = reinterpret_cast<Mat (*)(Net*, const String&)>(originalIn("libopencv_dnn.so"));
  Slowing slowing;
  return original(this, output);
}

void cv::CascadeClassifier::detectMultiScale(InputArray image, std::vector<Rect>& boxes, double step, int neighbours, int flags, Size least, Size most) {
  using Original = void (*)(CascadeClassifier*, InputArray, std::vector<Rect>&, double, int, int, Size, Size);
  static const auto original = reinterpret_cast<Original>(originalIn("libopencv_objdetect.so"));
  Slowing slowing;
  original(this, image, boxes, step, neighbours, flags, least, most);
}
