#include "advisor/scaling/scale.h"

#include "advisor/scaling/checks.h"
#include "advisor/scaling/data_server_study.h"
#include "advisor/scaling/generator.h"
#include "advisor/scaling/network_writer.h"
#include "advisor/scaling/replication.h"
#include "base/status_macros.h"
#include "snapshot/validation.h"

namespace stripewise::scaling {
namespace {

using Progress = std::function<bool(double)>;

// The network's size grows with the square of the sites.
constexpr int kMostSitesWritten = 256;
// Each disk, array and link is a station of its own.
constexpr int kMostUnitsWritten = 4096;

int UnitsBesideProcessors(const System& system) {
  int units = 0;
  for (const auto& device : system.devices) {
    for (const Part& part : device->parts())
      units += part.kind == v1::RESOURCE_KIND_PROCESSOR ? 0 : part.units;
  }
  return units;
}

absl::StatusOr<v1::ScaleResponse> OfReplication(const v1::ScaleRequest& request,
                                                const Progress& progress) {
  RETURN_IF_ERROR(CheckReplication(request));
  v1::ScaleResponse response;
  if (request.include_network()) {
    if (SiteCount(request.replication()) > kMostSitesWritten)
      return snapshot::FieldError("include_network", "takes at most ", kMostSitesWritten, " sites");
    *response.mutable_network() = ToMessage(WholeNetwork(request.replication()));
  }
  std::optional<double> target;
  if (request.has_response_target_seconds()) target = request.response_target_seconds();
  ASSIGN_OR_RETURN(*response.mutable_replication(),
                   StudyReplication(request.replication(), target, progress));
  return response;
}

absl::StatusOr<v1::ScaleResponse> OfDataServer(const v1::ScaleRequest& request,
                                               const Progress& progress) {
  RETURN_IF_ERROR(CheckDataServer(request));
  std::vector<std::string> assumptions;
  ASSIGN_OR_RETURN(const System system, Generate(request, assumptions));
  v1::ScaleResponse response;
  response.mutable_assumptions()->Add(assumptions.begin(), assumptions.end());
  if (request.include_network()) {
    if (UnitsBesideProcessors(system) > kMostUnitsWritten)
      return snapshot::FieldError("include_network", "takes at most ", kMostUnitsWritten,
                                  " units beside processors");
    *response.mutable_network() = ToMessage(system.ToNetwork());
  }
  v1::DataServerStudy& study = *response.mutable_data_server() = StudyDataServer(system);
  if (request.has_growth() || system.HasTargets()) {
    ASSIGN_OR_RETURN(*study.mutable_growth_plan(), PlanGrowth(system, request.growth(), progress));
  }
  return response;
}

}  // namespace

absl::StatusOr<v1::ScaleResponse> Study(const v1::ScaleRequest& request, const Progress& progress) {
  if (request.has_response_target_seconds() && request.response_target_seconds() == 0)
    return snapshot::FieldError("response_target_seconds", "must be above 0");
  return request.has_replication() ? OfReplication(request, progress)
                                   : OfDataServer(request, progress);
}

}  // namespace stripewise::scaling
