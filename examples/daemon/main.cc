// A small management daemon that links Stripewise as a library, without gRPC. It reads the
// registers of a made-up pair of controllers, hands them over as they are, and logs the advice.
// With --root it samples a Linux host instead, until it is stopped.
//
// Usage: daemon [--print-snapshot] | daemon [--once] --root=FOLDER

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <iomanip>
#include <iostream>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "advisor/advisor.h"
#include "collectors/live.h"

namespace {

void Log(const stripewise::v1::ArrayAdvice& array) {
  std::cout << array.name() << ": " << array.verdict();
  // Without a saturation, the measurements could not tell.
  if (array.has_saturation()) {
    std::cout << "; headroom " << (array.saturation_is_minimum() ? "at least " : "about ")
              << std::fixed << std::setprecision(0) << array.saturation().headroom_iops()
              << " IOPS";
  }
  std::cout << '\n';
  for (const auto& finding : array.findings()) std::cout << "  " << finding.summary() << '\n';
  if (!array.recommendations().empty()) {
    std::cout << "  Best change: " << array.recommendations(0).summary() << '\n';
  }
}

absl::Status AdviseOn(const stripewise::v1::Snapshot& snapshot) {
  stripewise::v1::AdviseRequest request;
  *request.mutable_snapshot() = snapshot;
  const absl::StatusOr<stripewise::v1::AdviseResponse> advice = stripewise::Advise(request);
  if (!advice.ok()) return advice.status();

  for (const auto& controller : advice->controllers()) {
    if (!controller.has_read_seconds()) continue;
    std::cout << controller.name() << ": a read takes "
              << std::lround(1e6 * controller.read_seconds()) << " us of a core\n";
  }
  for (const auto& array : advice->arrays()) Log(array);
  std::cout.flush();
  return absl::OkStatus();
}

// Stands in for firmware, whose registers only ever count up. A read takes it 20 us of a core, a
// write 45 us, and a byte 0.5 ns more. Its two cores poll for 5% of the time.
class MadeUpController {
 public:
  static constexpr int kCores = 2;
  static constexpr double kTicksPerSecond = 1000;

  struct Registers {
    std::uint64_t reads = 0;
    std::uint64_t writes = 0;
    std::uint64_t read_bytes = 0;
    std::uint64_t write_bytes = 0;
    std::uint64_t busy_ticks = 0;  // Of each core.
  };

  explicit MadeUpController(double usual_iops) : usual_iops_(usual_iops) {}

  const Registers& registers() const { return registers_; }

  void Serve(double seconds) {
    ++rounds_;
    const double requests = seconds * usual_iops_ * (1 + 0.3 * std::sin(rounds_));
    const double reads = requests * (0.6 + 0.25 * std::sin(2.3 * rounds_));
    const double size = 4096 << (rounds_ % 3);
    registers_.reads += std::llround(reads);
    registers_.writes += std::llround(requests - reads);
    registers_.read_bytes += std::llround(reads * size);
    registers_.write_bytes += std::llround((requests - reads) * size);
    const double busy = 20e-6 * reads + 45e-6 * (requests - reads) + 0.5e-9 * requests * size;
    registers_.busy_ticks += std::llround(kTicksPerSecond * (0.05 * seconds + busy / kCores));
  }

 private:
  double usual_iops_;
  int rounds_ = 0;
  Registers registers_;
};

// Describes one controller and the RAID group that it owns, and reads their registers every minute.
void AddController(const std::string& name, const std::string& partner, const std::string& group,
                   double usual_iops, stripewise::v1::Snapshot& snapshot) {
  stripewise::v1::MeasuredController& controller = *snapshot.add_controllers();
  controller.set_name(name);
  controller.set_partner(partner);

  stripewise::v1::Array& array = *snapshot.add_arrays();
  array.set_name(group);
  array.set_owner(name);
  array.set_level(stripewise::v1::RAID_LEVEL_RAID10);
  array.set_drive_count(8);
  array.mutable_drive()->set_kind(stripewise::v1::DRIVE_KIND_NVME);
  array.mutable_drive()->set_service_seconds(90e-6);

  stripewise::v1::CounterSeries& cores = *snapshot.add_counters();
  cores.set_name(name);
  cores.set_of_controller(true);
  cores.set_ticks_per_second(MadeUpController::kTicksPerSecond);
  stripewise::v1::CounterSeries& requests = *snapshot.add_counters();
  requests.set_name(group);

  constexpr double kStart = 1'790'000'000;
  MadeUpController firmware(usual_iops);
  for (int minute = 0; minute <= 10; ++minute, firmware.Serve(60)) {
    const MadeUpController::Registers& registers = firmware.registers();
    stripewise::v1::CounterReading& of_cores = *cores.add_readings();
    of_cores.set_unix_seconds(kStart + 60 * minute);
    for (int core = 0; core < MadeUpController::kCores; ++core)
      of_cores.add_core_busy_ticks(registers.busy_ticks);
    stripewise::v1::CounterReading& of_group = *requests.add_readings();
    of_group.set_unix_seconds(of_cores.unix_seconds());
    of_group.set_reads(registers.reads);
    of_group.set_writes(registers.writes);
    of_group.set_read_bytes(registers.read_bytes);
    of_group.set_write_bytes(registers.write_bytes);
  }
}

stripewise::v1::Snapshot ReadPair() {
  stripewise::v1::Snapshot snapshot;
  snapshot.set_format_version(1);
  AddController("A", "B", "rg0", 32'000, snapshot);
  AddController("B", "A", "rg1", 27'000, snapshot);
  return snapshot;
}

absl::Status WatchHost(stripewise::collectors::LiveOptions options, bool once) {
  // Sampling blocks, so it paces the loop.
  options.intervals = once ? 1 : 10;
  absl::Status status;
  do {
    absl::StatusOr<stripewise::v1::Snapshot> snapshot =
        stripewise::collectors::CollectLive(options);
    status = snapshot.ok() ? AdviseOn(*snapshot) : snapshot.status();
  } while (status.ok() && !once);
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  constexpr std::string_view kRootFlag = "--root=";
  stripewise::collectors::LiveOptions options;
  bool host = false;
  bool once = false;
  for (int i = 1; i < argc; ++i) {
    const std::string_view argument = argv[i];
    if (argument == "--once") {
      once = true;
    } else if (argument.starts_with(kRootFlag)) {
      host = true;
      options.root = argument.substr(kRootFlag.size());
    } else if (argument == "--print-snapshot") {
      std::cout << ReadPair().DebugString();
      return EXIT_SUCCESS;
    } else {
      std::cerr << "usage: daemon [--print-snapshot] | daemon [--once] --root=FOLDER\n";
      return 2;
    }
  }
  const absl::Status status = host ? WatchHost(options, once) : AdviseOn(ReadPair());
  if (!status.ok()) std::cerr << status.message() << '\n';
  return status.ok() ? EXIT_SUCCESS : EXIT_FAILURE;
}
