#include "advisor/scaling/generator.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "advisor/scaling/demands.h"
#include "advisor/scaling/modelled_array.h"
#include "advisor/scaling/shared_device.h"
#include "advisor/scaling/system.h"
#include "advisor/scaling/tape_library.h"
#include "base/status_macros.h"
#include "snapshot/validation.h"

namespace stripewise::scaling {
namespace {

using snapshot::ElementPath;

constexpr size_t kMostDevices = 256;

// A message that a share of one workload's requests follow.
template <class Message>
struct Use {
  size_t workload;
  double probability;
  const Message* message;
};

// By the name of a server or network, or by those of a server and its device.
template <class Message>
using Uses = std::map<std::string, std::vector<Use<Message>>>;
template <class Message>
using DeviceUses = std::map<std::pair<std::string, std::string>, std::vector<Use<Message>>>;

template <class Step>
double ProbabilityOf(const Step& step) {
  return step.has_probability() ? step.probability() : 1;
}

double BlockCount(const v1::BlockUse& use) { return use.blocks_read() + use.blocks_written(); }
double MountCount(const v1::TapeUse& use) { return use.has_mounts() ? use.mounts() : 1; }
constexpr auto kOnce = [](const auto& /*message*/) { return 1.0; };

class Generator {
 public:
  Generator(const v1::ScaleRequest& request, std::vector<std::string>& assumptions)
      : request_(request), assumptions_(assumptions), most_bytes_(request.workloads_size()) {}

  absl::StatusOr<System> Run() {
    std::map<std::string, const v1::Process*> processes;
    for (const v1::Process& process : request_.processes()) processes[process.name()] = &process;
    for (const v1::ServerWorkload& workload : request_.workloads()) Follow(workload, processes);
    if (executions_.size() + blocks_.size() + tapes_.size() + transfers_.size() > kMostDevices)
      return snapshot::FieldError("workloads", "may use at most ", kMostDevices, " devices");
    for (int s = 0; s < request_.servers_size(); ++s)
      RETURN_IF_ERROR(AddServer(request_.servers(s), ElementPath("servers", s)));
    for (const v1::DataNetwork& network : request_.networks()) AddNetwork(network);
    for (int w = 0; w < request_.workloads_size(); ++w) RETURN_IF_ERROR(Finish(w));
    return std::move(system_);
  }

 private:
  void Follow(const v1::ServerWorkload& workload,
              const std::map<std::string, const v1::Process*>& processes) {
    const size_t w = system_.names.size();
    system_.names.push_back(workload.name());
    system_.rates.push_back(workload.requests_per_second());
    for (const v1::Execution& execution : workload.executions()) {
      const double share = ProbabilityOf(execution);
      if (share == 0) continue;
      const v1::Process& process = *processes.at(execution.process());
      const auto server_of = [&](const auto& use) {
        return use.server().empty() ? process.server() : use.server();
      };
      if (process.compute_seconds() > 0)
        executions_[process.server()].push_back({w, share, &process});
      for (const v1::BlockUse& use : process.blocks())
        blocks_[{server_of(use), use.device()}].push_back({w, share, &use});
      for (const v1::TapeUse& use : process.tapes())
        tapes_[{server_of(use), use.library()}].push_back({w, share, &use});
    }
    for (const v1::Transfer& transfer : workload.transfers()) {
      if (ProbabilityOf(transfer) > 0)
        transfers_[transfer.network()].push_back({w, ProbabilityOf(transfer), &transfer});
    }
  }

  // Equations 3, 5, 10, 15, 21 and 23.
  template <class Message, class Amount>
  ByWorkload Sum(const std::vector<Use<Message>>& uses, const Amount& amount) const {
    ByWorkload sums(system_.names.size());
    for (const auto& [workload, probability, message] : uses)
      sums[workload] += probability * amount(*message);
    return sums;
  }

  // Notes the data that passes a device. False if nothing uses it.
  template <class Message, class Bytes>
  bool Carries(const std::string& name, const std::vector<Use<Message>>& uses, const Bytes& bytes) {
    if (uses.empty()) assumptions_.push_back(name + " is left out, as no workload uses it");
    const ByWorkload carried = Sum(uses, bytes);
    for (size_t w = 0; w < carried.size(); ++w)
      most_bytes_[w] = std::max(most_bytes_[w], carried[w]);
    return !uses.empty();
  }

  void AddShared(Part part, queueing::Station station, const ByWorkload& visits) {
    if (std::ranges::max(part.demands) == 0) return;
    system_.devices.push_back(
        std::make_unique<SharedDevice>(std::move(part), std::move(station), system_.rates, visits));
  }

  absl::Status AddServer(const v1::DataServer& server, const std::string& path) {
    const auto& executions = executions_[server.name()];
    const auto seconds = [&](const v1::Process& each) { return ProcessorSeconds(each, server); };
    AddShared({server.name() + "/processors", v1::RESOURCE_KIND_PROCESSOR,
               CountOrOne(server.processor_count()), Sum(executions, seconds)},
              {}, Sum(executions, kOnce));
    for (const v1::SingleDisk& disk : server.disks()) AddDisk(server.name(), disk);
    for (int a = 0; a < server.arrays_size(); ++a)
      RETURN_IF_ERROR(AddArray(server.name(), server.arrays(a), ElementPath(path + ".arrays", a)));
    for (const v1::TapeLibrary& library : server.tape_libraries())
      AddLibrary(server.name(), library);
    return absl::OkStatus();
  }

  static double BlockBytes(const v1::BlockUse& use) { return BlockCount(use) * use.block_bytes(); }

  void AddDisk(const std::string& server, const v1::SingleDisk& disk) {
    const std::string name = server + "/" + disk.name();
    const auto& uses = blocks_[{server, disk.name()}];
    if (!Carries(name, uses, BlockBytes)) return;
    const auto seconds = [&](const v1::BlockUse& use) { return DiskSeconds(disk, use); };
    AddShared({name, v1::RESOURCE_KIND_DISK, CountOrOne(disk.count()), Sum(uses, seconds)}, {},
              Sum(uses, BlockCount));
  }

  absl::Status AddArray(const std::string& server, const v1::DiskArray& array,
                        const std::string& path) {
    Part part{server + "/" + array.name(), v1::RESOURCE_KIND_ARRAY, CountOrOne(array.count())};
    const auto& uses = blocks_[{server, array.name()}];
    if (!Carries(part.name, uses, BlockBytes)) return absl::OkStatus();
    if (array.has_striped()) {
      part.demands =
          Sum(uses, [&](const v1::BlockUse& use) { return StripedSeconds(array.striped(), use); });
      AddShared(std::move(part),
                {.name = "",
                 .kind = queueing::StationKind::kForkJoin,
                 .width = static_cast<int>(array.striped().disk_count())},
                Sum(uses, kOnce));
      return absl::OkStatus();
    }
    std::vector<BlockWork> work;
    for (const auto& [workload, probability, use] : uses)
      work.push_back({workload, probability, use});
    ASSIGN_OR_RETURN(
        std::unique_ptr<Device> device,
        ModelledArray(array, path, std::move(part), system_.rates, work, assumptions_));
    system_.devices.push_back(std::move(device));
    return absl::OkStatus();
  }

  void AddLibrary(const std::string& server, const v1::TapeLibrary& library) {
    const std::string name = server + "/" + library.name();
    const auto& uses = tapes_[{server, library.name()}];
    const auto bytes = [](const v1::TapeUse& use) {
      return MountCount(use) * std::max(use.files_per_mount(), 1.0) * use.file_bytes();
    };
    if (!Carries(name, uses, bytes)) return;
    std::vector<Mounts> mounts;
    bool sizes_stated = true;
    for (const auto& [workload, probability, use] : uses) {
      mounts.push_back({workload, probability * MountCount(*use), TapeDriveTime(library, *use)});
      sizes_stated &= use->has_file_size_cv();
    }
    if (!sizes_stated) assumptions_.push_back(name + ": file sizes vary as much as their mean");
    system_.devices.push_back(std::make_unique<TapeLibrary>(
        name, CountOrOne(library.drive_count()), CountOrOne(library.robot_count()),
        RobotSeconds(library), system_.rates, std::move(mounts)));
  }

  void AddNetwork(const v1::DataNetwork& network) {
    const auto& uses = transfers_[network.name()];
    const auto bytes = [](const v1::Transfer& transfer) { return transfer.volume_bytes(); };
    if (!Carries(network.name(), uses, bytes)) return;
    const auto seconds = [&](const v1::Transfer& transfer) {
      return NetworkSeconds(network, transfer.volume_bytes());
    };
    AddShared(
        {network.name(), v1::RESOURCE_KIND_LINK, CountOrOne(network.count()), Sum(uses, seconds)},
        {.name = "", .rate_multipliers = Efficiencies(network)}, Sum(uses, kOnce));
  }

  absl::Status Finish(int w) {
    const v1::ServerWorkload& workload = request_.workloads(w);
    if (std::ranges::none_of(system_.devices, [&](const auto& device) {
          return device->parts()[0].demands[w] > 0;
        })) {
      return snapshot::FieldError(ElementPath("workloads", w), "\"", workload.name(),
                                  "\" brings no work to any device");
    }
    system_.request_bytes.push_back(workload.has_request_bytes() ? workload.request_bytes()
                                                                 : most_bytes_[w]);
    if (!workload.has_request_bytes() && most_bytes_[w] > 0) {
      assumptions_.push_back(absl::StrCat("a request of ", workload.name(), " counts as ",
                                          most_bytes_[w] / 1e6,
                                          " MB, the most that it moves through one device"));
    }
    const double fallback =
        request_.has_response_target_seconds() ? request_.response_target_seconds() : HUGE_VAL;
    system_.targets.push_back(
        workload.has_response_target_seconds() ? workload.response_target_seconds() : fallback);
    return absl::OkStatus();
  }

  const v1::ScaleRequest& request_;
  std::vector<std::string>& assumptions_;
  ByWorkload most_bytes_;
  Uses<v1::Process> executions_;
  DeviceUses<v1::BlockUse> blocks_;
  DeviceUses<v1::TapeUse> tapes_;
  Uses<v1::Transfer> transfers_;
  System system_;
};

}  // namespace

absl::StatusOr<System> Generate(const v1::ScaleRequest& request,
                                std::vector<std::string>& assumptions) {
  return Generator(request, assumptions).Run();
}

}  // namespace stripewise::scaling
