#include "engine/holdings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "base/text.hpp"

namespace earflow {

Held::Held(const Format& format, const SharedBudget& budget)
    : memory_(budget),
      pointers_(format.channels),
      buffer_{sizeof(earflow_buffer), format.channels, format.bands, 0, pointers_.data()} {}

std::string Held::resize(std::uint64_t frames) {
  if (frames > UINT32_MAX) return fmt::format("a whole signal has at most {} frames", UINT32_MAX);
  if (frames > room_) {
    const std::uint64_t room = std::max(frames, room_ + room_ / 4);
    const auto more_samples =
        static_cast<double>((room - room_) * pointers_.size() * buffer_.bands);
    if (std::string refusal = memory_.try_add(more_samples * sizeof(float)); !refusal.empty())
      return refusal;
    for (float*& samples : pointers_) {
      // realloc moves a large block by its pages, without a copy.
      void* moved = std::realloc(samples, room * buffer_.bands * sizeof(float));
      if (moved == nullptr) throw std::bad_alloc();
      samples = static_cast<float*>(moved);
    }
    room_ = room;
  }
  for (float* samples : pointers_) {
    std::fill(samples + std::min(this->frames(), frames) * buffer_.bands,
              samples + frames * buffer_.bands, 0.0F);
  }
  buffer_.frames = static_cast<std::uint32_t>(frames);
  return "";
}

void Held::release() {
  for (float*& samples : pointers_) std::free(std::exchange(samples, nullptr));
  memory_.clear();
  room_ = buffer_.frames = 0;
}

Holdings::Holdings(const Plan& plan)
    : plan_(plan),
      signals_(plan.signal_count()),
      inputs_(plan.graph().nodes.size()),
      endpoints_(inputs_.size()) {
  for (const std::size_t index : plan.graph().order) {
    const GraphNode& node = plan.graph().nodes[index];
    const PlannedNode& planned = plan.node(index);
    for (const Signal& signal : planned.outputs) {
      if (planned.holds(signal)) signals_[signal.index] = add(signal.format, node);
    }
    if (planned.manner == Manner::whole) {
      for (const Connection& from : node.inputs) {
        const Signal& signal = plan.signal(from);
        inputs_[index].push_back(signal.format.is_summary() ? &of(signal)
                                                            : add(signal.format, node));
      }
    } else if (planned.manner == Manner::once && node.type->role != Role::processor) {
      const Placement& placement = planned.instance->placement();
      Format format = node.inputs.empty() ? placement.endpoint : placement.inputs[0];
      format.rate = 0;
      endpoints_[index] = add(format, node);
    }
  }
}

Held* Holdings::add(const Format& format, const GraphNode& node) {
  Held& held = all_.emplace_back(format, plan_.budget());
  if (!format.is_summary()) return whole_.emplace_back(&held);
  if (const std::string refusal = held.resize(1); !refusal.empty()) {
    Diagnostics().fatal(node.position, "with the summary of " + quote(node.name) + ", " + refusal,
                        Remedy::more_memory);
  }
  return &held;
}

Lengths Holdings::lengths(std::size_t pass, bool with_tail) const {
  Lengths lengths(plan_, with_tail);
  for (const std::size_t index : plan_.graph().order) {
    const PlannedNode& planned = plan_.node(index);
    if (planned.manner != Manner::whole || planned.concludes_after > pass) continue;
    for (const Signal& signal : planned.outputs) lengths.set_whole(signal, of(signal).frames());
  }
  return lengths;
}

void Holdings::release_whole_signals() {
  for (Held* held : whole_) held->release();
}

}  // namespace earflow
