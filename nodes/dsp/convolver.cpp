#include "dsp/convolver.hpp"

#include <algorithm>
#include <array>

namespace earflow::dsp {
namespace {

constexpr std::size_t short_period = head_taps / 2;
constexpr std::size_t period_step = 8;
constexpr std::size_t longest_period = 4096;  // Its FFT is the largest piece of work in any block.
constexpr std::size_t fft_cost = 6;           // In products of two spectra.

}  // namespace

Convolver::Partitions::Partitions(const Filters& filters, std::size_t period, std::size_t end)
    : period_(period),
      fft_(2 * period),
      spectrum_size_(2 * fft_.bins()),
      history_(spectrum_size_),
      window_(3 * period),
      sum_(spectrum_size_),
      signal_(2 * period),
      playing_(filters.size() * period),
      next_(playing_),
      cost_in_all_(fft_cost) {
  std::vector<Aligned<float>> all;
  for (const std::vector<double>& filter : filters) {
    Aligned<float>& spectra = all.emplace_back();
    for (std::size_t start = 2 * period; start < std::min(end, filter.size()); start += period) {
      std::fill(signal_.begin(), signal_.end(), 0.0F);
      for (std::size_t k = 0; k < period && start + k < filter.size(); ++k) {
        signal_[k] = static_cast<float>(filter[start + k] / static_cast<double>(fft_.bins()));
      }
      spectra.resize(spectra.size() + spectrum_size_);
      fft_.forward(signal_.data(), &spectra[spectra.size() - spectrum_size_]);
    }
    history_.resize(std::max(history_.size(), spectra.size()));
    if (!spectra.empty()) cost_in_all_ += spectra.size() / spectrum_size_ + fft_cost;
  }
  spectra_ = std::make_shared<const decltype(all)>(std::move(all));
}

/// Does the next piece: the input's transform, up to `most` partitions' products, or a filter's
/// inverse.
void Convolver::Partitions::work(std::size_t most) {
  if (!transformed_) {
    newest_ = (newest_ + history_.size() - spectrum_size_) % history_.size();
    fft_.forward(window_.data(), &history_[newest_]);
    transformed_ = true;
    cost_done_ += fft_cost;
    return;
  }
  while ((*spectra_)[filter_].empty()) ++filter_;
  const Aligned<float>& spectra = (*spectra_)[filter_];
  if (const std::size_t offset = partition_ * spectrum_size_; offset < spectra.size()) {
    const std::size_t past = (newest_ + offset) % history_.size();
    const std::size_t count =
        std::min(most, std::min(spectra.size() - offset, history_.size() - past) / spectrum_size_);
    add_products(&spectra[offset], &history_[past], fft_.bins(), count, sum_.data());
    partition_ += count;
    cost_done_ += count;
    return;
  }
  fft_.inverse(sum_.data(), signal_.data());
  std::copy_n(&signal_[period_], period_, &next_[filter_ * period_]);
  std::fill(sum_.begin(), sum_.end(), 0.0F);
  ++filter_;
  partition_ = 0;
  cost_done_ += fft_cost;
}

void Convolver::Partitions::advance(std::span<const float> input) {
  std::copy(input.begin(), input.end(), &window_[2 * period_ + phase_]);
  phase_ += input.size();
  const std::size_t cost_due = (cost_in_all_ * phase_ + period_ - 1) / period_;
  while (cost_done_ < cost_due) work(cost_due - cost_done_);
  if (phase_ < period_) return;

  std::copy_n(&window_[period_], 2 * period_, window_.data());
  playing_.swap(next_);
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
  return levels_.empty() ? 0 : 2 * levels_.back().period();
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
      for (std::size_t n = 0; n < piece.size(); ++n) output.from_frame(n).data[filter] = sum[n];
    }
    for (Partitions& level : levels_) level.advance(piece);

    phase_ = (phase_ + piece.size()) % short_period;
    if (phase_ == 0) std::copy_n(&recent_[short_period], head_taps, recent_.data());
    input = input.subspan(piece.size());
    output = output.from_frame(piece.size());
  }
}

}  // namespace earflow::dsp
