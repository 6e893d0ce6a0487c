#include "dsp/convolver.hpp"

#include <algorithm>
#include <array>

namespace earflow::dsp {
namespace {

constexpr std::size_t short_period = head_taps / 2;
constexpr std::size_t period_step = 8;
constexpr std::size_t longest_period = 4096;  // Its FFT is the largest piece of work in any block.
constexpr std::size_t fft_cost = 12;          // As much as the products of so many partitions.

/// The spectra of each filter's partitions, from tap 2 `period` up to `end`.
std::vector<Spectra> partition(const Convolver::Filters& filters, const RealFft<float>& fft,
                               std::size_t end) {
  const std::size_t period = fft.bins();
  const Aligned<float> zeros(period);
  Aligned<float> taps(period), spectrum(2 * period);
  std::vector<Spectra> all;
  for (const std::vector<double>& filter : filters) {
    const std::size_t periods = (std::min(end, filter.size()) + period - 1) / period;
    Spectra& spectra = all.emplace_back(periods > 2 ? periods - 2 : 0, spectrum.size());
    for (std::size_t index = 0; index < spectra.count(); ++index) {
      for (std::size_t k = 0, tap = (index + 2) * period; k < period; ++k, ++tap)
        taps[k] =
            tap < filter.size() ? static_cast<float>(filter[tap] / static_cast<double>(period)) : 0;
      fft.forward(taps.data(), zeros.data(), spectrum.data());
      spectra.set(index, spectrum);
    }
  }
  return all;
}

std::size_t most_partitions(const std::vector<Spectra>& filters) {
  return std::ranges::max_element(filters, {}, &Spectra::count)->count();
}

}  // namespace

Convolver::Partitions::Partitions(const Filters& filters, std::size_t period, std::size_t end)
    : period_(period),
      fft_(2 * period),
      spectra_(std::make_shared<const std::vector<Spectra>>(partition(filters, fft_, end))),
      history_(most_partitions(*spectra_), 2 * period),
      spectrum_(2 * period),
      ahead_(filters.size() * period),
      playing_(ahead_),
      next_(ahead_),
      cost_in_all_(fft_cost * half_tiles()) {
  inputs_.fill(Aligned<float>(period));
  for (const Spectra& spectra : *spectra_) {
    if (spectra.count() > 0) cost_in_all_ += (spectra.count() + fft_cost) * half_tiles();
  }
}

/// Does the next piece: the input's transform, some of a filter's products, or its inverse.
void Convolver::Partitions::work(std::size_t cost_wanted) {
  if (!transformed_) {
    newest_ = (newest_ == 0 ? history_.count() : newest_) - 1;
    fft_.forward(inputs_[0].data(), inputs_[1].data(), spectrum_.data());
    history_.set(newest_, spectrum_);
    transformed_ = true;
    cost_done_ += fft_cost * half_tiles();
    return;
  }
  while ((*spectra_)[filter_].count() == 0) ++filter_;
  if (tile_ < half_tiles()) {
    const Spectra& filter = (*spectra_)[filter_];
    const std::size_t tiles =
        std::min((cost_wanted + filter.count() - 1) / filter.count(), half_tiles() - tile_);
    const ProductSum products{.filter = filter,
                              .history = history_,
                              .newest = newest_,
                              .leading = upper_half_leads_ ? half_tiles() : 0,
                              .trailing = upper_half_leads_ ? 0 : half_tiles(),
                              .sum = spectrum_.data(),
                              .ahead = &ahead_[filter_ * period_]};
    products.work_out(tile_, tile_ + tiles);
    tile_ += tiles;
    cost_done_ += tiles * filter.count();
    return;
  }
  fft_.inverse(spectrum_.data(), &next_[filter_ * period_]);
  ++filter_;
  tile_ = 0;
  cost_done_ += fft_cost * half_tiles();
}

void Convolver::Partitions::advance(std::span<const float> input) {
  std::copy(input.begin(), input.end(), &inputs_[2][phase_]);
  phase_ += input.size();
  const std::size_t cost_due = (cost_in_all_ * phase_ + period_ - 1) / period_;
  while (cost_done_ < cost_due) work(cost_due - cost_done_);
  if (phase_ < period_) return;

  inputs_[0].swap(inputs_[1]);
  inputs_[1].swap(inputs_[2]);
  playing_.swap(next_);
  upper_half_leads_ = !upper_half_leads_;
  transformed_ = false;
  phase_ = filter_ = cost_done_ = 0;
}

Convolver::Convolver(const Filters& filters) : recent_(head_taps + 2 * short_period) {
  std::vector<Head> heads;
  std::size_t longest = 0;
  for (const std::vector<double>& filter : filters) {
    std::transform(filter.data(), filter.data() + std::min(filter.size(), head_taps),
                   heads.emplace_back().begin(),
                   [](double tap) { return static_cast<float>(tap); });
    longest = std::max(longest, filter.size());
  }
  heads_ = std::make_shared<const decltype(heads)>(std::move(heads));

  // Each level covers the taps up to where the next can start. A few more partitions of one length
  // cost less than a further set of transforms.
  for (std::size_t period = short_period, done = head_taps; done < longest; period *= period_step) {
    const std::size_t next = period * period_step;
    done = period < longest_period && longest > 4 * next ? 2 * next : longest;
    levels_.emplace_back(filters, period, done);
  }
}

void Convolver::take_filters_of(const Convolver& other) {
  heads_ = other.heads_;
  for (std::size_t i = 0; i < levels_.size(); ++i) levels_[i].take_filters_of(other.levels_[i]);
}

std::size_t Convolver::frames_in_progress() const {
  return levels_.empty() ? 0 : 3 * levels_.back().period();
}

void Convolver::run(std::span<const float> input, Columns output) {
  while (!input.empty()) {
    const std::span<const float> piece = input.first(std::min(input.size(), short_period - phase_));
    float* now = &recent_[head_taps + phase_];
    std::copy(piece.begin(), piece.end(), now);

    for (std::size_t filter = 0; filter < heads_->size(); ++filter) {
      std::array<float, short_period> sum;
      convolve_head((*heads_)[filter], now, piece.size(), sum.data());
      for (const Partitions& level : levels_) {
        const float* due = level.due(filter);
        for (std::size_t n = 0; n < piece.size(); ++n) sum[n] += due[n];
      }
      if (output.stride == 1) {
        std::copy_n(sum.data(), piece.size(), output.data);
      } else {
        for (std::size_t n = 0; n < piece.size(); ++n) output.from_frame(n).data[filter] = sum[n];
      }
    }
    for (Partitions& level : levels_) level.advance(piece);

    phase_ = (phase_ + piece.size()) % short_period;
    if (phase_ == 0) std::copy_n(&recent_[short_period], head_taps, recent_.data());
    input = input.subspan(piece.size());
    output = output.from_frame(piece.size());
  }
}

}  // namespace earflow::dsp
