// Two steps of the frame path that OpenCV's own calls do slowly.
#pragma once
#include <opencv2/imgproc.hpp>

namespace halflight {

// The vertical half of an area resize, for 8-bit pictures. cv::resize starts with the horizontal half, a pixel at a
// time; this one vectorises, and leaves it a sixth of the rows.
inline cv::Mat averageRows(const cv::Mat& source, int rows) {
  CV_Assert(source.depth() == CV_8U && rows > 0 && rows <= source.rows);
  const int length = source.cols * source.channels();
  const double span = static_cast<double>(source.rows) / rows;
  cv::Mat result(rows, source.cols, source.type());
  std::vector<ushort> sums(length);
  for (int row = 0; row < rows; row++) {
    const double top = row * span;
    ushort* __restrict sum = sums.data();
    std::fill_n(sum, length, 128);
    // Shares are in 256ths, so that the sums fit 16 bits.
    for (int y = static_cast<int>(top), given = 0; given < 256 && y < source.rows; y++) {
      const ushort share = std::min(256, cvRound(256 * (y + 1 - top) / span)) - given;
      const uchar* __restrict from = source.ptr(y);
      for (int at = 0; at < length; at++) sum[at] += share * from[at];
      given += share;
    }
    uchar* __restrict to = result.ptr(row);
    for (int at = 0; at < length; at++) to[at] = sum[at] >> 8;
  }
  return result;
}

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
