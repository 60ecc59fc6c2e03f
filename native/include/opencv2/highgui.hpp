// The binding's file and video code includes highgui for its window calls alone. Standing in for those
// spares a headless machine from installing and loading Qt.
#pragma once
#include <opencv2/imgcodecs.hpp>
#include <opencv2/videoio.hpp>

namespace cv {
[[noreturn]] inline void noWindows() { CV_Error(Error::StsNotImplemented, "built without windows"); }
inline void imshow(const String&, InputArray) { noWindows(); }
inline int waitKey(int = 0) { noWindows(); }
inline int waitKeyEx(int = 0) { noWindows(); }
inline void destroyWindow(const String&) { noWindows(); }
inline void destroyAllWindows() { noWindows(); }
}
