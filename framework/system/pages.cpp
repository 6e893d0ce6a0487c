#include "system/pages.hpp"

#include <fcntl.h>
#include <sys/mman.h>

namespace earflow {

void prefer_huge_pages(std::span<std::byte> memory) {
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  if (memory.size() < 2 * huge_page) return;
  memory = memory.subspan(huge_page - reinterpret_cast<std::uintptr_t>(memory.data()) % huge_page);
  madvise(memory.data(), memory.size() / huge_page * huge_page, MADV_HUGEPAGE);
}

std::shared_ptr<const void> map_file(const Descriptor& file, std::size_t bytes, bool resident) {
  void* memory =
      mmap(nullptr, bytes, PROT_READ, MAP_PRIVATE | (resident ? MAP_POPULATE : 0), file.get(), 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  return {memory, [bytes](void* start) { munmap(start, bytes); }};
}

Descriptor memory_file() {
  Descriptor file(memfd_create("earflow", MFD_CLOEXEC));
  if (!file) throw std::runtime_error(std::strerror(errno));
  return file;
}

void forget_start(const Descriptor& file, std::uint64_t bytes) {
  fallocate(file.get(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, static_cast<off_t>(bytes));
}

}  // namespace earflow
