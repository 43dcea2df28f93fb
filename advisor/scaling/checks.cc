#include "advisor/scaling/checks.h"

#include <cstdint>
#include <map>
#include <set>
#include <string>

#include "advisor/messages/array_messages.h"
#include "advisor/messages/network_messages.h"
#include "base/status_macros.h"
#include "snapshot/validation.h"

namespace stripewise::scaling {
namespace {

using google::protobuf::Message;
using snapshot::CheckAboveZero;
using snapshot::ElementPath;
using snapshot::FieldError;
using Fields = std::initializer_list<const char*>;
using Names = std::set<std::string>;

constexpr uint32_t kMostUnits = 1024;
constexpr int kMostWorkloads = 64;
constexpr int kMostSiteEntries = 128;
constexpr int64_t kMostSites = 1000;

absl::Status Require(const Message& message, const std::string& path, Fields doubles) {
  for (const char* name : doubles) {
    const auto* field = message.GetDescriptor()->FindFieldByName(name);
    if (message.GetReflection()->GetDouble(message, field) == 0)
      return FieldError(absl::StrCat(path, ".", name), "is required, and must be above 0");
  }
  return absl::OkStatus();
}

absl::Status CheckCounts(const Message& message, const std::string& path, Fields counts) {
  for (const char* name : counts) {
    const auto* field = message.GetDescriptor()->FindFieldByName(name);
    const uint32_t count = message.GetReflection()->GetUInt32(message, field);
    if (message.GetReflection()->HasField(message, field) && (count < 1 || count > kMostUnits))
      return FieldError(absl::StrCat(path, ".", name), "must be between 1 and ", kMostUnits);
  }
  return absl::OkStatus();
}

absl::Status Define(const std::string& name, const std::string& path, Names& names) {
  if (name.empty()) return FieldError(path + ".name", "is required");
  if (!names.insert(name).second) return FieldError(path + ".name", "\"", name, "\" is taken");
  return absl::OkStatus();
}

template <class Defined>
absl::Status Refer(const std::string& name, const std::string& path, const Defined& defined,
                   const std::string& noun) {
  if (name.empty()) return FieldError(path, "is required");
  if (defined.contains(name)) return absl::OkStatus();
  return FieldError(path, "no ", noun, " is named \"", name, "\"");
}

absl::Status CheckProbability(double probability, const std::string& path) {
  if (probability <= 1) return absl::OkStatus();
  return FieldError(path + ".probability", "must be between 0 and 1, but is ", probability);
}

// Calls check(element, its path) for each, up to the first failure.
template <class List, class Check>
absl::Status CheckEach(const List& list, const std::string& path, const Check& check) {
  for (int i = 0; i < list.size(); ++i) RETURN_IF_ERROR(check(list[i], ElementPath(path, i)));
  return absl::OkStatus();
}

absl::Status CheckArray(const v1::DiskArray& array, const std::string& path) {
  RETURN_IF_ERROR(CheckCounts(array, path, {"count"}));
  if (array.has_striped() == (array.has_array() || array.has_model()))
    return FieldError(path, "needs either striped, or one or both of array and model");
  if (!array.has_striped()) return messages::CheckArray(array.array(), path + ".array");
  const v1::StripedDisks& striped = array.striped();
  const std::string inner = path + ".striped";
  if (striped.disk_count() <= (striped.has_parity_count() ? striped.parity_count() : 1))
    return FieldError(inner + ".disk_count", "must be above parity_count, which is 1 unless given");
  RETURN_IF_ERROR(CheckCounts(striped, inner, {"disk_count"}));
  return Require(striped, inner, {"stripe_unit_bytes", "transfer_bytes_per_second"});
}

class DataServerChecker {
 public:
  absl::Status Check(const v1::ScaleRequest& request) {
    if (request.workloads().empty() || request.workloads_size() > kMostWorkloads)
      return FieldError("workloads", "give 1 to ", kMostWorkloads, ", or else give replication");
    const auto by = [this](auto check) {
      return [this, check](const auto& each, const std::string& path) {
        return (this->*check)(each, path);
      };
    };
    RETURN_IF_ERROR(CheckEach(request.servers(), "servers", by(&DataServerChecker::AddServer)));
    RETURN_IF_ERROR(CheckEach(request.networks(), "networks", by(&DataServerChecker::AddNetwork)));
    RETURN_IF_ERROR(
        CheckEach(request.processes(), "processes", by(&DataServerChecker::AddProcess)));
    return CheckEach(request.workloads(), "workloads", by(&DataServerChecker::AddWorkload));
  }

 private:
  struct Server {
    const v1::DataServer* message = nullptr;
    Names block_devices{};
    Names libraries{};
  };

  absl::Status AddServer(const v1::DataServer& message, const std::string& path) {
    RETURN_IF_ERROR(Define(message.name(), path, server_names_));
    RETURN_IF_ERROR(CheckCounts(message, path, {"processor_count"}));
    RETURN_IF_ERROR(CheckAboveZero(message, path, {"integer_rating", "floating_point_rating"}));
    Server& server = servers_[message.name()] = {.message = &message};
    Names devices = {"processors"};
    const auto add_disk = [&](const v1::SingleDisk& disk, const std::string& at) {
      server.block_devices.insert(disk.name());
      RETURN_IF_ERROR(Define(disk.name(), at, devices));
      RETURN_IF_ERROR(CheckCounts(disk, at, {"count"}));
      return Require(disk, at, {"transfer_bytes_per_second"});
    };
    const auto add_array = [&](const v1::DiskArray& array, const std::string& at) {
      server.block_devices.insert(array.name());
      RETURN_IF_ERROR(Define(array.name(), at, devices));
      return CheckArray(array, at);
    };
    const auto add_library = [&](const v1::TapeLibrary& library, const std::string& at) {
      server.libraries.insert(library.name());
      RETURN_IF_ERROR(Define(library.name(), at, devices));
      RETURN_IF_ERROR(CheckCounts(library, at, {"drive_count", "robot_count"}));
      return Require(library, at, {"exchanges_per_hour", "transfer_bytes_per_second"});
    };
    RETURN_IF_ERROR(CheckEach(message.disks(), path + ".disks", add_disk));
    RETURN_IF_ERROR(CheckEach(message.arrays(), path + ".arrays", add_array));
    return CheckEach(message.tape_libraries(), path + ".tape_libraries", add_library);
  }

  absl::Status AddNetwork(const v1::DataNetwork& network, const std::string& path) {
    RETURN_IF_ERROR(Define(network.name(), path, networks_));
    RETURN_IF_ERROR(CheckCounts(network, path, {"count", "host_count"}));
    if (network.access() != v1::NETWORK_ACCESS_COLLISION &&
        (network.has_host_count() || network.has_frame_bytes() || network.has_slot_seconds())) {
      return FieldError(path, "host_count, frame_bytes and slot_seconds need access: ",
                        "NETWORK_ACCESS_COLLISION");
    }
    RETURN_IF_ERROR(CheckAboveZero(network, path, {"frame_bytes"}));
    return Require(network, path, {"bits_per_second"});
  }

  // The device that `use` names in `field` must be among these of its server.
  template <class Use>
  absl::Status ReferToDevice(const v1::Process& process, const Use& use, const std::string& path,
                             const std::string& name, const char* field, Names Server::* devices,
                             const char* noun) const {
    const std::string& server = use.server().empty() ? process.server() : use.server();
    RETURN_IF_ERROR(Refer(server, path + ".server", servers_, "server"));
    return Refer(name, absl::StrCat(path, ".", field), servers_.at(server).*devices,
                 absl::StrCat(noun, " of \"", server, "\""));
  }

  absl::Status AddProcess(const v1::Process& process, const std::string& path) {
    RETURN_IF_ERROR(Define(process.name(), path, processes_));
    RETURN_IF_ERROR(Refer(process.server(), path + ".server", servers_, "server"));
    RETURN_IF_ERROR(CheckAboveZero(process, path, {"measured_rating"}));
    const v1::DataServer& server = *servers_.at(process.server()).message;
    const bool floating = process.rating_kind() == v1::RATING_KIND_FLOATING_POINT;
    if (process.has_measured_rating() &&
        !(floating ? server.has_floating_point_rating() : server.has_integer_rating())) {
      return FieldError(path + ".measured_rating", "server \"", server.name(), "\" has no ",
                        floating ? "floating_point_rating" : "integer_rating", " to compare with");
    }
    const auto check_blocks = [&](const v1::BlockUse& use, const std::string& at) {
      RETURN_IF_ERROR(ReferToDevice(process, use, at, use.device(), "device",
                                    &Server::block_devices, "disk or array"));
      if (use.blocks_read() + use.blocks_written() == 0)
        return FieldError(at, "needs blocks_read or blocks_written");
      return Require(use, at, {"block_bytes"});
    };
    RETURN_IF_ERROR(CheckEach(process.blocks(), path + ".blocks", check_blocks));
    const auto check_tapes = [&](const v1::TapeUse& use, const std::string& at) {
      RETURN_IF_ERROR(ReferToDevice(process, use, at, use.library(), "library", &Server::libraries,
                                    "tape library"));
      if (use.has_files_per_mount() && use.files_per_mount() < 1)
        return FieldError(at + ".files_per_mount", "must be at least 1");
      if (use.file_size_cv() > messages::kMaxCv)
        return FieldError(at + ".file_size_cv", "must be at most ", messages::kMaxCv);
      RETURN_IF_ERROR(CheckAboveZero(use, at, {"mounts"}));
      return Require(use, at, {"file_bytes"});
    };
    return CheckEach(process.tapes(), path + ".tapes", check_tapes);
  }

  absl::Status AddWorkload(const v1::ServerWorkload& workload, const std::string& path) {
    RETURN_IF_ERROR(Define(workload.name(), path, workloads_));
    RETURN_IF_ERROR(Require(workload, path, {"requests_per_second"}));
    RETURN_IF_ERROR(CheckAboveZero(workload, path, {"response_target_seconds"}));
    const auto check_execution = [&](const v1::Execution& execution, const std::string& at) {
      RETURN_IF_ERROR(Refer(execution.process(), at + ".process", processes_, "process"));
      return CheckProbability(execution.probability(), at);
    };
    RETURN_IF_ERROR(CheckEach(workload.executions(), path + ".executions", check_execution));
    const auto check_transfer = [&](const v1::Transfer& transfer, const std::string& at) {
      RETURN_IF_ERROR(Refer(transfer.network(), at + ".network", networks_, "network"));
      RETURN_IF_ERROR(CheckProbability(transfer.probability(), at));
      return Require(transfer, at, {"volume_bytes"});
    };
    return CheckEach(workload.transfers(), path + ".transfers", check_transfer);
  }

  std::map<std::string, Server> servers_;
  Names server_names_;
  Names networks_;
  Names processes_;
  Names workloads_;
};

}  // namespace

absl::Status CheckDataServer(const v1::ScaleRequest& request) {
  return DataServerChecker().Check(request);
}

absl::Status CheckReplication(const v1::ScaleRequest& request) {
  if (request.servers_size() + request.networks_size() + request.processes_size() +
          request.workloads_size() >
      0)
    return FieldError("replication",
                      "cannot be given with servers, networks, processes or workloads");
  if (request.has_growth()) return FieldError("growth", "is for data servers, not for replication");
  const v1::Replication& replication = request.replication();
  if (replication.sites().empty() || replication.sites_size() > kMostSiteEntries) {
    return FieldError("replication.sites", "give 1 to ", kMostSiteEntries,
                      "; sites that are alike can share an entry, with a count");
  }
  Names names;
  int64_t sites = 0;
  int64_t users = 0;
  const auto check_site = [&](const v1::Site& site, const std::string& at) {
    RETURN_IF_ERROR(Define(site.name(), at, names));
    RETURN_IF_ERROR(CheckCounts(site, at, {"count", "processor_count", "disk_count"}));
    const int64_t count = site.has_count() ? site.count() : 1;
    sites += count;
    users += count * site.users();
    return CheckAboveZero(site, at, {"processor_speed", "disk_speed"});
  };
  RETURN_IF_ERROR(CheckEach(replication.sites(), "replication.sites", check_site));
  if (sites > kMostSites)
    return FieldError("replication.sites", "may count at most ", kMostSites, " in all");
  if (users < 1 || users > messages::kMaxPopulation)
    return FieldError("replication.sites", "need 1 to ", messages::kMaxPopulation, " users in all");
  if (replication.foreground().processor_seconds() + replication.foreground().disk_seconds() == 0)
    return FieldError("replication.foreground", "needs processor_seconds or disk_seconds");
  return CheckAboveZero(replication, "replication", {"pages"});
}

}  // namespace stripewise::scaling
