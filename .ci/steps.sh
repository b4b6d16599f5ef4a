# Sourced by the scripts here: moves to the root of the checkout, and times their steps.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD

# Runs a command between a heading and a line with its times.
step() {
  local title="${*//$'\n'/; }"
  local TIMEFORMAT="-- %0R s elapsed, %0U + %0S s of CPU: ${title:0:80}"
  printf '\n== %s\n' "$*"
  time "$@"
}
