#!/usr/bin/env bash
# follow_page.sh PAGE: does in the working folder what a page of the manual says, from top to bottom.
#
# Blocks of sh and python are run, the latter by $PYTHON if that is set. Any other block is saved under
# the next file name that the text before it has given with the words "as `NAME`".
set -euo pipefail

names=()
language=
block=
while IFS= read -r line; do
  if [[ -z $language && $line == '```'?* ]]; then
    language=${line#'```'}
    block=
  elif [[ -z $language ]]; then
    while [[ $line =~ (^|\ )as\ \`([a-z_]+\.(yaml|txt))\`(.*) ]]; do
      names+=("${BASH_REMATCH[2]}")
      line=${BASH_REMATCH[4]}
    done
  elif [[ $line != '```' ]]; then
    block+=$line$'\n'
  else
    if [[ $language == sh ]]; then
      bash -ec "$block" </dev/null
    elif [[ $language == python ]]; then
      "${PYTHON:-/usr/bin/python3}" -c "$block" </dev/null
    elif ((${#names[@]} > 0)); then
      printf %s "$block" >"${names[0]}"
      names=("${names[@]:1}")
    fi
    language=
  fi
done <"$1"
