// The two things about Ogg files that libsndfile leaves undone.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "base/descriptor.hpp"

namespace earflow {

class OggPages;

/// Whether a second stream starts after the first has begun. libsndfile stops there.
bool is_chained_ogg(const Descriptor& file);

/// libsndfile numbers each stream by the time of day. This gives its pages a fixed number instead.
class OggRenumberer {
 public:
  OggRenumberer();
  ~OggRenumberer();

  /// Takes further bytes of the file, and returns the pages that they complete.
  std::string pass(std::string_view bytes);

 private:
  std::unique_ptr<OggPages> pages_;
};

}  // namespace earflow
