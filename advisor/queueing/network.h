// A queueing network and its steady state, as plain structs. Times are in seconds.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_NETWORK_H_
#define STRIPEWISE_ADVISOR_QUEUEING_NETWORK_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace stripewise::queueing {

enum class StationKind : std::uint8_t { kQueue, kDelay, kForkJoin };

struct Station {
  std::string name;
  StationKind kind = StationKind::kQueue;
  int width = 1;
};

struct Visit {
  int station = 0;
  double ratio = 1;
  double service = 0;
  double cv = 1;
  int fork_count = 1;
};

struct JobClass {
  std::string name{};
  int population = 0;  // Zero for an open class.
  double think = 0;
  double arrival_rate = 0;
  std::vector<Visit> visits{};

  bool closed() const { return population > 0; }
};

struct Network {
  std::vector<Station> stations;
  std::vector<JobClass> classes;
};

struct ClassState {
  double throughput = 0;
  // Time a cycle spends at each station; infinite at an overloaded one.
  std::vector<double> residence{};

  double response() const {
    double sum = 0;
    for (const double time : residence) sum += time;
    return sum;
  }
};

struct Solution {
  std::string method{};
  std::vector<ClassState> classes{};
};

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_NETWORK_H_
