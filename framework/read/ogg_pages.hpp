#pragma once

#include <ogg/ogg.h>

#include <string_view>

namespace earflow {

/// Cuts bytes into the pages of an Ogg file.
class OggPages {
 public:
  OggPages() { ogg_sync_init(&state_); }
  OggPages(const OggPages&) = delete;
  OggPages& operator=(const OggPages&) = delete;
  ~OggPages() { ogg_sync_clear(&state_); }

  void add(std::string_view bytes) {
    char* room = ogg_sync_buffer(&state_, static_cast<long>(bytes.size()));
    if (room != nullptr) ogg_sync_wrote(&state_, static_cast<long>(bytes.copy(room, bytes.size())));
  }

  /// False if more bytes are needed. The page is valid until the next call.
  bool next(ogg_page& page) {
    int found = 0;
    while ((found = ogg_sync_pageout(&state_, &page)) < 0) has_skipped = true;
    return found > 0;
  }

  bool has_skipped = false;  ///< Set when bytes were found to be no page.

 private:
  ogg_sync_state state_{};
};

}  // namespace earflow
