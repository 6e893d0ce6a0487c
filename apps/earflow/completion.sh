# shellcheck shell=bash
# Completion for bash, and for zsh after `autoload bashcompinit && bashcompinit`.
# It asks the program itself, and so knows every command, option, shipped graph and node type.

_earflow() {
  local word=${COMP_WORDS[COMP_CWORD]} program=${COMP_WORDS[0]} command=${COMP_WORDS[1]} choices=
  if ((COMP_CWORD == 1)); then
    choices=$("$program" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z-]*\) .*/\1/p')
  elif [[ $word == -* ]]; then
    choices=$("$program" "$command" --help 2>/dev/null | sed '/^Examples:/,$d' | grep -o -- '--[a-z][a-z-]*')
  elif [[ ${COMP_WORDS[COMP_CWORD - 1]} == --api ]]; then
    choices="jack pulse alsa"
  elif [[ $command == nodes ]]; then
    choices=$("$program" nodes 2>/dev/null | grep -o '^[^ ]*')
  elif ((COMP_CWORD == 2)) && "$program" "$command" --help 2>/dev/null | grep -q '^  GRAPH'; then
    # shellcheck disable=SC2016 # The $ is sed's.
    choices="$("$program" --help | sed -n '/^Shipped graphs:/,${s/^Shipped graphs://;p}') $(compgen -G '*.yaml')"
  fi
  COMPREPLY=()
  while read -r word; do COMPREPLY+=("$word"); done < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _earflow earflow
