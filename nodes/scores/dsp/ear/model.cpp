// The bandwidths depend on the level of the whole signal, and the shifts on the whole of each band.
// So the signals pass three times: through the control filters, through the cochlea to find the
// shifts, and through it again to the hair cells. Running it twice is cheaper than storing it.
#include "scores/dsp/ear/model.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "dsp/white_noise.hpp"
#include "scores/dsp/ear/alignment.hpp"
#include "scores/dsp/ear/hair_cells.hpp"
#include "scores/dsp/ear/membrane.hpp"
#include "scores/dsp/ear/segment_kernels.hpp"

namespace earflow::dsp {
namespace {

constexpr double vibration_segment_ms = 16;

/// The hair cells' latest output, frames by the bands of a group. It is short enough to stay in
/// cache, and starts with the end of the block before, so that a segment lies in one piece.
class NerveBlock {
 public:
  static constexpr std::size_t length = Stretch::length / 10;

  /// `frame` is counted from the block's start, and may be negative.
  float* at(std::ptrdiff_t frame) { return &values_[kept] + frame * std::ptrdiff_t{group_bands}; }
  void slide() { std::copy(values_.end() - kept, values_.end(), values_.begin()); }
  void silence_from(std::size_t frame) {
    std::fill(values_.data() + kept + std::min(frame, length) * group_bands,
              values_.data() + values_.size(), 0.0F);
  }

 private:
  static constexpr std::size_t kept = SegmentWindow::longest * group_bands;
  Aligned<float> values_ = Aligned<float>(kept + length * group_bands);
};

/// How late each band of the processed signal is.
struct Shifts {
  ByBand<std::ptrdiff_t> envelope{}, vibration{};
};

/// One signal on its way through an ear, a group of bands at a time.
class Path {
 public:
  Path(std::span<const float> sound, const Points& loss_db, double calibration_db, Membrane room)
      : membrane(std::move(room)),
        sound_(sound),
        ear_(ear_with(loss_db)),
        calibration_db_(calibration_db) {
    for (std::size_t first = 0; first < ear_bands; first += group_bands)
      at_rest_.emplace_back(group_from(first), sound, calibration_db);
  }

  /// By how many frames each band is delayed, so that all have the group delay of the slowest.
  std::array<std::size_t, ear_bands> waits() const {
    std::array<std::size_t, ear_bands> frames;
    for (std::size_t band = 0; band < ear_bands; ++band)
      frames[band] = ear_[band].delay_frames(ear_[band].bandwidth(control_db(band)));
    const std::size_t slowest = std::ranges::max(frames);
    for (std::size_t& delay : frames) delay = slowest - delay;
    return frames;
  }

  /// Begins a pass over the signal, with the group from `first_band` on.
  void start(std::size_t first_band, const Shifts& shifts, std::uint64_t seed) {
    cochlea_ = at_rest_[first_band / group_bands];
    hair_cells_.emplace(group_from(first_band), calibration_db_, scramble(seed) + first_band);
    shifts_ = shifts;
    envelope.silence_from(0);
  }

  void run_cochlea(std::size_t stretch_start) {
    membrane.move_to(stretch_start, *cochlea_, sound_);
    // What is shifted to before the signal's start is lost.
    for (std::size_t band = 0; band < group_bands && stretch_start == 0; ++band) {
      membrane.envelope.silence(band, 0, shifts_.envelope[band]);
      membrane.vibration.silence(band, 0, shifts_.vibration[band]);
    }
  }

  /// Fills the blocks that begin at the frame `start`, which lies in the membrane's stretch.
  void run_hair_cells(std::size_t start, const std::size_t* waits) {
    HairCells::Rows rows{};
    for (std::size_t band = 0; band < group_bands; ++band) {
      const auto row = [&](const Stretch& stretch, std::ptrdiff_t shift) -> const float* {
        if (!stretch.is_wanted()) return nullptr;
        return stretch.row(band) + start % Stretch::length - waits[band] + shift;
      };
      rows.envelope[band] = row(membrane.envelope, shifts_.envelope[band]);
      rows.vibration[band] = row(membrane.vibration, shifts_.vibration[band]);
    }
    envelope.slide();
    vibration.slide();
    hair_cells_->run(rows, NerveBlock::length, envelope.at(0), vibration.at(0));
    envelope.silence_from(sound_.size() - std::min(start, sound_.size()));
  }

  /// The level of a band of the present group, once the pass has ended.
  float level_db(std::size_t band) const {
    const double power = cochlea_->energy[band % group_bands] / static_cast<double>(sound_.size());
    const double spl = std::max(calibration_db_ + 10 * std::log10(power), 0.0);
    const double gain_db = ear_[band].gain_db(control_db(band)) - ear_[band].inner_loss_db;
    return static_cast<float>(std::max(spl + gain_db, 0.0));
  }

  Membrane membrane;
  NerveBlock envelope, vibration;

 private:
  BandGroup group_from(std::size_t first) const { return BandGroup(&ear_[first], group_bands); }
  double control_db(std::size_t band) const {
    return at_rest_[band / group_bands].control_db[band % group_bands];
  }

  std::span<const float> sound_;
  Ear ear_;
  double calibration_db_;
  std::vector<Cochlea> at_rest_;  // For each group.
  std::optional<Cochlea> cochlea_;
  std::optional<HairCells> hair_cells_;
  Shifts shifts_;
};

class Hearing {
 public:
  Hearing(const Sounds& sounds, const Listener& listener, const EarRequest& request)
      : frames_(sounds.clean.size()),
        listener_(listener),
        envelope_segments_(request.envelopes),
        clean_(sounds.clean, request.clean_in_normal_ear ? Points{{1000}, {0}} : listener.loss_db,
               listener.calibration_db, {request.vibrations, 0}),
        processed_(sounds.processed, listener.loss_db, listener.calibration_db,
                   {request.vibrations, longest_shift}) {
    heard_.envelopes.clean.resize(envelope_segments_.count(frames_));
    heard_.envelopes.processed.resize(envelope_segments_.count(frames_));
    heard_.vibration_levels.resize(request.vibrations ? vibration_segments_.count(frames_) : 0);
    heard_.vibration_correlations.resize(heard_.vibration_levels.size());
  }

  Heard run() && {
    for (std::size_t first_band = 0; first_band < ear_bands; first_band += group_bands)
      measure(first_band, find_shifts(first_band));
    return std::move(heard_);
  }

 private:
  void start(std::size_t first_band, const Shifts& shifts) {
    clean_.start(first_band, {}, 2 * listener_.seed);
    processed_.start(first_band, shifts, 2 * listener_.seed + 1);
  }

  void run_cochleas(std::size_t stretch_start) {
    listener_.poll();
    clean_.run_cochlea(stretch_start);
    processed_.run_cochlea(stretch_start);
  }

  Shifts find_shifts(std::size_t first_band) {
    start(first_band, {});
    for (std::size_t first = 0; first < frames_; first += Stretch::length) {
      run_cochleas(first);
      envelope_finder_.add(clean_.membrane.envelope, processed_.membrane.envelope);
      vibration_finder_.add(clean_.membrane.vibration, processed_.membrane.vibration);
    }
    return {envelope_finder_.conclude(), vibration_finder_.conclude()};
  }

  void measure(std::size_t first_band, const Shifts& shifts) {
    start(first_band, shifts);
    const auto waits = clean_.waits();          // The processed signal gets the same.
    std::size_t envelopes = 0, vibrations = 0;  // Segments that are done.
    for (std::size_t first = 0; first < frames_ + SegmentWindow::longest;
         first += NerveBlock::length) {
      if (first % Stretch::length == 0) run_cochleas(first);
      clean_.run_hair_cells(first, &waits[first_band]);
      processed_.run_hair_cells(first, &waits[first_band]);

      const auto block_start = static_cast<std::ptrdiff_t>(first);
      const std::ptrdiff_t block_end = block_start + std::ptrdiff_t{NerveBlock::length};
      for (; envelopes < heard_.envelopes.clean.size(); ++envelopes) {
        const Segment segment = envelope_segments_.at(envelopes, frames_);
        if (segment.end() > block_end) break;
        const std::ptrdiff_t at = segment.start - block_start;
        weighted_mean(segment.window, clean_.envelope.at(at),
                      &heard_.envelopes.clean[envelopes][first_band]);
        weighted_mean(segment.window, processed_.envelope.at(at),
                      &heard_.envelopes.processed[envelopes][first_band]);
      }
      for (; vibrations < heard_.vibration_levels.size(); ++vibrations) {
        const Segment segment = vibration_segments_.at(vibrations, frames_);
        if (segment.end() > block_end) break;
        const std::ptrdiff_t at = segment.start - block_start;
        correlate_vibrations(segment.window, {clean_.vibration.at(at), processed_.vibration.at(at)},
                             &heard_.vibration_correlations[vibrations][first_band],
                             &heard_.vibration_levels[vibrations][first_band]);
      }
    }
    for (std::size_t band = first_band; band < first_band + group_bands; ++band) {
      heard_.spectra.clean[band] = clean_.level_db(band);
      heard_.spectra.processed[band] = processed_.level_db(band);
    }
  }

  std::size_t frames_;
  const Listener& listener_;
  const Segments& envelope_segments_;
  Segments vibration_segments_ = Segments::overlapping(vibration_segment_ms);
  Path clean_, processed_;
  RealFft<float> fft_{ShiftFinder::size};
  ShiftFinder envelope_finder_{fft_}, vibration_finder_{fft_};
  Heard heard_;
};

}  // namespace

Heard hear(const Sounds& sounds, const Listener& listener, const EarRequest& request) {
  return Hearing(sounds, listener, request).run();
}

}  // namespace earflow::dsp
