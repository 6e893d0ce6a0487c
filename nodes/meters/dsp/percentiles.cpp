#include "meters/dsp/percentiles.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace earflow::dsp {
namespace {

constexpr std::uint32_t sign_bit = 0x80000000;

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
  return std::clamp<std::size_t>(std::bit_floor((std::size_t{1} << 18) / bands), 2048, 65536);
}

double Percentiles::bytes(std::size_t bands) {
  return static_cast<double>((bands + 1) * bins_for(bands) * sizeof(Bin));
}

Percentiles::Percentiles(std::size_t bands)
    : tables_(bands, Table{std::vector<Bin>(bins_for(bands))}), spare_(bins_for(bands)) {}

/// Open addressing, from a Fibonacci hash of the leading bits.
void Percentiles::Table::add(const Bin& more) {
  const std::uint32_t key = more.least >> dropped_bits;
  std::size_t place = std::uint64_t{key * 0x9E3779B9U} * bins.size() >> 32;
  while (bins[place].count > 0 && bins[place].least >> dropped_bits != key)
    place = (place + 1) & (bins.size() - 1);
  Bin& bin = bins[place];
  if (bin.count == 0) {
    bin = more;
    ++used;
  } else {
    bin = {std::min(bin.least, more.least), std::max(bin.greatest, more.greatest),
           bin.count + more.count};
  }
}

void Percentiles::widen(Table& table) {
  table.bins.swap(spare_);
  std::ranges::fill(table.bins, Bin{});
  table.used = 0;
  ++table.dropped_bits;
  for (const Bin& bin : spare_) {
    if (bin.count > 0) table.add(bin);
  }
}

void Percentiles::add(std::span<const float> samples) {
  const std::size_t bands = tables_.size();
  for (std::size_t band = 0; band < bands; ++band) {
    Table& table = tables_[band];
    for (std::size_t i = band; i < samples.size(); i += bands) {
      table.add({ordered(samples[i]), ordered(samples[i]), 1});
      while (table.used > table.bins.size() / 2) widen(table);
    }
  }
  frames_ += samples.size() / bands;
}

/// The bins are in no order, so the one that is wanted is found byte by byte.
double Percentiles::Table::value_of_rank(std::uint64_t rank) const {
  std::uint64_t found = 0;
  const Bin* wanted = nullptr;
  for (int shift = 24; shift >= 0; shift -= 8) {
    std::array<std::uint64_t, 256> counts{};
    std::array<const Bin*, 256> examples{};
    for (const Bin& bin : bins) {
      if (bin.count == 0 || std::uint64_t{bin.least} >> (shift + 8) != found) continue;
      counts[bin.least >> shift & 0xFF] += bin.count;
      examples[bin.least >> shift & 0xFF] = &bin;
    }
    std::size_t byte = 0;
    for (; rank >= counts[byte]; ++byte) rank -= counts[byte];
    found = found << 8 | byte;
    wanted = examples[byte];
  }
  if (wanted->least == wanted->greatest) return unordered(wanted->least);
  return std::lerp(unordered(wanted->least), unordered(wanted->greatest),
                   static_cast<double>(rank) / static_cast<double>(wanted->count - 1));
}

double Percentiles::at(double percent, std::size_t band) const {
  const double rank = percent / 100 * static_cast<double>(frames_ - 1);
  const auto below = static_cast<std::uint64_t>(rank);
  return std::lerp(tables_[band].value_of_rank(below),
                   tables_[band].value_of_rank(std::min(below + 1, frames_ - 1)),
                   rank - std::floor(rank));
}

}  // namespace earflow::dsp
