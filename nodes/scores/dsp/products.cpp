#include "scores/dsp/products.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scores/dsp/products.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "dsp/complexes-inl.hpp"
#include "dsp/each_band-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

double sum_squares(std::span<const float> samples) {
  Vector<double> sums = splat(0.0);
  std::size_t i = 0;
  for (; i + lanes<double> <= samples.size(); i += lanes<double>) {
    const Vector<double> x = load_as<double>(&samples[i]);
    sums = hn::MulAdd(x, x, sums);
  }
  double sum = sum_of_lanes(sums);
  for (; i < samples.size(); ++i) sum += double{samples[i]} * samples[i];
  return sum;
}

void add_moments(Correlation& to, std::span<const float> xs, const float* ys) {
  Vector<double> sum_x = splat(0.0), sum_y = sum_x, sum_xx = sum_x, sum_yy = sum_x, sum_xy = sum_x;
  const auto add = [&](const float* from_x, const float* from_y) HWY_ATTR {
    const Vector<double> x = load_as<double>(from_x), y = load_as<double>(from_y);
    sum_x = hn::Add(sum_x, x);
    sum_y = hn::Add(sum_y, y);
    sum_xx = hn::MulAdd(x, x, sum_xx);
    sum_yy = hn::MulAdd(y, y, sum_yy);
    sum_xy = hn::MulAdd(x, y, sum_xy);
  };
  std::size_t i = 0;
  for (; i + lanes<double> <= xs.size(); i += lanes<double>) add(&xs[i], ys + i);
  std::array<float, lanes<double>> last_x{}, last_y{};
  std::copy_n(xs.data() + i, xs.size() - i, last_x.begin());
  std::copy_n(ys + i, xs.size() - i, last_y.begin());
  add(last_x.data(), last_y.data());

  to.count += static_cast<double>(xs.size());
  to.sum_x += sum_of_lanes(sum_x);
  to.sum_y += sum_of_lanes(sum_y);
  to.sum_xx += sum_of_lanes(sum_xx);
  to.sum_yy += sum_of_lanes(sum_yy);
  to.sum_xy += sum_of_lanes(sum_xy);
}

void multiply_bins(const float* x, const float* y, std::span<float> product) {
  for (std::size_t i = 0; i < product.size(); i += 2 * lanes<float>)
    store(times(load_complexes(x + i), load_complexes(y + i)), &product[i]);
}

void add_cross_bins(const float* x, const float* y, std::span<float> sum) {
  for (std::size_t i = 0; i < sum.size(); i += 2 * lanes<float>) {
    const Complexes<float> cross = times_conjugate(load_complexes(y + i), load_complexes(x + i));
    store(plus(load_complexes(&sum[i]), cross), &sum[i]);
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(sum_squares);
HWY_EXPORT(add_moments);
HWY_EXPORT(multiply_bins);
HWY_EXPORT(add_cross_bins);

double mean_square(std::span<const float> samples) {
  if (samples.empty()) return 0;
  return HWY_DYNAMIC_DISPATCH(sum_squares)(samples) / static_cast<double>(samples.size());
}

void Correlation::add(std::span<const float> x, const float* y) {
  HWY_DYNAMIC_DISPATCH(add_moments)(*this, x, y);
}

double Correlation::magnitude() const {
  const double spread_x = sum_xx - sum_x * sum_x / count;
  const double spread_y = sum_yy - sum_y * sum_y / count;
  if (spread_x <= 0 || spread_y <= 0) return 0;
  return std::abs(sum_xy - sum_x * sum_y / count) / std::sqrt(spread_x * spread_y);
}

void multiply_spectra(const float* x, const float* y, std::span<float> product) {
  HWY_DYNAMIC_DISPATCH(multiply_bins)(x, y, product);
}

void add_cross_spectrum(const float* x, const float* y, std::span<float> sum) {
  HWY_DYNAMIC_DISPATCH(add_cross_bins)(x, y, sum);
}

}  // namespace earflow::dsp
#endif
