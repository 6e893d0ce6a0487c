#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace earflow::dsp {

/// The percentiles of each band of a signal of any length, in constant memory.
///
/// A band has a table of bins, each for the floats that share their leading bits. At first a bin is
/// a single value, and the result is that of numpy.percentile. Whenever the table is full, the bins
/// are made twice as wide. Within a bin, values are taken to lie evenly between its least and its
/// greatest. Only the constructor allocates.
class Percentiles {
 public:
  explicit Percentiles(std::size_t bands);
  static double bytes(std::size_t bands);

  /// Frames x bands.
  void add(std::span<const float> samples);
  /// Needs at least one frame.
  double at(double percent, std::size_t band) const;

 private:
  /// Its ends are floats as integers of the same order.
  struct Bin {
    std::uint32_t least = 0;
    std::uint32_t greatest = 0;
    std::uint64_t count = 0;

    double value_of_rank(std::uint64_t rank) const;
  };

  struct Table {
    std::vector<Bin> bins;             // The first `used`, in no order.
    std::vector<std::uint16_t> index;  // A hash table of their places, counted from 1.
    std::size_t used = 0;
    unsigned dropped_bits = 0;

    void add(const Bin& more);
    void widen();
    /// The bin that holds the value of that rank. It changes `rank` to the rank within the bin.
    const Bin& find(std::uint64_t& rank) const;
    /// The least value above a bin, or its own greatest if there is none.
    double value_after(const Bin& bin) const;
  };

  static std::size_t bins_for(std::size_t bands);

  std::vector<Table> tables_;
  std::uint64_t frames_ = 0;
};

}  // namespace earflow::dsp
