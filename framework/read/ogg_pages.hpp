// The two things about Ogg files that libsndfile leaves undone.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "base/descriptor.hpp"

namespace earflow {

class OggPages;

struct OggSurvey {
  bool is_chained = false;  ///< A second stream starts after the first. libsndfile stops there.
  bool has_end = false;     ///< The last whole page is marked as the end of its stream.
};
OggSurvey survey_ogg(const Descriptor& file);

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
