// Moves values between the lanes of vectors. Included once for each instruction set.
#if defined(EARFLOW_DSP_SHUFFLES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef EARFLOW_DSP_SHUFFLES_INL
#undef EARFLOW_DSP_SHUFFLES_INL
#else
#define EARFLOW_DSP_SHUFFLES_INL
#endif

#include "dsp/band_vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

/// The lanes of `low` and then `high`, from lane `Start` on.
template <std::size_t Start>
HWY_INLINE Vector<float> slide(Vector<float> low, [[maybe_unused]] Vector<float> high) {
  if constexpr (Start == 0) {
    return low;
  } else {
    [[maybe_unused]] const Tag<float> tag;
#if HWY_TARGET == HWY_AVX2  // Moving a half is much cheaper than a table there.
    const Vector<float> middle = hn::ConcatLowerUpper(tag, high, low);
    return Start < 4 ? hn::CombineShiftRightBytes<Start % 4 * 4>(tag, middle, low)
                     : hn::CombineShiftRightBytes<Start % 4 * 4>(tag, high, middle);
#elif HWY_MAX_BYTES == 16
    return hn::CombineShiftRightBytes<Start * 4>(tag, high, low);
#else
    const hn::RebindToSigned<Tag<float>> integers;
    const auto turn = hn::IndicesFromVec(
        tag, hn::And(hn::Iota(integers, Start), hn::Set(integers, lanes<float> - 1)));
    return hn::IfThenElse(hn::FirstN(tag, lanes<float> - Start), hn::TableLookupLanes(low, turn),
                          hn::TableLookupLanes(high, turn));
#endif
  }
}

/// Leaves the rows' first lanes at the start, then their second lanes, and so on. With four lanes,
/// the rows abcd and ABCD become aAbB and cCdD. Each round sorts all values into those at even
/// places and those at odd ones.
template <class T, std::size_t Count, std::size_t Sorted = 1>
HWY_INLINE void transpose([[maybe_unused]] Vector<T> (&rows)[Count]) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (Sorted < lanes<T> && Count > 1) {
    const Tag<T> tag;
    Vector<T> next[Count];
    for (std::size_t i = 0; i < Count / 2; ++i) {
      next[i] = hn::ConcatEven(tag, rows[2 * i + 1], rows[2 * i]);
      next[Count - 1 - i] = hn::ConcatOdd(tag, rows[Count - 1 - 2 * i], rows[Count - 2 - 2 * i]);
    }
    if constexpr (Count % 2 == 1)
      next[Count / 2] = hn::ConcatEven(tag, hn::DupOdd(rows[0]), rows[Count - 1]);
    for (std::size_t i = 0; i < Count; ++i) rows[i] = next[i];
    transpose<T, Count, 2 * Sorted>(rows);
  }
#endif
}

#if HWY_TARGET != HWY_SCALAR
/// Stores four vectors, where lane i of vector k is `start(i)[k]`. It takes about half the time of
/// a `transpose`, since it shuffles only within blocks of four lanes, and the loads do the rest.
template <class Start>
HWY_INLINE void gather_four(const Start& start, float* vectors) {
  const Tag<float> tag;
  const Tag<double> pairs;
  Vector<float> rows[4];  // Block b of row r has the four values of lane 4 b + r.
  each<4>([&](std::size_t r) EARFLOW_INLINE_LAMBDA {
    rows[r] = hn::LoadDup128(tag, start(lanes<float> - 4 + r));
    each<lanes<float> / 4 - 1>([&](std::size_t b) EARFLOW_INLINE_LAMBDA {
      rows[r] = hn::IfThenElse(hn::FirstN(tag, 4 * b + 4), hn::LoadDup128(tag, start(4 * b + r)),
                               rows[r]);
    });
  });
  const auto store_two = [&](Vector<float> first, Vector<float> second, float* to) HWY_ATTR {
    const Vector<double> a = hn::BitCast(pairs, first), b = hn::BitCast(pairs, second);
    store(hn::BitCast(tag, hn::InterleaveLower(pairs, a, b)), to);
    store(hn::BitCast(tag, hn::InterleaveUpper(pairs, a, b)), to + lanes<float>);
  };
  store_two(hn::InterleaveLower(tag, rows[0], rows[1]), hn::InterleaveLower(tag, rows[2], rows[3]),
            vectors);
  store_two(hn::InterleaveUpper(tag, rows[0], rows[1]), hn::InterleaveUpper(tag, rows[2], rows[3]),
            vectors + 2 * lanes<float>);
}
#endif

/// Adds neighbouring lanes of `Count` vectors in a tree. With one for each lane, lane i then holds
/// the total of `row(i)`.
template <std::size_t Count, class Row>
HWY_INLINE Vector<float> fold_rows(const Row& row, std::size_t first = 0) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (Count > 1) {
    const Vector<float> low = fold_rows<Count / 2>(row, first);
    const Vector<float> high = fold_rows<Count / 2>(row, first + Count / 2);
    return hn::Add(hn::ConcatEven(Tag<float>(), high, low), hn::ConcatOdd(Tag<float>(), high, low));
  }
#endif
  return row(first);
}

/// Undoes `transpose`: deals the values out to the rows, like cards to players. Each round
/// interleaves the first half of all values with the second.
template <std::size_t Count, std::size_t Dealt = 1>
HWY_INLINE void deal([[maybe_unused]] Vector<float> (&rows)[Count]) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (Dealt < lanes<float> && Count > 1) {
    const hn::RebindToSigned<Tag<float>> integers;
    const auto lower = hn::IndicesFromVec(Tag<float>(), hn::ShiftRight<1>(hn::Iota(integers, 0)));
    const auto upper =
        hn::IndicesFromVec(Tag<float>(), hn::ShiftRight<1>(hn::Iota(integers, lanes<float>)));
    const auto doubled = [&](std::size_t half) HWY_ATTR {
      return hn::TableLookupLanes(rows[half / 2], half % 2 == 0 ? lower : upper);
    };
    Vector<float> next[Count];
    each<Count>([&](std::size_t i)
                    HWY_ATTR { next[i] = hn::OddEven(doubled(Count + i), doubled(i)); });
    each<Count>([&](std::size_t i) HWY_ATTR { rows[i] = next[i]; });
    deal<Count, 2 * Dealt>(rows);
  }
#endif
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
