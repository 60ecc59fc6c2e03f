// Curves on blue and red, then one on saturation. With hue and value kept, a change of saturation only scales how far each
// channel lies below the brightest. So no hue is needed, which cv::cvtColor takes most of its time over, and rounds to 2°.
#pragma once
#include "wide.hpp"
#include <opencv2/core.hpp>
#include <opencv2/core/hal/hal.hpp>

namespace halflight::tone {

template <typename Entry> void lookUp(const Entry* __restrict table, const uchar* levels, Entry* to, int count) {
#pragma GCC unroll 8
  for (int at = 0; at < count; at++) to[at] = table[levels[at]];
}

inline void measure(const uchar* blue, const uchar* green, const uchar* red, int count, uchar* __restrict values,
                    uchar* __restrict saturations) {
  for (int at = 0; at < count; at++) {
    const uchar one = blue[at], two = green[at], three = red[at];
    const uchar value = std::max(std::max(one, two), three), range = value - std::min(std::min(one, two), three);
    values[at] = value;
    saturations[at] = static_cast<int>(range * 255.0f / (value + (value == 0)) + 0.5f);
  }
}

// Gains are in 256ths. None takes a channel more than a level below 0, so the product fits 16 bits.
inline void deepen(uchar* __restrict channel, const uchar* values, const ushort* gains, int count) {
  for (int at = 0; at < count; at++) {
    const uchar value = values[at], depth = static_cast<ushort>((value - channel[at]) * gains[at] + 128) >> 8;
    channel[at] = value - std::min(value, depth);
  }
}

WIDE_VECTORS inline void applyToRows(const cv::Mat& source, const cv::Mat& curves, const cv::Range& rows, cv::Mat& result) {
  ushort gainFor[256] = {};
  for (int saturation = 1; saturation < 256; saturation++) gainFor[saturation] = 256 * curves.ptr(2)[saturation] / saturation;
  const int count = source.cols;
  cv::Mat lines(5, count, CV_8UC1);
  uchar *channels[] = {lines.ptr(0), lines.ptr(1), lines.ptr(2)}, *values = lines.ptr(3), *saturations = lines.ptr(4);
  std::vector<ushort> gains(count);
  for (int row = rows.start; row < rows.end; row++) {
    cv::hal::split8u(source.ptr(row), channels, count, 3);
    lookUp(curves.ptr(0), channels[0], channels[0], count);
    lookUp(curves.ptr(1), channels[2], channels[2], count);
    measure(channels[0], channels[1], channels[2], count, values, saturations);
    lookUp(gainFor, saturations, gains.data(), count);
    for (uchar* channel : channels) deepen(channel, values, gains.data(), count);
    cv::hal::merge8u(const_cast<const uchar**>(channels), result.ptr(row), count, 3);
  }
}

// `curves` has a row each for blue, red and saturation.
inline cv::Mat apply(const cv::Mat& source, const cv::Mat& curves) {
  CV_Assert(source.type() == CV_8UC3 && curves.type() == CV_8UC1 && curves.size() == cv::Size(256, 3));
  cv::Mat result(source.size(), source.type());
  const auto applyToBand = [&](const cv::Range& rows) { applyToRows(source, curves, rows, result); };
  cv::parallel_for_(cv::Range(0, source.rows), applyToBand, cv::getNumThreads());
  return result;
}

}
