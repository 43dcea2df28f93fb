#!/bin/sh
# Loads /dev/$VOLUME with random requests of $REQUEST_KIB, of which $READ_PERCENT are reads.

requests_done() {
  awk '{ print $1 + $5 }' "/sys/block/$VOLUME/stat"
}

# start_fio OPTION...
# Returns once requests flow, so that fio's own start is not measured.
start_fio() {
  before=$(requests_done)
  fio --max-jobs=8 --thread --eta=never --filename="/dev/$VOLUME" --direct=1 --ioengine=libaio \
    --rw=randrw --rwmixread="$READ_PERCENT" --bs="${REQUEST_KIB}k" --norandommap --time_based \
    --minimal --disk_util=0 "$@" &
  fio=$!
  while [ "$(requests_done)" -le $((before + 4)) ]; do
    kill -0 "$fio"
    sleep 0.05
  done
}

# start_closed_load NAME DEPTH SECONDS [OPTION]...
start_closed_load() {
  load=$1 depth=$2 seconds=$3
  shift 3
  start_fio --name="$load" --output="$load.fio" --iodepth="$depth" --runtime="$seconds" "$@"
}

# measure NAME DEPTH SECONDS
# Leaves fio's terse report in NAME.fio, and two of the processor's counts within the run in NAME.cpu.
measure() {
  start_closed_load "$1" "$2" "$3" --ramp_time=300ms
  sleep 0.2
  head -n 1 /proc/stat >"$1.cpu"
  sleep "$(($3 - 1)).7"
  head -n 1 /proc/stat >>"$1.cpu"
  wait "$fio"
}

# start_stepped_load NAME SECONDS_EACH PERCENT...
# Poisson arrivals, at each share of the rate that `measure NAME` found.
start_stepped_load() {
  # Fields 8 and 49 of a terse report are the reads and the writes a second.
  limit=$(awk -F ';' '{ print $8 + $49 }' "$1.fio")
  seconds=$2
  shift 2
  jobs=
  while [ $# -gt 0 ]; do
    rate=$((limit * $1 / 100))
    reads=$((rate * READ_PERCENT / 100))
    # The last step outlasts the capture.
    if [ $# -eq 1 ]; then runtime=${seconds}500ms; else runtime=$seconds; fi
    jobs="$jobs --name=step$1 --stonewall --randseed=$1 --runtime=$runtime"
    jobs="$jobs --rate_iops=$reads,$((rate - reads))"
    shift
  done
  # shellcheck disable=SC2086 # Each word is an option.
  start_fio --output=steps.fio --iodepth=256 --rate_process=poisson $jobs
}

# capture SECONDS
# Saves what an admin would, and waits for the load to end.
capture() {
  # The full paths avoid BusyBox's own programs of these names.
  /usr/bin/mpstat 1 "$1" >mpstat.txt &
  mpstat=$!
  /usr/bin/pidstat 1 "$1" >pidstat.txt &
  pidstat=$!
  /usr/bin/iostat -xty 1 "$1" >iostat.txt
  wait "$mpstat"
  wait "$pidstat"
  describe_array
  wait "$fio"
}
