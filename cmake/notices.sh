#!/usr/bin/env bash
# Gathers the licence notices of what is compiled into earflow, from Debian's packages.
#
# usage: notices.sh FOLDER [FILE...]
# Each FILE is a pattern for dpkg -S, and stands for a further package that is carried.
set -euo pipefail
folder=$1

# The font, and the libraries whose headers hold code.
compiled_in=(
  '*/DejaVuSans.ttf' '*/include/boost/version.hpp' '*/include/eigen3/Eigen/Core'
  '*/include/fmt/format.h' '*/include/hwy/highway.h' '*/include/kissfft/kissfft.hh'
  '*/include/nlohmann/json.hpp' '*/include/oneapi/tbb/flow_graph.h' '*/include/stb/stb_truetype.h'
  '*/include/yaml-cpp/yaml.h'
)

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian, so the notices of the libraries are not gathered." >&2
  exit
fi
mkdir -p "$folder"
echo "The notices here are those of these Debian source packages:" >"$folder/SOURCES.txt"
for file in "${compiled_in[@]}" "${@:2}"; do
  dpkg -S "$file" | sed -n '1s/[:,].*//p' || echo "The notice for $file is missing." >&2
done | sort -u | while read -r package; do
  cp "/usr/share/doc/$package/copyright" "$folder/$package.txt"
  dpkg-query -W -f '${source:Package} ${source:Version}\n' "$package" >>"$folder/SOURCES.txt"
done
# A notice may point to the text of a licence, and not quote it.
for licence in /usr/share/common-licenses/*; do
  if grep -qwF "$licence" "$folder"/*.txt; then cp "$licence" "$folder/"; fi
done
