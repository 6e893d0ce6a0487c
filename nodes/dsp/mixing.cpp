#include "dsp/mixing.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/mixing.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/each_band-inl.hpp"
#include "dsp/shuffles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

constexpr std::size_t width = lanes<float>;

void add_rows(std::span<const float> input, std::span<float> output) {
  const std::size_t bands = input.size() / output.size();
  if (bands == 1) {
    for (std::size_t frame = 0; frame < output.size(); ++frame) output[frame] += input[frame];
    return;
  }
  // As many frames at a time as there are lanes, so that their sums fold into one vector.
  // The last vector of a frame overlaps the one before it, and those lanes are left out.
  const std::size_t whole = bands / width * width;
  const auto overlap = hn::FirstN(Tag<float>(), whole + width - bands);
  for (std::size_t frame = 0; frame < output.size(); frame += width) {
    const std::size_t count = std::min(width, output.size() - frame);
    const float* rows = &input[frame * bands];
    std::array<float, width> sums;
    store(fold_rows<width>([&](std::size_t i) HWY_ATTR {
            const float* row = rows + std::min(i, count - 1) * bands;
            if (whole == 0) return splat(0.0F);
            Vector<float> sum = load(row);
            for (std::size_t b = width; b < whole; b += width) sum = hn::Add(sum, load(row + b));
            if (whole < bands)
              sum = hn::Add(sum, hn::IfThenZeroElse(overlap, load(row + bands - width)));
            return sum;
          }),
          sums.data());
    for (std::size_t b = 0; b < bands && whole == 0; ++b) {
      for (std::size_t i = 0; i < count; ++i) sums[i] += rows[i * bands + b];
    }
    for (std::size_t i = 0; i < count; ++i) output[frame + i] += sums[i];
  }
}

enum class Weights { none, by_frame, by_band };

/// `Count` vectors of bands at once, so that no sum waits for its own last addition.
template <std::size_t Count, Weights Kind>
HWY_INLINE void square_vectors(std::span<const float> input, const float* weights,
                               std::span<float> sums, std::size_t& band) {
  for (; band + Count * width <= sums.size(); band += Count * width) {
    Vector<float> held[Count];
    for (std::size_t i = 0; i < Count; ++i) held[i] = load(&sums[band + i * width]);
    for (std::size_t row = band, frame = 0; row < input.size(); row += sums.size(), ++frame) {
      for (std::size_t i = 0; i < Count; ++i) {
        const Vector<float> x = load(&input[row + i * width]);
        const Vector<float> weighted = Kind == Weights::none ? x
                                       : Kind == Weights::by_frame
                                           ? hn::Mul(x, splat(weights[frame]))
                                           : hn::Mul(x, load(weights + row + i * width));
        held[i] = hn::MulAdd(weighted, x, held[i]);
      }
    }
    for (std::size_t i = 0; i < Count; ++i) store(held[i], &sums[band + i * width]);
  }
}

template <Weights Kind>
HWY_INLINE void square_bands(std::span<const float> input, const float* weights,
                             std::span<float> sums) {
  std::size_t band = 0;
  square_vectors<8, Kind>(input, weights, sums, band);
  square_vectors<6, Kind>(input, weights, sums, band);
  square_vectors<4, Kind>(input, weights, sums, band);
  square_vectors<3, Kind>(input, weights, sums, band);
  square_vectors<2, Kind>(input, weights, sums, band);
  square_vectors<1, Kind>(input, weights, sums, band);
  for (; band < sums.size(); ++band) {
    float sum = sums[band];
    for (std::size_t i = band, frame = 0; i < input.size(); i += sums.size(), ++frame) {
      const float weight =
          Kind == Weights::none ? 1 : weights[Kind == Weights::by_frame ? frame : i];
      sum += weight * input[i] * input[i];
    }
    sums[band] = sum;
  }
}

void square_rows(std::span<const float> input, const float* weights, std::span<float> sums) {
  weights != nullptr ? square_bands<Weights::by_frame>(input, weights, sums)
                     : square_bands<Weights::none>(input, weights, sums);
}

void square_rows_by_band(std::span<const float> input, const float* weights,
                         std::span<float> sums) {
  square_bands<Weights::by_band>(input, weights, sums);
}

void add_scaled_row(const float* input, float gain, std::span<float> output) {
  std::size_t i = 0;
  for (; i + width <= output.size(); i += width)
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
  for (; i + width <= peaks.size(); i += width)
    store(hn::Max(hn::Abs(load(input + i)), load(&peaks[i])), &peaks[i]);
  for (; i < peaks.size(); ++i) peaks[i] = std::max(std::abs(input[i]), peaks[i]);
}

float dot(std::span<const float> weights, const float* input) {
  Vector<float> even = splat(0.0F), odd = even;
  std::size_t i = 0;
  for (; i + 2 * width <= weights.size(); i += 2 * width) {
    even = hn::MulAdd(load(&weights[i]), load(input + i), even);
    odd = hn::MulAdd(load(&weights[i + width]), load(input + i + width), odd);
  }
  float sum = sum_of_lanes(hn::Add(even, odd));
  for (; i < weights.size(); ++i) sum += weights[i] * input[i];
  return sum;
}

/// `Count` vectors of bands at once, and even and odd frames apart, so that few sums wait.
template <std::size_t Count>
HWY_INLINE void weigh_vectors(std::span<const float> weights, const float* input, double share,
                              std::span<double> sums, std::size_t& band) {
  const std::size_t bands = sums.size();
  for (; band + Count * width <= bands; band += Count * width) {
    Vector<float> even[Count], odd[Count];
    for (std::size_t i = 0; i < Count; ++i) even[i] = odd[i] = splat(0.0F);
    const auto add = [&](std::size_t frame, Vector<float>* to) HWY_ATTR {
      for (std::size_t i = 0; i < Count; ++i)
        to[i] = hn::MulAdd(splat(weights[frame]), load(input + frame * bands + band + i * width),
                           to[i]);
    };
    std::size_t frame = 0;
    for (; frame + 2 <= weights.size(); frame += 2) {
      add(frame, even);
      add(frame + 1, odd);
    }
    if (frame < weights.size()) add(frame, even);
    std::array<float, Count * width> part;
    for (std::size_t i = 0; i < Count; ++i) store(hn::Add(even[i], odd[i]), &part[i * width]);
    for (std::size_t i = 0; i < part.size(); ++i) sums[band + i] += share * part[i];
  }
}

void weigh_rows(std::span<const float> weights, const float* input, double share,
                std::span<double> sums) {
  const std::size_t bands = sums.size();
  if (bands == 1) {
    sums[0] += share * dot(weights, input);
    return;
  }
  std::size_t band = 0;
  weigh_vectors<4>(weights, input, share, sums, band);
  weigh_vectors<1>(weights, input, share, sums, band);
  for (; band < bands; ++band) {
    float sum = 0;
    for (std::size_t f = 0; f < weights.size(); ++f) sum += weights[f] * input[f * bands + band];
    sums[band] += share * sum;
  }
}

void blend_rows(std::span<const float> from, const float* to, std::span<const float> shares,
                float* output) {
  const std::size_t bands = from.size();
  std::size_t b = 0;
  for (; b + width <= bands; b += width) {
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
HWY_EXPORT(add_scaled_row);
HWY_EXPORT(accumulate_row);
HWY_EXPORT(keep_row_peaks);
HWY_EXPORT(weigh_rows);
HWY_EXPORT(blend_rows);

void add_bands(std::span<const float> input, std::span<float> output) {
  HWY_DYNAMIC_DISPATCH(add_rows)(input, output);
}

void add_squares(std::span<const float> input, const float* weights, std::span<float> sums) {
  HWY_DYNAMIC_DISPATCH(square_rows)(input, weights, sums);
}

void add_squares_by_band(std::span<const float> input, const float* weights,
                         std::span<float> sums) {
  HWY_DYNAMIC_DISPATCH(square_rows_by_band)(input, weights, sums);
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
