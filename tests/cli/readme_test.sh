#!/usr/bin/env bash
# Runs the README's commands in order, among the files that they name. tests/system/guides_test.py
# checks the output that the README shows.
#
# Usage: readme_test.sh PROGRAM
set -euo pipefail
program=$(realpath "$1")
mapfile -t commands < <(
  sed -nE 's/ +#.*//; s/ > .*//; s/^(\$ )?(stripewise|tools\/run) //p' README.md
)
((${#commands[@]} > 0))

cp -RL examples examples/raid5/* examples/runs.csv "$TEST_TMPDIR"
cd "$TEST_TMPDIR"
mkdir proc
for state in before after; do cp -R examples/raid5 "$state"; done
echo "8 0 sda 1000 0 8000 5000 0 0 0 0 0 5000 5000" >proc/diskstats

for command in "${commands[@]}"; do
  echo "stripewise $command"
  read -ra words <<<"$command"
  case $command in
    *--live*) words+=(--root=. --duration=1s) ;;
    # It names a server that is not ours. tests/system runs the flag against a real one.
    *--prometheus=*)
      [[ $("$program" "${words[0]}" --help) == *--prometheus* ]]
      continue
      ;;
  esac
  output=$("$program" "${words[@]}")
  [[ -n $output ]]
done
