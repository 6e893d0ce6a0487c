#include "figures/canvas.hpp"

#include <png.h>
#include <stb/stb_truetype.h>

#include <cmath>
#include <stdexcept>

#include "base/text.hpp"

// The font is built in, so that pictures are the same on every machine.
asm(".pushsection .rodata\n.globl earflow_font\n.hidden earflow_font\nearflow_font:\n.incbin "
    "\"" EARFLOW_FONT "\"\n.popsection");
extern "C" const unsigned char earflow_font[];

namespace earflow {

Canvas::Canvas(int width, int height)
    : width_(width),
      height_(height),
      pixels_(static_cast<std::size_t>(width * height), {255, 255, 255}) {}

Rgb* Canvas::at(int x, int y) {
  return x >= 0 && x < width_ && y >= 0 && y < height_
             ? &pixels_[static_cast<std::size_t>(std::ptrdiff_t{y} * width_ + x)]
             : nullptr;
}

void Canvas::fill(int x, int y, int width, int height, Rgb colour) {
  for (int i = 0; i < width * height; ++i) {
    if (Rgb* pixel = at(x + i % width, y + i / width)) *pixel = colour;
  }
}

void Canvas::text(std::string_view words, int x, int y, double anchor, bool upright) {
  stbtt_fontinfo font;
  stbtt_InitFont(&font, earflow_font, 0);
  const float scale = stbtt_ScaleForPixelHeight(&font, 17);
  constexpr int baseline = 5;
  const auto advance = [&](int c) {
    int units = 0;
    stbtt_GetCodepointHMetrics(&font, c, &units, nullptr);
    return static_cast<double>(scale) * units;
  };
  double pen = 0;
  const std::u32string codes = to_utf32(words);
  for (const char32_t code : codes) pen -= anchor * advance(static_cast<int>(code));

  for (const char32_t code : codes) {
    const auto c = static_cast<int>(code);
    int width = 0, height = 0, left = 0, top = 0;
    const auto fraction = static_cast<float>(pen - std::floor(pen));
    unsigned char* ink = stbtt_GetCodepointBitmapSubpixel(&font, scale, scale, fraction, 0, c,
                                                          &width, &height, &left, &top);
    for (int i = 0; i < width * height; ++i) {
      const int along = static_cast<int>(std::floor(pen)) + left + i % width;
      const int down = baseline + top + i / width;
      Rgb* pixel = upright ? at(x + down, y - along) : at(x + along, y + down);
      if (pixel == nullptr) continue;
      for (std::uint8_t& value : *pixel)
        value = static_cast<std::uint8_t>(value * (255 - ink[i]) / 255);
    }
    stbtt_FreeBitmap(ink, nullptr);
    pen += advance(c);
  }
}

std::string Canvas::png() const {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = static_cast<png_uint_32>(width_);
  image.height = static_cast<png_uint_32>(height_);
  image.format = PNG_FORMAT_RGB;
  std::string bytes(2 * pixels_.size() * sizeof(Rgb), '\0');
  png_alloc_size_t size = bytes.size();
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels_.data(), 0, nullptr) == 0) {
    throw std::runtime_error(std::string("cannot encode the picture: ") + image.message);
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace earflow
