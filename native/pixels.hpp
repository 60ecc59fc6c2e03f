// Steps of the frame path that OpenCV's own calls do slowly.
#pragma once
#include <opencv2/imgproc.hpp>

namespace halflight {

// cv::medianBlur uses one core, and is most of the cartoon's cost.
inline cv::Mat medianBlurInBands(const cv::Mat& source, int size) {
  cv::Mat result(source.size(), source.type());
  const auto blurBand = [&](const cv::Range& band) {
    const int top = std::max(0, band.start - size / 2), bottom = std::min(source.rows, band.end + size / 2);
    cv::Mat blurred;
    cv::medianBlur(source.rowRange(top, bottom).clone(), blurred, size);
    blurred.rowRange(band.start - top, band.end - top).copyTo(result.rowRange(band));
  };
  cv::parallel_for_(cv::Range(0, source.rows), blurBand, cv::getNumThreads());
  return result;
}

}
