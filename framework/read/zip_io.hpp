#pragma once

#include <ioapi.h>
#include <unistd.h>

#include <cerrno>

#include "system/descriptor.hpp"

namespace earflow {

/// Lets minizip work on a file that is already open, and leaves it open.
inline zlib_filefunc64_def zip_io(const Descriptor& file) {
  using File = const Descriptor*;
  return {[](voidpf opaque, const void*, int) { return opaque; },
          [](voidpf, voidpf stream, void* data, uLong size) -> uLong {
            return static_cast<File>(stream)->read(data, size);
          },
          [](voidpf, voidpf stream, const void* data, uLong size) -> uLong {
            return static_cast<File>(stream)->write(data, size) ? size : 0;
          },
          [](voidpf, voidpf stream) {
            return static_cast<ZPOS64_T>(lseek(static_cast<File>(stream)->get(), 0, SEEK_CUR));
          },
          [](voidpf, voidpf stream, ZPOS64_T offset, int origin) -> long {
            const int whence = origin == ZLIB_FILEFUNC_SEEK_SET   ? SEEK_SET
                               : origin == ZLIB_FILEFUNC_SEEK_CUR ? SEEK_CUR
                                                                  : SEEK_END;
            return lseek(static_cast<File>(stream)->get(), static_cast<off_t>(offset), whence) < 0
                       ? -1
                       : 0;
          },
          [](voidpf, voidpf) { return 0; },
          [](voidpf, voidpf) { return errno == 0 ? 0 : 1; },
          const_cast<Descriptor*>(&file)};
}

}  // namespace earflow
