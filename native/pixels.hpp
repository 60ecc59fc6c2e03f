// Steps of the frame path that OpenCV's own calls do slowly.
#pragma once
#include "wide.hpp"
#include <opencv2/imgproc.hpp>

namespace halflight {

// The vertical half of an area resize, for 8-bit pictures. cv::resize starts with the horizontal half, a pixel at a
// time; this one vectorises, and leaves it a sixth of the rows.
WIDE_VECTORS inline cv::Mat averageRows(const cv::Mat& source, int rows) {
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

// Curves on blue and red, then one on saturation; `curves` has a row for each. It gives what cv::LUT and cv::cvtColor
// do on whole frames, with half the look-ups, on bands that stay in the cache.
inline cv::Mat applyTone(const cv::Mat& source, const cv::Mat& curves) {
  CV_Assert(source.type() == CV_8UC3 && curves.type() == CV_8UC1 && curves.size() == cv::Size(256, 3));
  constexpr int bandRows = 4;
  cv::Mat result(source.size(), source.type());
  cv::parallel_for_(cv::Range(0, source.rows), [&](const cv::Range& rows) {
    const uchar *blue = curves.ptr(0), *red = curves.ptr(1), *saturation = curves.ptr(2);
    cv::Mat hsv;
    for (int top = rows.start; top < rows.end; top += bandRows) {
      const cv::Range range(top, std::min(rows.end, top + bandRows));
      cv::Mat band = result.rowRange(range);
      source.rowRange(range).copyTo(band);
      const size_t length = band.total() * 3;
      for (uchar *at = band.data, *end = at + length; at < end; at += 3) at[0] = blue[at[0]], at[2] = red[at[2]];
      cv::cvtColor(band, hsv, cv::COLOR_BGR2HSV);
      for (uchar *at = hsv.data, *end = at + length; at < end; at += 3) at[1] = saturation[at[1]];
      cv::cvtColor(hsv, band, cv::COLOR_HSV2BGR);
    }
  }, cv::getNumThreads());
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
