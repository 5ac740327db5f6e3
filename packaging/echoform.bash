# shellcheck shell=bash
# Bash completion. Options, effects, controls and presets all come from the program itself.

_echoform_words() {
  local program=${COMP_WORDS[0]} command=${COMP_WORDS[1]} word=$1 effects effect='' plain=0 at
  if ((COMP_CWORD == 1)); then
    echo list live microphone send render clean analyze response --help --version
    return
  elif [[ $word == -* ]]; then
    "$program" "$command" --help 2>/dev/null | grep -oP '^ +(-h,)?\K--[a-z-]+'
    return
  fi
  if [[ $command == microphone ]]; then
    if ((COMP_CWORD == 2)); then echo on off status; else echo suppression= amount= noise=; fi
    return
  fi
  case ${COMP_WORDS[COMP_CWORD - 1]} in
    --only) echo echo reverb && return ;;
    --method) echo best textbook && return ;;
    --loudness) echo keep && return ;;
    --in | --out) jack_lsp 2>/dev/null && return ;;
    --reference) [[ $command != live ]] || jack_lsp 2>/dev/null; return ;;
    --tempo | --into | --jobs | --chain | --play | --record | --html | --control) return ;;
  esac
  [[ $command =~ ^(list|live|render|response)$ ]] || return

  effects=$("$program" list | cut -d ' ' -f 1)
  for ((at = 2; at < COMP_CWORD; at++)); do
    [[ ${COMP_WORDS[at]} == --* || ${COMP_WORDS[at - 1]} =~ ^--(chain|reference|tempo)$ ]] || ((++plain))
    if grep -qxF -- "${COMP_WORDS[at]}" <<<"$effects" && [[ ${COMP_WORDS[at - 1]} != = ]]; then effect=${COMP_WORDS[at]}; fi
  done
  [[ $command != render ]] || ((plain >= 2)) || return
  # Bash splits preset=NAME at the equals sign.
  if [[ ${COMP_WORDS[*]:COMP_CWORD-2:3} == *"preset ="* && -n $effect ]]; then
    "$program" list "$effect" | sed -n '/^Presets/,$s/^  \([a-z]\+\).*/\1/p'
  elif [[ ${COMP_WORDS[COMP_CWORD]} != = && ${COMP_WORDS[COMP_CWORD - 1]} != = ]]; then
    echo "$effects"
    [[ -z $effect ]] || { echo preset= && "$program" list "$effect" | sed -n '/^Controls/,/^$/s/^  \([a-z_0-9]\+\) .*/\1=/p'; }
  fi
}

_echoform() {
  local word=${COMP_WORDS[COMP_CWORD]#=}
  mapfile -t COMPREPLY < <(compgen -W "$(_echoform_words "$word")" -- "$word")
  if [[ ${COMPREPLY[0]-} == *= ]]; then compopt -o nospace 2>/dev/null; fi
}

complete -o default -F _echoform echoform
