#pragma once

#include <atomic>
#include <cstdint>
#include <list>
#include <memory>

#include "plugin/instance.hpp"

namespace earflow {

/// Hands one node's settings from the control thread to its steps without a lock.
///
/// The versions form a list that the steps walk forward. Each has an epoch, and each parcel carries
/// the epoch at which it was filled, so all nodes and channels change in the same block.
class SettingsChain {
 public:
  struct Version {
    Version(std::shared_ptr<const Settings> designed, std::uint64_t since)
        : settings(std::move(designed)), epoch(since) {}

    /// The newest version that applies at `now`. For the audio thread.
    const Version* at(std::uint64_t now) const {
      const Version* version = this;
      for (const Version* later = nullptr;
           (later = version->next.load(std::memory_order_acquire)) != nullptr &&
           later->epoch <= now;) {
        version = later;
      }
      return version;
    }

    std::shared_ptr<const Settings> settings;
    std::uint64_t epoch;
    std::atomic<const Version*> next = nullptr;
  };

  const Version& newest() const { return versions_.back(); }

  /// Also frees what the steps have left behind, given that all have passed `finished_epoch`.
  void append(std::shared_ptr<const Settings> settings, std::uint64_t epoch,
              std::uint64_t finished_epoch) {
    Version* last = versions_.empty() ? nullptr : &versions_.back();
    versions_.emplace_back(std::move(settings), epoch);
    if (last == nullptr) return;
    last->next.store(&versions_.back(), std::memory_order_release);
    while (versions_.front().next.load()->epoch <= finished_epoch) versions_.pop_front();
  }

 private:
  std::list<Version> versions_;
};

}  // namespace earflow
