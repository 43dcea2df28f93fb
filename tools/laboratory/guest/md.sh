#!/bin/sh
# The md stack. Each stack's file sets VOLUME and defines make_array, describe_array and settle.

VOLUME=md0

# make_array LEVEL DRIVE...
make_array() {
  level=$1
  shift
  if [ "$level" -eq 0 ]; then bitmap=; else bitmap=none; fi
  # New drives hold only zeros, so their parity is right already.
  mdadm --create "/dev/$VOLUME" --run --quiet --assume-clean ${bitmap:+"--bitmap=$bitmap"} \
    --chunk=64 --level="$level" --raid-devices=$# "$@"
  # Room for the deepest load, so that only the processor or the drives can be the limit.
  cache=/sys/block/$VOLUME/md/stripe_cache_size
  if [ -e "$cache" ]; then echo 2304 >"$cache"; fi
}

describe_array() {
  cat /proc/mdstat >mdstat.txt
  {
    grep -H . /sys/block/nullb*/size /sys/block/nullb*/queue/rotational
    for name in level raid_disks chunk_size layout degraded sync_action sync_speed sync_speed_max \
      stripe_cache_size group_thread_cnt; do
      grep -Hs . "/sys/block/$VOLUME/md/$name" || true
    done
  } >sysfs.txt
}

# Waits for the copy to a new drive, if there is one. A check goes on.
settle() {
  sleep 1
  while grep -q recover "/sys/block/$VOLUME/md/sync_action"; do sleep 1; done
}
