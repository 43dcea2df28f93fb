#include "advisor/queueing/error_bands.h"

#include <algorithm>

#include "advisor/queueing/traits.h"

namespace stripewise::queueing {
namespace {

Family FamilyOf(const Network& network) {
  if (HasBackground(network)) return Family::kBackground;
  if (HasLoadDependence(network) || HasUnequalSpeeds(network)) return Family::kGeneral;
  if (IsProductForm(network) && !HasOpenClass(network)) return Family::kProductForm;
  if (network.classes.size() > 1) return Family::kGeneral;
  return HasOpenClass(network) ? Family::kOpen : Family::kClosed;
}

}  // namespace

std::string_view Describe(Family family) {
  switch (family) {
    case Family::kClosed:
      return "throughput of one closed class";
    case Family::kOpen:
      return "mean response of one open class";
    case Family::kProductForm:
      return "throughput of closed classes in product form";
    case Family::kGeneral:
      return "closed throughput and open response, with several classes, servers or speeds";
    case Family::kBackground:
      return "closed throughput and open response, with background work";
  }
  return {};
}

const ErrorBand* ErrorBandFor(std::string_view method, const Network& network) {
  const std::span<const ErrorBand> bands = MeasuredErrorBands();
  for (const Family family : {FamilyOf(network), Family::kGeneral, Family::kOpen}) {
    const auto band = std::ranges::find_if(bands, [&](const ErrorBand& candidate) {
      return candidate.method == method && candidate.family == family;
    });
    if (band != bands.end()) return &*band;
  }
  return nullptr;
}

}  // namespace stripewise::queueing
