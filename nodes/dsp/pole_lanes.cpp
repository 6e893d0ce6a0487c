#include "dsp/pole_lanes.hpp"

#include <algorithm>

namespace earflow::dsp {

template <class T>
PoleLanes<T>::PoleLanes(std::span<const PoleCascade> cascades, int stages, Part wanted)
    : bands(cascades.size()),
      order(stages),
      part(wanted),
      state(padded(bands) * 2 * static_cast<std::size_t>(stages)) {
  for (const auto& [pole, gain, delay_frames] : cascades) {
    delays.push_back(delay_frames);
    inertia.push_back(static_cast<T>(2 * pole.real() - 1));
    stiffness.push_back(static_cast<T>(std::norm(1.0 - pole)));
    gain_y.push_back(static_cast<T>(gain.real()));
    gain_v.push_back(static_cast<T>(((pole - 1.0) * gain).real()));
    im_from_y.push_back(static_cast<T>((pole.real() - 1) / pole.imag()));
    im_from_v.push_back(static_cast<T>(-1 / pole.imag()));
  }
  for (auto* list : {&inertia, &stiffness, &gain_y, &gain_v, &im_from_y, &im_from_v}) {
    list->resize(padded(bands));
  }
  delays.resize(*std::max_element(delays.begin(), delays.end()) > 0 ? padded(bands) : 0);
}

template struct PoleLanes<float>;
template struct PoleLanes<double>;

}  // namespace earflow::dsp
