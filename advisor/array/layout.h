// What a RAID layout holds, what it survives, and which drive I/Os a request turns into.

#ifndef STRIPEWISE_ADVISOR_ARRAY_LAYOUT_H_
#define STRIPEWISE_ADVISOR_ARRAY_LAYOUT_H_

#include <string_view>
#include <vector>

#include "advisor/array/array_model.h"

namespace stripewise::array {

std::string_view LevelName(Level level);
int MinimumDrives(Level level);
bool IsStriped(Level level);

// Whether the level can be built from this many drives.
bool IsBuildable(const Layout& layout);

// Usable capacity, in drives.
double DataDrives(const Layout& layout);

// Failed drives that the layout survives whichever they are.
int FailuresTolerated(const Layout& layout);

// Drive I/Os that a request issues together and waits for.
struct Phase {
  double probability = 1;  // That the request has this phase.
  double drives = 1;       // The mean, when it does.
  double bytes_per_drive = 0;
  bool writes = false;
};

// Requests are taken to be aligned to their own size, as databases and benchmarks align them.
Phase ReadPhase(const Layout& layout, double request_bytes);

// With parity, a partial stripe is read first: the old data and parity, or the rest of the
// stripe, whichever is fewer drives.
std::vector<Phase> WritePhases(const Layout& layout, double request_bytes);

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_LAYOUT_H_
