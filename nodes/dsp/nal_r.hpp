// NAL-RP: the NAL-R prescription of Byrne and Dillon (1986), with the corrections of Byrne,
// Parkinson and Newall (1991) for severe and profound loss. The table of those is as openMHA has
// it.
#pragma once

#include <vector>

namespace earflow::dsp {

/// Values at ascending frequencies.
struct Points {
  std::vector<double> hz;
  std::vector<double> values;

  /// Both go straight from point to point, and are level beyond the ends.
  double over_frequency(double at_hz) const;
  double over_log_frequency(double at_hz) const;
};

/// Where the rule is applied to an audiogram that was measured at `measured_hz`: at the frequencies
/// of its table, and at each of those that lies between them.
std::vector<double> nal_frequencies(const std::vector<double>& measured_hz);

enum class NalRule {
  r,  ///< With the correction for a severe loss, as the hearing-aid scores have it.
  rp  ///< With the table for a profound loss too.
};

/// The gains in dB at `hz`, for a hearing loss in dB HL.
Points nal_gains(NalRule rule, const Points& loss, const std::vector<double>& hz);

}  // namespace earflow::dsp
