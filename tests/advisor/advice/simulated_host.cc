#include "tests/advisor/advice/simulated_host.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "advisor/advisor.h"
#include "advisor/array/layout.h"
#include "advisor/simulation/array_simulator.h"
#include "collectors/collect.h"
#include "gtest/gtest.h"

namespace stripewise::testing {
namespace {

struct Counters {
  array::ByDirection<double> ios{};
  array::ByDirection<double> sectors{};
  array::ByDirection<double> milliseconds{};
  double busy_milliseconds = 0;

  void Add(const array::DriveActivity& activity, double duration) {
    for (const bool writes : {false, true}) {
      const array::Flow& flow = activity.flows[writes];
      ios[writes] += flow.iops * duration;
      sectors[writes] += flow.bytes_per_second * duration / 512;
      milliseconds[writes] += flow.iops * duration * flow.latency * 1e3;
    }
    busy_milliseconds += activity.busy * duration * 1e3;
  }

  std::string Row(int major, int minor, const std::string& name) const {
    return absl::StrFormat("%4d %7d %s %.0f 0 %.0f %.0f %.0f 0 %.0f %.0f 0 %.0f %.0f\n", major,
                           minor, name, ios.read, sectors.read, milliseconds.read, ios.write,
                           sectors.write, milliseconds.write, busy_milliseconds,
                           milliseconds.read + milliseconds.write);
  }
};

bool HasFailed(const array::ArrayModel& array, int drive) {
  return std::ranges::count(array.state.failed, drive) > 0;
}

}  // namespace

std::string DriveName(int position) { return absl::StrFormat("sd%c", 'a' + position); }

std::string Diskstats(const SimulatedArray& simulated, std::uint64_t seed,
                      const CaptureLength& length) {
  Counters whole;
  std::vector<Counters> drives(simulated.array.layout.drives);
  double now = 1.7e9;
  std::string log;
  const auto read = [&] {
    absl::StrAppendFormat(&log, "TS %.6f\n", now);
    log += simulated.drives_hidden ? whole.Row(8, 0, "sda") : whole.Row(9, 0, "md0");
    for (int i = 0; i < std::ssize(drives) && !simulated.drives_hidden; ++i)
      log += drives[i].Row(8, 16 * i, DriveName(i));
  };
  read();
  for (int interval = 0; interval < length.intervals; ++interval) {
    const double share = std::array{1.0, 0.9, 1.1, 1.0}[interval % 4];
    std::vector<array::Workload> workloads = simulated.workloads;
    for (array::Workload& workload : workloads) workload.iops *= share;
    const auto simulate = [&](std::int64_t requests) {
      return simulation::SimulateArray(simulated.array, workloads,
                                       {.seed = ++seed, .cycles = requests})
          .value();
    };
    array::Performance seen = simulate(length.requests);
    // Queues that are still filling look like an overload.
    for (int times = 10; seen.overloaded && times <= 1000; times *= 10)
      seen = simulate(times * length.requests);
    // The kernel counts in milliseconds, so a fast array's interval is taken as lasting a second.
    const double duration = std::max(static_cast<double>(length.requests) / seen.all.iops, 1.0);
    now += duration;
    whole.Add({seen.by_direction, seen.busy}, duration);
    for (size_t i = 0; i < drives.size(); ++i) drives[i].Add(seen.drives[i], duration);
    read();
  }
  return log;
}

v1::ArrayAdvice AdviseOn(const SimulatedArray& simulated, std::uint64_t seed,
                         const CaptureLength& length) {
  const auto save = [](const std::string& name, const std::string& text) {
    std::ofstream(::testing::TempDir() + name) << text;
    return ::testing::TempDir() + name;
  };
  std::vector<std::string> files = {save("diskstats", Diskstats(simulated, 10 * seed, length))};
  v1::AdviseRequest request;
  if (simulated.drives_hidden) {
    // What the controller's own tool would tell.
    const array::Layout& layout = simulated.array.layout;
    v1::Array& stated = *request.mutable_stated();
    v1::RaidLevel level = v1::RAID_LEVEL_UNSPECIFIED;
    EXPECT_TRUE(v1::RaidLevel_Parse("RAID_LEVEL_" + array::LayoutName(layout), &level));
    stated.set_level(level);
    stated.set_drive_count(layout.drives);
    stated.set_stripe_unit_bytes(layout.stripe_unit);
    stated.mutable_drive()->set_kind(v1::DRIVE_KIND_HDD);
    stated.mutable_cache()->set_write_back(true);
  } else {
    files.push_back(save("mdstat", Mdstat(simulated.array)));
  }
  *request.mutable_snapshot() = collectors::CollectPaths(files).value();
  return Advise(request).value().arrays(0);
}

array::Flow Simulate(const SimulatedArray& simulated) {
  return simulation::SimulateArray(simulated.array, simulated.workloads,
                                   {.seed = 99, .cycles = 20'000})
      .value()
      .all;
}

double Saturation(SimulatedArray simulated) {
  simulated.workloads.resize(1);
  simulated.workloads[0].iops = 0;
  simulated.workloads[0].outstanding = 300.0 * simulated.array.layout.drives;
  return Simulate(simulated).iops;
}

std::string Mdstat(const array::ArrayModel& array) {
  const array::Layout& layout = array.layout;
  const std::string level = absl::AsciiStrToLower(array::LayoutName(layout));
  std::string text = absl::StrFormat("Personalities : [%s]\nmd0 : active %s", level, level);
  std::string states;
  for (int i = 0; i < layout.drives; ++i) {
    absl::StrAppendFormat(&text, " %s[%d]%s", DriveName(i), i, HasFailed(array, i) ? "(F)" : "");
    states += HasFailed(array, i) ? '_' : 'U';
  }
  const double drive_blocks = array.drive.capacity / 1024;
  absl::StrAppendFormat(&text, "\n      %.0f blocks super 1.2 %dk chunk",
                        drive_blocks * array::DataDrives(layout), layout.stripe_unit >> 10);
  if (layout.level == array::Level::kRaid10) text += "s 2 near-copies";
  if (layout.level != array::Level::kRaid0)
    absl::StrAppendFormat(&text, " [%d/%d] [%s]", layout.drives,
                          layout.drives - std::ssize(array.state.failed), states);
  if (array.state.maintenance == array::Maintenance::kScrub) {
    absl::StrAppendFormat(&text,
                          "\n      [==>..................]  check = 10.0%% (%.0f/%.0f) "
                          "finish=100.0min speed=%.0fK/sec",
                          drive_blocks / 10, drive_blocks, array.state.maintenance_rate / 1024);
  }
  return text + "\n\nunused devices: <none>\n";
}

}  // namespace stripewise::testing
