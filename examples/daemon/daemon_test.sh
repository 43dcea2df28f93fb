#!/usr/bin/env bash
# Usage: daemon_test.sh DAEMON PROGRAM_WITH_GRPC
set -euo pipefail
daemon=$1 program_with_grpc=$2

fail() {
  echo "FAILED: $1" >&2
  exit 1
}

# Shared libraries, those that they need in turn, and code that was linked statically.
links_grpc() {
  local contents
  contents=$(ldd "$1" && nm --demangle "$1") || fail "cannot inspect $1"
  grep -qE 'lib(grpc|gpr)|grpc(::|_)' <<<"$contents"
}

links_grpc "$program_with_grpc" || fail "the check does not see gRPC where it is"
if links_grpc "$daemon"; then fail "the daemon links gRPC"; fi

report=$("$daemon")
[[ $report == *"A: a read takes 20 us"* && $report == *"rg0: would not survive a failover"* ]] ||
  fail "unexpected report: $report"

# Counters that never move.
mkdir -p "$TEST_TMPDIR/proc"
echo "8 0 sda 1000 0 8000 5000 0 0 0 0 0 5000 5000" >"$TEST_TMPDIR/proc/diskstats"
report=$("$daemon" --once "--root=$TEST_TMPDIR")
[[ $report == *"sda: too idle to tell"* ]] || fail "unexpected report: $report"
