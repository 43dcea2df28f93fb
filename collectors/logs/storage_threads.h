// Tells the kernel's storage threads from all others.

#ifndef STRIPEWISE_COLLECTORS_LOGS_STORAGE_THREADS_H_
#define STRIPEWISE_COLLECTORS_LOGS_STORAGE_THREADS_H_

#include <string>
#include <string_view>
#include <vector>

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// The part of a command's name that says which storage work it does, or nothing if it does none:
// "md0_raid5" as it is, and "raid5wq" for "kworker/u8:1-raid5wq".
std::string_view StorageThreadName(std::string_view command);

struct ThreadShare {
  std::string name;
  // Of one core.
  double busy_fraction = 0;
};

// Lists those that did any work. Threads of one name share their work, and come and go, so they
// are named by rank: the busiest is "z_wr_iss", and the next "z_wr_iss#2".
void SetThreads(std::vector<ThreadShare> threads, v1::Sample& sample);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_LOGS_STORAGE_THREADS_H_
