// What only Linux can do with pages of memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "system/descriptor.hpp"

namespace earflow {

/// For a large block that is about to be written. Touching small pages for the first time costs
/// more than a filter bank does.
void prefer_huge_pages(std::span<std::byte> memory);

/// The start of a file, to be read only. If it is `resident`, no read of it waits for the disk.
std::shared_ptr<const void> map_file(const Descriptor& file, std::size_t bytes, bool resident);

/// A file that lies in memory alone.
Descriptor memory_file();

/// Gives back the memory of such a file's first bytes. Its size stays.
void forget_start(const Descriptor& file, std::uint64_t bytes);

}  // namespace earflow
