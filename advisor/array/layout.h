// What a RAID layout holds and what it survives.

#ifndef STRIPEWISE_ADVISOR_ARRAY_LAYOUT_H_
#define STRIPEWISE_ADVISOR_ARRAY_LAYOUT_H_

#include <span>
#include <string>

#include "advisor/array/array_model.h"

namespace stripewise::array {

// "RAID5", "8+2", "a single drive".
std::string LayoutName(const Layout& layout);

bool IsMirror(Level level);
bool IsRaidz(Level level);
bool HasGroups(Level level);
// Whether the stripe unit matters.
bool IsStriped(Level level);

int MinimumDrives(const Layout& layout);
// Whether the drives are enough, and divide evenly into the groups.
bool IsBuildable(const Layout& layout);

// The units of one stripe. A mirror's stripe is one data unit, with its copies as parity.
int DataUnits(const Layout& layout);
int ParityUnits(const Layout& layout);

// Usable capacity, in drives.
double DataDrives(const Layout& layout);

// Failed drives that the layout survives whichever they are.
int FailuresTolerated(const Layout& layout);

// Whether two drives hold units of a common stripe, so that one helps to rebuild the other.
bool ShareStripes(const Layout& layout, int first, int second);

// Whether every stripe can still be read without these drives.
bool Survives(const Layout& layout, std::span<const int> failed);

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_LAYOUT_H_
