// Video's own planes of Y, U and V, to BGR. cv::cvtColor knows only BT.601 in the limited range, and even sizes.
#pragma once
#include <opencv2/core.hpp>
#include <opencv2/core/hal/intrin.hpp>

namespace halflight::planes {

using Levels = cv::v_int16x8;

// Pixels to a step.
constexpr int STEP = 16;
// Levels are worked in 32nds, so that every sum fits 16 bits.
constexpr int LEVEL_BITS = 5;

// As `Planes` in src/ffmpeg/reading/planes.ts.
struct Layout {
  int shiftX, shiftY;
  double redWeight, blueWeight;
  bool isFullRange;
};

struct Matrix {
  Levels byY, blueByU, greenByU, greenByV, redByV, middleGrey;

  explicit Matrix(const Layout& layout) {
    const auto gain = [](double factor) { return cv::v_setall_s16(cvRound(factor * (256 << LEVEL_BITS))); };
    const double luma = layout.isFullRange ? 1 : 255.0 / 219, chroma = layout.isFullRange ? 2 : 2 * 255.0 / 224;
    const double blue = chroma * (1 - layout.blueWeight), red = chroma * (1 - layout.redWeight);
    const double greenWeight = 1 - layout.redWeight - layout.blueWeight;
    byY = gain(luma);
    blueByU = gain(blue);
    greenByU = gain(-blue * layout.blueWeight / greenWeight);
    greenByV = gain(-red * layout.redWeight / greenWeight);
    redByV = gain(red);
    // With a half for rounding.
    middleGrey = cv::v_setall_s16(cvRound(((layout.isFullRange ? 128 : 112) * luma + 0.5) * (1 << LEVEL_BITS)));
  }
};

// Eight samples about 128, in the top bytes of their lanes, where the high half of a product scales them.
inline Levels centred(const uchar* samples) {
  return cv::v_reinterpret_as_s16(cv::v_add_wrap(cv::v_shl<8>(cv::v_load_expand(samples)), cv::v_setall_u16(0x8000)));
}

// What eight samples of U and V add to blue, green and red.
inline void tint(const Matrix& matrix, const uchar* u, const uchar* v, Levels* tints) {
  const Levels us = centred(u), vs = centred(v);
  tints[0] = cv::v_mul_hi(us, matrix.blueByU);
  tints[1] = cv::v_add_wrap(cv::v_mul_hi(us, matrix.greenByU), cv::v_mul_hi(vs, matrix.greenByV));
  tints[2] = cv::v_mul_hi(vs, matrix.redByV);
}

inline void convertStep(const Matrix& matrix, bool isShared, const uchar* y, const uchar* u, const uchar* v, uchar* to) {
  Levels left[3], right[3];
  tint(matrix, u, v, left);
  if (isShared) for (int at = 0; at < 3; at++) cv::v_zip(Levels(left[at]), Levels(left[at]), left[at], right[at]);
  else tint(matrix, u + STEP / 2, v + STEP / 2, right);
  const auto grey = [&](const uchar* from) { return cv::v_add_wrap(cv::v_mul_hi(centred(from), matrix.byY), matrix.middleGrey); };
  const Levels leftGrey = grey(y), rightGrey = grey(y + STEP / 2);
  const auto channel = [&](int at) {
    return cv::v_pack_u(cv::v_shr<LEVEL_BITS>(cv::v_add_wrap(leftGrey, left[at])),
                        cv::v_shr<LEVEL_BITS>(cv::v_add_wrap(rightGrey, right[at])));
  };
  cv::v_store_interleave(to, channel(0), channel(1), channel(2));
}

inline cv::Mat toBgr(const uchar* bytes, size_t length, cv::Size size, const Layout& layout) {
  const int shiftX = layout.shiftX, shiftY = layout.shiftY;
  CV_Assert(!size.empty() && (shiftX == 0 || shiftX == 1) && (shiftY == 0 || shiftY == 1));
  const size_t width = size.width, chromaWidth = (width + shiftX) >> shiftX;
  const size_t lumaBytes = width * size.height, chromaBytes = chromaWidth * ((size.height + shiftY) >> shiftY);
  CV_Assert(length == lumaBytes + 2 * chromaBytes);
  const Matrix matrix(layout);
  cv::Mat result(size, CV_8UC3);
  for (int row = 0; row < size.height; row++) {
    const uchar *y = bytes + row * width, *u = bytes + lumaBytes + (row >> shiftY) * chromaWidth, *v = u + chromaBytes;
    uchar* to = result.ptr(row);
    size_t at = 0;
    for (; at + STEP <= width; at += STEP) convertStep(matrix, shiftX, y + at, u + (at >> shiftX), v + (at >> shiftX), to + 3 * at);
    if (at == width) continue;
    // The last few pixels go through a copy that is a whole step wide.
    uchar rest[3][STEP] = {}, converted[3 * STEP];
    std::copy(y + at, y + width, rest[0]);
    std::copy(u + (at >> shiftX), u + chromaWidth, rest[1]);
    std::copy(v + (at >> shiftX), v + chromaWidth, rest[2]);
    convertStep(matrix, shiftX, rest[0], rest[1], rest[2], converted);
    std::copy_n(converted, 3 * (width - at), to + 3 * at);
  }
  return result;
}

}
