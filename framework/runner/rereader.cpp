#include "runner/rereader.hpp"

#include <memory>
#include <utility>

#include "system/temporary_copy.hpp"

namespace earflow {
namespace {

/// Keeps what a source gives in a temporary file. A pass may stop early, and the next read further.
class Spool {
 public:
  Spool(const ReadFrames& source, std::size_t width) : source_(source), width_(width) {}

  /// As ReadFrames, from the sample at `place`, which it moves on.
  std::size_t read(std::uint64_t& place, std::span<float> room) {
    const std::size_t known = std::min<std::uint64_t>(room.size(), kept_ - place);
    const std::size_t bytes = known * sizeof(float);
    if (file_.read_at(place * sizeof(float), reinterpret_cast<char*>(room.data()), bytes) != bytes)
      fail_temporary_copy();
    std::span<float> fresh = room.subspan(known, has_ended_ ? 0 : room.size() - known);
    if (!fresh.empty()) {
      fresh = fresh.first(source_(fresh) * width_);
      has_ended_ = known + fresh.size() < room.size();
      if (!file_.write(fresh.data(), fresh.size_bytes())) fail_temporary_copy();
      kept_ += fresh.size();
    }
    place += known + fresh.size();
    return (known + fresh.size()) / width_;
  }

 private:
  const ReadFrames& source_;
  std::size_t width_;
  Descriptor file_ = temporary_file();
  std::uint64_t kept_ = 0;
  bool has_ended_ = false;
};

std::function<ReadFrames()> spooled(const ReadFrames& source, const Format& format) {
  return [spool = std::make_shared<Spool>(source, width_of(format))] {
    return [spool, place = std::uint64_t{0}](std::span<float> room) mutable {
      return spool->read(place, room);
    };
  };
}

}  // namespace

Rereader::Rereader(const Plan& plan, const Job& job) : plan_(plan) {
  for (std::size_t i = 0; i < job.sources.size(); ++i) {
    std::size_t readings = 0;
    for (std::size_t pass = 0; pass < plan.passes(); ++pass)
      readings += plan.runs(plan.graph().sources[i], pass) ? 1 : 0;
    if (readings < 2) {
      sources_.push_back({&job.sources[i], {}});
    } else if (i < job.reopen.size() && job.reopen[i]) {
      sources_.push_back({&job.sources[i], job.reopen[i]});
    } else {
      sources_.push_back({nullptr, spooled(job.sources[i], plan.source_format(i))});
    }
  }
}

std::vector<SourceReader> Rereader::readers_for(std::size_t pass) {
  std::vector<SourceReader> readers;
  for (std::size_t i = 0; i < sources_.size(); ++i) {
    Source& source = sources_[i];
    const Format& format = plan_.source_format(i);
    if (!plan_.runs(plan_.graph().sources[i], pass)) {
      readers.emplace_back(0, format);
    } else if (source.unread != nullptr) {
      readers.emplace_back(*std::exchange(source.unread, nullptr), format);
    } else {
      source.reopened = source.reopen();
      readers.emplace_back(source.reopened, format);
    }
  }
  return readers;
}

}  // namespace earflow
