#include "read/ogg_pages.hpp"

#include <ogg/ogg.h>

namespace earflow {

/// Cuts bytes into pages.
class OggPages {
 public:
  OggPages() { ogg_sync_init(&state_); }
  OggPages(const OggPages&) = delete;
  OggPages& operator=(const OggPages&) = delete;
  ~OggPages() { ogg_sync_clear(&state_); }

  /// Calls `take(page)` for each page that `bytes` complete.
  template <class Take>
  void add(std::string_view bytes, Take take) {
    char* room = ogg_sync_buffer(&state_, static_cast<long>(bytes.size()));
    if (room == nullptr) return;
    ogg_sync_wrote(&state_, static_cast<long>(bytes.copy(room, bytes.size())));
    ogg_page page{};
    while (const int found = ogg_sync_pageout(&state_, &page)) {
      if (found > 0) take(page);
    }
  }

 private:
  ogg_sync_state state_{};
};

OggSurvey survey_ogg(const Descriptor& file) {
  OggPages pages;
  bool begun = false;
  OggSurvey survey;
  for (std::uint64_t offset = 0; !survey.is_chained;) {
    const std::string bytes = file.read_at(offset, std::size_t{1} << 16);
    if (bytes.empty()) break;
    offset += bytes.size();
    pages.add(bytes, [&](const ogg_page& page) {
      const bool starts = ogg_page_bos(&page) != 0;
      survey.has_end = ogg_page_eos(&page) != 0;
      survey.is_chained |= starts && begun;
      begun |= !starts;
    });
  }
  return survey;
}

OggRenumberer::OggRenumberer() : pages_(std::make_unique<OggPages>()) {}
OggRenumberer::~OggRenumberer() = default;

std::string OggRenumberer::pass(std::string_view bytes) {
  constexpr std::size_t serial_offset = 14;
  std::string whole;
  pages_->add(bytes, [&](ogg_page& page) {
    std::memcpy(page.header + serial_offset, "ear", 4);
    ogg_page_checksum_set(&page);
    whole.append(page.header, page.header + page.header_len);
    whole.append(page.body, page.body + page.body_len);
  });
  return whole;
}

}  // namespace earflow
