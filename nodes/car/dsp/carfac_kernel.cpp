#include "car/dsp/carfac.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "car/dsp/carfac_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "car/dsp/gain_control-inl.hpp"
#include "car/dsp/hair_cells-inl.hpp"
#include "car/dsp/resonators-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace earflow::dsp::HWY_NAMESPACE {

std::vector<std::size_t> sections_as_dealt(std::size_t count) {
  std::vector<std::size_t> sections(whole_vectors<float>(count));
  in_groups(count, [&](std::size_t vectors, std::size_t first) {
    for (std::size_t i = 0; i < vectors * width; ++i)
      sections[first + i] = first + i % width * vectors + i / width;
  });
  return sections;
}

void run_ears(const CarfacDesign& design, std::span<CarfacEar> ears,
              std::span<const CarfacSignals> signals, std::uint64_t position, std::size_t frames) {
  constexpr std::size_t period = CarfacDesign::agc_frames;
  for (std::size_t done = 0; done < frames;) {
    const std::size_t piece = std::min(frames - done, period - position % period);
    const auto rows = [&](float* output) {
      return Rows{output + done * design.count, piece, output + frames * design.count};
    };
    for (std::size_t e = 0; e < ears.size(); ++e) {
      std::array<float, period> signal;
      std::copy_n(signals[e].input + done, piece, signal.begin());
      in_groups(design.count, [&](auto vectors, std::size_t first) {
        run_resonators<vectors>(design, ears[e], first, position % period, {signal.data(), piece});
        open_cells<vectors>(design, ears[e], first, rows(signals[e].bm));
      });
      drain_all_cells(design, ears[e], rows(signals[e].nap));
    }
    done += piece;
    position += piece;
    if (design.agc && position % period == 0) control_gain(design, ears, position / period);
  }
}

}  // namespace earflow::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace earflow::dsp {

HWY_EXPORT(sections_as_dealt);
HWY_EXPORT(run_ears);

std::vector<std::size_t> dealt_order(std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(sections_as_dealt)(count);
}

void run_carfac(const CarfacDesign& design, std::span<CarfacEar> ears,
                std::span<const CarfacSignals> signals, std::uint64_t position,
                std::size_t frames) {
  HWY_DYNAMIC_DISPATCH(run_ears)(design, ears, signals, position, frames);
}

}  // namespace earflow::dsp
#endif
