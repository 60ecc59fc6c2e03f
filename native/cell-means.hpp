// Boils a frame down to what the block encoder needs of it. src/terminal/encoding/cell-means.ts describes the records,
// and makes the same ones for stills. The compiler's vector types become SSE2 on x86-64 and NEON on ARM.
#pragma once
#include <cstring>
#include <opencv2/core.hpp>
#include <vector>

namespace halflight::cells {

constexpr int GRID = 8;
constexpr int SPLIT_COUNT = 19;
constexpr int RECORD_BYTES = 64;

// Blue, green, red, and a lane that is ignored.
using Colour = float __attribute__((vector_size(16)));

// In the order of SPLITS: for rows and then for columns, the first half, the first 1 to 3 and the last 1 to 3; the four
// quadrants; the diagonal.
constexpr float EIGHTHS[SPLIT_COUNT] = {4, 1, 2, 3, 1, 2, 3, 4, 1, 2, 3, 1, 2, 3, 2, 2, 2, 2, 4};

// Cuts a line of pixels into equal spans. Each reads the same number of pixels, so that the loops are predictable.
struct Spans {
  int tapCount;
  std::vector<int> firsts;
  std::vector<float> weights;

  Spans(int length, int count) : firsts(count) {
    const double step = static_cast<double>(length) / count;
    tapCount = std::min(length, cvCeil(step) + 1);
    for (int span = 0; span < count; span++) {
      const double start = span * step, end = start + step;
      firsts[span] = std::min(static_cast<int>(start), length - tapCount);
      for (int at = firsts[span]; at < firsts[span] + tapCount; at++) {
        weights.push_back(std::max(0.0, std::min<double>(end, at + 1) - std::max<double>(start, at)) / step);
      }
    }
  }

  // Adds up one span of each of `LINES` lines of pixels, which lie `stride` floats apart.
  template <int LINES> void average(int span, const float* lines, int stride, Colour* means) const {
    const float* pixel = lines + 3 * firsts[span];
    Colour sums[LINES] = {};
    for (int tap = 0; tap < tapCount; tap++, pixel += 3) {
      const float weight = weights[span * tapCount + tap];
      for (int line = 0; line < LINES; line++) {
        Colour colour;
        std::memcpy(&colour, pixel + line * stride, sizeof colour);
        sums[line] += colour * weight;
      }
    }
    std::copy_n(sums, LINES, means);
  }
};

// The mean of one span of the frame's rows. Weights are in 256ths, so that eight sums fit a vector.
inline void averageBand(const cv::Mat& frame, const Spans& bands, int band, ushort* __restrict sums, float* __restrict line) {
  const int length = 3 * frame.cols;
  std::fill_n(sums, length, 0);
  float covered = 0;
  for (int tap = 0, given = 0; tap < bands.tapCount; tap++) {
    covered += bands.weights[band * bands.tapCount + tap];
    const ushort weight = cvRound(256 * covered) - given;
    if (weight == 0) continue;
    given += weight;
    const uchar* __restrict from = frame.ptr(bands.firsts[band] + tap);
    for (int at = 0; at < length; at++) sums[at] += weight * from[at];
  }
  for (int at = 0; at < length; at++) line[at] = sums[at] * (1.0f / 256);
}

// The means of the top four of a cell row's lines, and of all eight.
inline void averageLines(const float* __restrict lines, int stride, float* __restrict top, float* __restrict whole) {
  for (int at = 0; at < stride; at++) {
    const auto four = [&](const float* from) { return from[0] + from[stride] + from[2 * stride] + from[3 * stride]; };
    top[at] = four(lines + at) / 4;
    whole[at] = top[at] / 2 + four(lines + 4 * stride + at) / 8;
  }
}

// Seven sums from eight strips, in the order of EIGHTHS.
inline void sumStrips(const Colour* strips, Colour* sums) {
  sums[1] = strips[0];
  sums[4] = strips[GRID - 1];
  for (int count = 2; count <= 3; count++) {
    sums[count] = sums[count - 1] + strips[count - 1];
    sums[count + 3] = sums[count + 2] + strips[GRID - count];
  }
  sums[0] = sums[3] + strips[3];
}

// `rows` and `columns` are the means of a cell's strips, and `topLeft` that of its first quadrant.
inline void writeRecord(const Colour* rows, const Colour* columns, Colour topLeft, uchar* record) {
  // In eighths of the cell.
  Colour sums[SPLIT_COUNT];
  sumStrips(rows, sums);
  sumStrips(columns, sums + 7);
  const Colour top = sums[0], left = sums[7], bottom = sums[6] + rows[4];
  sums[14] = topLeft * 2;
  sums[15] = top - sums[14];
  sums[16] = left - sums[14];
  sums[17] = bottom - sums[16];
  sums[18] = sums[14] + sums[17];

  // Rounded and packed all together at the end. Each store's fourth lane is overwritten by the next.
  float values[RECORD_BYTES + 1] = {};
  const auto put = [&](int at, Colour mean) {
    const Colour rgb = {mean[2], mean[1], mean[0], mean[3]};
    std::memcpy(values + at, &rgb, sizeof rgb);
  };
  put(1, bottom / 4);
  const Colour whole = (top + bottom) / GRID;
  float mostGain = 0;
  int best = 0;
#pragma GCC unroll 19
  for (int split = 0; split < SPLIT_COUNT; split++) {
    const Colour mean = sums[split] * (1 / EIGHTHS[split]);
    const Colour squares = (mean - whole) * (mean - whole);
    const float gain = (squares[0] + squares[1] + squares[2]) * (EIGHTHS[split] / (GRID - EIGHTHS[split]));
    best = gain > mostGain ? split : best;
    mostGain = std::max(gain, mostGain);
    put(4 + 3 * split, mean);
  }
  for (int at = 0; at < RECORD_BYTES; at++) record[at] = static_cast<int>(values[at] + 0.5f);
  record[0] = best;
}

// A row of records for each row of cells, from a BGR frame that is stretched over them.
inline cv::Mat cellMeans(const cv::Mat& frame, int columns, int rows) {
  CV_Assert(frame.type() == CV_8UC3 && !frame.empty() && columns > 0 && rows > 0);
  const Spans bands(frame.rows, GRID * rows), cells(frame.cols, columns), strips(frame.cols, GRID * columns);
  const Spans halves(frame.cols, 2 * columns);
  // One more, for the last pixel's fourth lane.
  const int length = 3 * frame.cols, stride = length + 1;
  std::vector<ushort> sums(length);
  std::vector<float> lines(GRID * stride), topLine(stride), wholeLine(stride);
  cv::Mat records(rows, columns * RECORD_BYTES, CV_8UC1);
  for (int row = 0; row < rows; row++) {
    for (int band = 0; band < GRID; band++) averageBand(frame, bands, GRID * row + band, sums.data(), &lines[band * stride]);
    averageLines(lines.data(), stride, topLine.data(), wholeLine.data());
    for (int column = 0; column < columns; column++) {
      Colour rowMeans[GRID], columnMeans[GRID], topLeft;
      cells.average<GRID>(column, lines.data(), stride, rowMeans);
      for (int strip = 0; strip < GRID; strip++) strips.average<1>(GRID * column + strip, wholeLine.data(), 0, columnMeans + strip);
      halves.average<1>(2 * column, topLine.data(), 0, &topLeft);
      writeRecord(rowMeans, columnMeans, topLeft, records.ptr(row) + column * RECORD_BYTES);
    }
  }
  return records;
}

}
