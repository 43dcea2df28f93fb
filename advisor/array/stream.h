// How a sequential stream's I/Os differ from random ones: they come to a drive in bursts, they go
// round the drives in order, and a disk positions for them only when it has been drawn away.

#ifndef STRIPEWISE_ADVISOR_ARRAY_STREAM_H_
#define STRIPEWISE_ADVISOR_ARRAY_STREAM_H_

#include "advisor/array/array_model.h"
#include "advisor/array/request_profile.h"

namespace stripewise::array {

// The streams behind one phase, as one drive sees them.
struct Streams {
  double count = 0;  // Zero for random I/O.
  int id = -1;       // The same for the phases of one workload and direction.
  // The chance that another member of its class is in the same stream.
  double share = 0;
  double window = 1;  // The requests that each has outstanding, at most.
  double burst = 1;   // Its consecutive I/Os on one drive.
  // The share of the time that a drive has a stream's attention.
  double attention = 1;
  // From 0, when every request goes to the same drives, to 1, when they go round one at a time.
  double order = 0;
  // Its I/Os that queue together at a disk, and so share one positioning.
  double clump = 1;
  double read_ahead = 1;   // The I/Os that a positioned one covers.
  double passed_over = 1;  // The bytes that a head passes for each byte that it moves.
};

Streams StreamsOf(const ArrayModel& array, const Workload& workload, bool writes,
                  const DirectionProfile& profile, const Phase& phase);

// What a disk does for a stream, as shares of its I/Os.
struct Runs {
  double positioned = 1;
  double served = 1;   // The rest were read ahead.
  double waiting = 1;  // Those served, and those that wait for their read-ahead to end.
};

// The rates are at one disk: one stream's I/Os, and the other work that draws the head away.
Runs RunsOf(const Streams& streams, double rate, double disturbances);

// A stream's wait for its own I/Os, at a server that gets `rate` of them a second.
double BurstWait(const Streams& streams, double rate, double service, double squared_cv,
                 double servers);
// The same for the I/Os left from its last time round the drives.
double LapWait(const Streams& streams, double rate, double service, double squared_cv);

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_STREAM_H_
