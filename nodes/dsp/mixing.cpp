#include "dsp/mixing.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/mixing.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"
#include "dsp/shuffles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

void add_rows(std::span<const float> input, std::span<float> output) {
  const std::size_t bands = input.size() / output.size();
  if (bands == 1) {
    for (std::size_t frame = 0; frame < output.size(); ++frame) output[frame] += input[frame];
    return;
  }
  // As many frames at a time as there are lanes, so that their sums fold into one vector.
  // The last vector of a frame overlaps the one before it, and those lanes are left out.
  const std::size_t whole = bands / lanes<float> * lanes<float>;
  const auto overlap = hn::FirstN(Tag<float>(), whole + lanes<float> - bands);
  for (std::size_t frame = 0; frame < output.size(); frame += lanes<float>) {
    const std::size_t count = std::min(lanes<float>, output.size() - frame);
    const float* rows = &input[frame * bands];
    std::array<float, lanes<float>> sums;
    store(fold_rows<lanes<float>>([&](std::size_t i) HWY_ATTR {
            const float* row = rows + std::min(i, count - 1) * bands;
            if (whole == 0) return splat(0.0F);
            Vector<float> sum = load(row);
            for (std::size_t b = lanes<float>; b < whole; b += lanes<float>)
              sum = hn::Add(sum, load(row + b));
            if (whole < bands)
              sum = hn::Add(sum, hn::IfThenZeroElse(overlap, load(row + bands - lanes<float>)));
            return sum;
          }),
          sums.data());
    for (std::size_t b = 0; b < bands && whole == 0; ++b) {
      for (std::size_t i = 0; i < count; ++i) sums[i] += rows[i * bands + b];
    }
    for (std::size_t i = 0; i < count; ++i) output[frame + i] += sums[i];
  }
}

/// `Count` vectors of bands at once, so that no sum waits for its own last addition.
template <std::size_t Count, bool IsWeighted>
HWY_INLINE void square_vectors(std::span<const float> input, const float* weights,
                               std::span<float> sums, std::size_t& band) {
  for (; band + Count * lanes<float> <= sums.size(); band += Count * lanes<float>) {
    Vector<float> held[Count];
    for (std::size_t i = 0; i < Count; ++i) held[i] = load(&sums[band + i * lanes<float>]);
    for (std::size_t row = band; row < input.size(); row += sums.size()) {
      for (std::size_t i = 0; i < Count; ++i) {
        const std::size_t place = row + i * lanes<float>;
        const Vector<float> x = load(&input[place]);
        held[i] = hn::MulAdd(IsWeighted ? hn::Mul(x, load(weights + place)) : x, x, held[i]);
      }
    }
    for (std::size_t i = 0; i < Count; ++i) store(held[i], &sums[band + i * lanes<float>]);
  }
}

/// a * b + c, rounded as in a lane. A band then gets the same bits within a vector or left over.
HWY_INLINE float as_in_a_lane(float a, float b, float c) {
  return hn::GetLane(hn::MulAdd(splat(a), splat(b), splat(c)));
}

template <bool IsWeighted>
HWY_INLINE void square_bands(std::span<const float> input, const float* weights,
                             std::span<float> sums) {
  std::size_t band = 0;
  square_vectors<8, IsWeighted>(input, weights, sums, band);
  square_vectors<4, IsWeighted>(input, weights, sums, band);
  square_vectors<2, IsWeighted>(input, weights, sums, band);
  square_vectors<1, IsWeighted>(input, weights, sums, band);
  for (; band < sums.size(); ++band) {
    float sum = sums[band];
    for (std::size_t i = band; i < input.size(); i += sums.size())
      sum = as_in_a_lane(IsWeighted ? input[i] * weights[i] : input[i], input[i], sum);
    sums[band] = sum;
  }
}

void square_rows(std::span<const float> input, std::span<float> sums) {
  square_bands<false>(input, nullptr, sums);
}

void square_rows_by_band(std::span<const float> input, const float* weights,
                         std::span<float> sums) {
  square_bands<true>(input, weights, sums);
}

/// Squares `Count` vectors of bands at once, and each of them once for all the windows.
template <std::size_t Windows, std::size_t Count>
HWY_INLINE void window_vectors(std::span<const float> input, std::size_t bands,
                               const OpenWindow* windows, std::size_t& band) {
  for (; band + Count * lanes<float> <= bands; band += Count * lanes<float>) {
    Vector<float> held[Windows * Count];
    const auto sums_of = [&](std::size_t i) {
      return windows[i / Count].sums + band + i % Count * lanes<float>;
    };
    for (std::size_t i = 0; i < Windows * Count; ++i) held[i] = load(sums_of(i));
    for (std::size_t row = band, frame = 0; row < input.size(); row += bands, ++frame) {
      for (std::size_t i = 0; i < Count; ++i) {
        const Vector<float> x = load(&input[row + i * lanes<float>]), square = hn::Mul(x, x);
        for (std::size_t w = 0; w < Windows; ++w)
          held[w * Count + i] =
              hn::MulAdd(splat(windows[w].weights[frame]), square, held[w * Count + i]);
      }
    }
    for (std::size_t i = 0; i < Windows * Count; ++i) store(held[i], sums_of(i));
  }
}

template <std::size_t Windows>
void window_bands(std::span<const float> input, std::size_t bands,
                  std::span<const OpenWindow> windows) {
  if constexpr (Windows > 1) {
    if (windows.size() < Windows) return window_bands<Windows - 1>(input, bands, windows);
  }
  std::size_t band = 0;
  window_vectors<Windows, Windows <= 2 ? 4 : 2>(input, bands, windows.data(), band);
  window_vectors<Windows, 1>(input, bands, windows.data(), band);
  for (; band < bands; ++band) {
    std::array<float, Windows> sums;
    for (std::size_t w = 0; w < Windows; ++w) sums[w] = windows[w].sums[band];
    for (std::size_t i = band, frame = 0; i < input.size(); i += bands, ++frame) {
      for (std::size_t w = 0; w < Windows; ++w)
        sums[w] = as_in_a_lane(windows[w].weights[frame], input[i] * input[i], sums[w]);
    }
    for (std::size_t w = 0; w < Windows; ++w) windows[w].sums[band] = sums[w];
  }
}

void window_rows(std::span<const float> input, std::size_t bands,
                 std::span<const OpenWindow> windows) {
  window_bands<OpenWindow::most>(input, bands, windows);
}

void add_scaled_row(const float* input, float gain, std::span<float> output) {
  std::size_t i = 0;
  for (; i + lanes<float> <= output.size(); i += lanes<float>)
    store(hn::MulAdd(splat(gain), load(input + i), load(&output[i])), &output[i]);
  for (; i < output.size(); ++i) output[i] += gain * input[i];
}

void accumulate_row(std::span<const float> input, double* sums) {
  std::size_t i = 0;
  for (; i + lanes<double> <= input.size(); i += lanes<double>)
    store(hn::Add(load(sums + i), load_as<double>(&input[i])), sums + i);
  for (; i < input.size(); ++i) sums[i] += input[i];
}

void keep_row_peaks(const float* input, std::span<float> peaks) {
  std::size_t i = 0;
  for (; i + lanes<float> <= peaks.size(); i += lanes<float>)
    store(hn::Max(hn::Abs(load(input + i)), load(&peaks[i])), &peaks[i]);
  for (; i < peaks.size(); ++i) peaks[i] = std::max(std::abs(input[i]), peaks[i]);
}

float dot(std::span<const float> weights, const float* input) {
  Vector<float> even = splat(0.0F), odd = even;
  std::size_t i = 0;
  for (; i + 2 * lanes<float> <= weights.size(); i += 2 * lanes<float>) {
    even = hn::MulAdd(load(&weights[i]), load(input + i), even);
    odd = hn::MulAdd(load(&weights[i + lanes<float>]), load(input + i + lanes<float>), odd);
  }
  float sum = sum_of_lanes(hn::Add(even, odd));
  for (; i < weights.size(); ++i) sum += weights[i] * input[i];
  return sum;
}

/// `Count` vectors of bands from `first` on, with even and odd frames apart, so that few sums wait.
/// The bands before `done` are passed over.
template <std::size_t Count>
HWY_INLINE void weigh_vectors(std::span<const float> weights, const float* input, double share,
                              std::span<double> sums, std::size_t first, std::size_t done) {
  Vector<float> even[Count], odd[Count];
  for (std::size_t i = 0; i < Count; ++i) even[i] = odd[i] = splat(0.0F);
  const auto add = [&](std::size_t frame, Vector<float>* to) HWY_ATTR {
    const float* row = input + frame * sums.size() + first;
    for (std::size_t i = 0; i < Count; ++i)
      to[i] = hn::MulAdd(splat(weights[frame]), load(row + i * lanes<float>), to[i]);
  };
  std::size_t frame = 0;
  for (; frame + 2 <= weights.size(); frame += 2) {
    add(frame, even);
    add(frame + 1, odd);
  }
  if (frame < weights.size()) add(frame, even);
  std::array<float, Count * lanes<float>> part;
  for (std::size_t i = 0; i < Count; ++i) store(hn::Add(even[i], odd[i]), &part[i * lanes<float>]);
  for (std::size_t i = done - first; i < part.size(); ++i) sums[first + i] += share * part[i];
}

void weigh_rows(std::span<const float> weights, const float* input, double share,
                std::span<double> sums) {
  const std::size_t bands = sums.size();
  if (bands == 1) {
    sums[0] += share * dot(weights, input);
    return;
  }
  if (bands < lanes<float>) {
    for (std::size_t band = 0; band < bands; ++band) {
      double sum = 0;
      for (std::size_t f = 0; f < weights.size(); ++f)
        sum += double{weights[f]} * input[f * bands + band];
      sums[band] += share * sum;
    }
    return;
  }
  std::size_t band = 0;
  for (; band + 4 * lanes<float> <= bands; band += 4 * lanes<float>)
    weigh_vectors<4>(weights, input, share, sums, band, band);
  // The last vector reaches back, so that a band gets the same bits wherever it lies.
  for (; band < bands; band += lanes<float>)
    weigh_vectors<1>(weights, input, share, sums, std::min(band, bands - lanes<float>), band);
}

void blend_rows(std::span<const float> from, const float* to, std::span<const float> shares,
                float* output) {
  const std::size_t bands = from.size();
  std::size_t b = 0;
  for (; b + lanes<float> <= bands; b += lanes<float>) {
    const Vector<float> start = load(&from[b]), way = hn::Sub(load(to + b), start);
    for (std::size_t f = 0; f < shares.size(); ++f)
      store(hn::MulAdd(splat(shares[f]), way, start), output + f * bands + b);
  }
  for (; b < bands; ++b) {
    const float start = from[b], way = to[b] - start;
    for (std::size_t f = 0; f < shares.size(); ++f) output[f * bands + b] = start + shares[f] * way;
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(add_rows);
HWY_EXPORT(square_rows);
HWY_EXPORT(square_rows_by_band);
HWY_EXPORT(window_rows);
HWY_EXPORT(add_scaled_row);
HWY_EXPORT(accumulate_row);
HWY_EXPORT(keep_row_peaks);
HWY_EXPORT(weigh_rows);
HWY_EXPORT(blend_rows);

void add_bands(std::span<const float> input, std::span<float> output) {
  HWY_DYNAMIC_DISPATCH(add_rows)(input, output);
}

void add_squares(std::span<const float> input, std::span<float> sums) {
  HWY_DYNAMIC_DISPATCH(square_rows)(input, sums);
}

void add_squares_by_band(std::span<const float> input, const float* weights,
                         std::span<float> sums) {
  HWY_DYNAMIC_DISPATCH(square_rows_by_band)(input, weights, sums);
}

void add_squares_to_windows(std::span<const float> input, std::size_t bands,
                            std::span<const OpenWindow> windows) {
  HWY_DYNAMIC_DISPATCH(window_rows)(input, bands, windows);
}

void add_scaled(const float* input, float gain, std::span<float> output) {
  HWY_DYNAMIC_DISPATCH(add_scaled_row)(input, gain, output);
}

void accumulate(std::span<const float> input, double* sums) {
  HWY_DYNAMIC_DISPATCH(accumulate_row)(input, sums);
}

void keep_peaks(const float* input, std::span<float> peaks) {
  HWY_DYNAMIC_DISPATCH(keep_row_peaks)(input, peaks);
}

void add_weighted(std::span<const float> weights, const float* input, double share,
                  std::span<double> sums) {
  // Each stretch is added up in float, which over a longer one would lose too much.
  constexpr std::size_t stretch = 512;
  for (std::size_t first = 0; first < weights.size(); first += stretch) {
    HWY_DYNAMIC_DISPATCH(weigh_rows)
    (weights.subspan(first, std::min(stretch, weights.size() - first)), input + first * sums.size(),
     share, sums);
  }
}

void blend(std::span<const float> from, const float* to, std::span<const float> shares,
           float* output) {
  HWY_DYNAMIC_DISPATCH(blend_rows)(from, to, shares, output);
}

}  // namespace earflow::dsp
#endif
