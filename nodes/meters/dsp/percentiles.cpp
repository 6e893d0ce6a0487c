#include "meters/dsp/percentiles.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>

namespace earflow::dsp {
namespace {

constexpr std::uint32_t sign_bit = 0x80000000;

/// An integer key that sorts as the float does. `unordered` is the way back.
std::uint32_t ordered(float value) {
  const auto bits = std::bit_cast<std::uint32_t>(value);
  return (bits & sign_bit) != 0 ? ~bits : bits | sign_bit;
}

double unordered(std::uint32_t key) {
  return std::bit_cast<float>((key & sign_bit) != 0 ? key & ~sign_bit : ~key);
}

}  // namespace

/// A signal of few bands can afford more for each.
std::size_t Percentiles::bins_for(std::size_t bands) {
  return std::clamp<std::size_t>(std::bit_floor((std::size_t{1} << 18) / bands), 1024, 32768);
}

double Percentiles::bytes(std::size_t bands) {
  return static_cast<double>(bands * bins_for(bands) * (sizeof(Bin) + 2 * sizeof(std::uint16_t)));
}

Percentiles::Percentiles(std::size_t bands)
    : tables_(bands, {std::vector<Bin>(bins_for(bands) + 1),
                      std::vector<std::uint16_t>(2 * bins_for(bands))}) {}

/// Open addressing, from a Fibonacci hash of the leading bits.
void Percentiles::Table::add(const Bin& more) {
  const std::uint32_t key = more.least >> dropped_bits;
  const std::uint32_t hash = key * 0x9E3779B9U;
  std::size_t slot = hash * index.size() >> 32;
  for (; index[slot] != 0; slot = (slot + 1) & (index.size() - 1)) {
    Bin& bin = bins[index[slot] - 1];
    if (bin.least >> dropped_bits != key) continue;
    bin = {std::min(bin.least, more.least), std::max(bin.greatest, more.greatest),
           bin.count + more.count};
    return;
  }
  bins[used++] = more;
  index[slot] = static_cast<std::uint16_t>(used);
}

/// Works in place, since each bin is written at or before the place that it was read from.
void Percentiles::Table::widen() {
  ++dropped_bits;
  std::ranges::fill(index, 0);
  for (const Bin bin : std::span(bins).first(std::exchange(used, 0))) add(bin);
}

void Percentiles::add(std::span<const float> samples) {
  const std::size_t bands = tables_.size();
  frames_ += samples.size() / bands;
  for (std::size_t band = 0; band < bands; ++band) {
    Table& table = tables_[band];
    for (std::size_t i = band; i < samples.size(); i += bands) {
      table.add({ordered(samples[i]), ordered(samples[i]), 1});
      while (table.used == table.bins.size()) table.widen();
    }
  }
}

/// A radix selection: each of three passes over the bins finds eleven more bits of the key. That is
/// quick enough for the audio thread, which sorting would not be.
const Percentiles::Bin& Percentiles::Table::find(std::uint64_t& rank) const {
  constexpr int digit_bits = 11;
  constexpr std::size_t digits = 1 << digit_bits;
  std::uint64_t leading = 0;
  std::size_t found = 0;
  for (int shift = 2 * digit_bits; shift >= 0; shift -= digit_bits) {
    std::array<std::uint64_t, digits> counts{};
    std::array<std::uint16_t, digits> examples{};
    for (std::size_t i = 0; i < used; ++i) {
      const std::uint64_t digit = (bins[i].least >> shift) - leading;
      if (digit >= digits) continue;
      counts[digit] += bins[i].count;
      examples[digit] = static_cast<std::uint16_t>(i);
    }
    std::size_t digit = 0;
    for (; rank >= counts[digit]; ++digit) rank -= counts[digit];
    leading = (leading + digit) << digit_bits;
    found = examples[digit];
  }
  return bins[found];
}

double Percentiles::Table::value_after(const Bin& bin) const {
  std::uint32_t gap = UINT32_MAX;  // For a lower bin it wraps around, and so is larger.
  for (const Bin& other : std::span(bins).first(used))
    gap = std::min(gap, other.least - bin.greatest - 1);
  return unordered(gap < UINT32_MAX - bin.greatest ? bin.greatest + gap + 1 : bin.greatest);
}

double Percentiles::Bin::value_of_rank(std::uint64_t rank) const {
  if (least == greatest) return unordered(least);
  return std::lerp(unordered(least), unordered(greatest),
                   static_cast<double>(rank) / static_cast<double>(count - 1));
}

double Percentiles::at(double percent, std::size_t band) const {
  const double place = percent / 100 * static_cast<double>(frames_ - 1);
  auto rank = static_cast<std::uint64_t>(place);
  const Bin& bin = tables_[band].find(rank);
  const double next =
      rank + 1 < bin.count ? bin.value_of_rank(rank + 1) : tables_[band].value_after(bin);
  return std::lerp(bin.value_of_rank(rank), next, place - std::floor(place));
}

}  // namespace earflow::dsp
