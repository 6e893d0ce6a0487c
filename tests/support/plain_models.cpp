#include "support/plain_models.hpp"

#include <algorithm>
#include <cmath>

namespace earflow::test::plain {

Series follower(Series x, double rate, double attack_ms, double release_ms, double start) {
  double y = start;
  for (double& sample : x) {
    const double keep = std::exp(-1000 / ((sample > y ? attack_ms : release_ms) * rate));
    sample = y = keep * y + (1 - keep) * sample;
  }
  return x;
}

Series compressor(Series x, double rate) {
  Series cut;
  for (const double sample : x) {
    const double over = std::max(db(std::abs(sample)), -120.0) + 30;
    cut.push_back(0.75 * (over < -5 ? 0 : over > 5 ? over : (over + 5) * (over + 5) / 20));
  }
  cut = follower(cut, rate, 15, 100);
  for (std::size_t k = 0; k < x.size(); ++k) x[k] *= std::pow(10, (6 - cut[k]) / 20);
  return x;
}

Series hair_cell(Series x, double rate) {
  const double w = std::tan(pi * 1000 / rate);
  double before = 0;
  double y = 0;
  for (double& sample : x) {
    const double now = std::max(sample, 0.0);
    sample = y = (w * (now + before) + (1 - w) * y) / (1 + w);
    before = now;
  }
  return x;
}

Series adaptation(Series x, double rate, double limit) {
  double rest = 1e-5;
  for (double& u : x) u = std::max(u, rest);
  for (const double seconds : {0.005, 0.05, 0.129, 0.253, 0.5}) {
    rest = std::sqrt(rest);
    const double most = (1 - rest * rest) * limit - 1;
    double state = rest;
    for (double& u : x) {
      u /= state;
      if (u > 1 && limit > 1) u = 1 + most * std::tanh((u - 1) / most);
      state += (1 - std::exp(-1 / (seconds * rate))) * (u - state);
    }
  }
  for (double& u : x) u = 100 * (u - rest) / (1 - rest);
  return x;
}

Series modulation_filter(Series x, double rate, double hz) {
  if (hz == 0) {
    const double w = std::tan(pi * 2.5 / rate);
    const double damping = std::sqrt(2.0) * w;
    std::array<double, 2> in{};
    std::array<double, 2> out{};
    for (double& sample : x) {
      const double y = (w * w * (sample + 2 * in[0] + in[1]) - 2 * (w * w - 1) * out[0] -
                        (1 - damping + w * w) * out[1]) /
                       (1 + damping + w * w);
      in = {sample, in[0]};
      out = {y, out[0]};
      sample = y;
    }
    return x;
  }
  const double radius = std::exp(-pi * std::max(5.0, hz / 2) / rate);
  const std::complex<double> pole = std::polar(radius, 2 * pi * hz / rate);
  std::complex<double> z;
  for (double& sample : x) {
    z = pole * z + 2 * (1 - radius) * sample;
    sample = hz <= 10 ? z.real() : std::abs(z);
  }
  return x;
}

Series pcen(const Series& rms) {
  Series s = scaled(rms, 0x1p31);
  const Series recent = follower(s, 100, 400, 400, 1);
  for (std::size_t k = 0; k < s.size(); ++k)
    s[k] = std::sqrt(s[k] / std::pow(1e-6 + recent[k], 0.98) + 2) - std::sqrt(2.0);
  return s;
}

std::array<Series, 3> binaural_cues(const Series& left, const Series& right, double rate) {
  constexpr double e = 0x1p-52;
  const long window = std::lround(0.02 * rate);
  const long most = std::lround(std::ceil(0.0011 * rate));
  std::array<Series, 3> cues;
  for (std::size_t start = 0; start + window <= left.size(); start += window / 2) {
    Series l = slice(left, start, window);
    Series r = slice(right, start, window);
    for (long i = 0; i < window; ++i) {
      const double taper = 0.5 - 0.5 * std::cos(2 * pi * i / (window - 1));
      l[i] *= taper;
      r[i] *= taper;
    }
    const double left_power = std::pow(rms(l), 2);
    const double right_power = std::pow(rms(r), 2);
    Series c;
    for (long d = -most; d <= most; ++d) {
      double sum = 0;
      for (long i = std::max(0L, -d); i < std::min(window, window - d); ++i) sum += l[i] * r[i + d];
      c.push_back(sum / std::sqrt(left_power * right_power * window * window + e));
    }
    const long p = static_cast<long>(top(c));
    const double slope = p > 0 && p < 2 * most ? c[p - 1] - c[p + 1] : 0;
    const double q = slope == 0 ? 0 : slope / (2 * (c[p - 1] - 2 * c[p] + c[p + 1]));
    cues[0].push_back(1000 * (p - most + q) / rate);
    cues[1].push_back(10 * std::log10((left_power + e) / (right_power + e)));
    cues[2].push_back(c[p] - q * slope / 4);
  }
  return cues;
}

}  // namespace earflow::test::plain
