#include "server/metrics.h"

#include <algorithm>
#include <exception>
#include <map>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "prometheus/counter.h"
#include "prometheus/exposer.h"
#include "prometheus/histogram.h"
#include "prometheus/registry.h"
#include "report/page.h"

namespace stripewise::server {
namespace {

// "COMPONENT_DRIVES" gives "drives".
std::string Word(const std::string& enum_name) {
  return absl::AsciiStrToLower(enum_name.substr(enum_name.find('_') + 1));
}

// The exposition format escapes a line end, and no other control character.
std::string LabelText(const std::string& text) {
  return absl::StrJoin(
      absl::StrSplit(text, '\n'), "\n",
      [](std::string* label, absl::string_view line) { label->append(report::Printable(line)); });
}

// Built anew at each scrape, so that an array that is gone, or a figure that is unknown, has no
// series.
class ArrayGauges : public prometheus::Collectable {
 public:
  explicit ArrayGauges(std::function<std::vector<v1::ArraySummary>()> arrays)
      : arrays_(std::move(arrays)) {}

  std::vector<prometheus::MetricFamily> Collect() const override {
    Families families;
    for (const v1::ArraySummary& array : arrays_()) Add(array, families);
    std::vector<prometheus::MetricFamily> result;
    for (auto& [name, family] : families) result.push_back(std::move(family));
    return result;
  }

 private:
  using Families = std::map<std::string, prometheus::MetricFamily>;
  using Labels = std::vector<prometheus::ClientMetric::Label>;

  static void Add(const v1::ArraySummary& array, Families& families) {
    const size_t slash = array.name().find('/');
    const auto gauge = [&](bool known, const char* name, const char* help, double value,
                           Labels labels = {}) {
      if (!known) return;
      prometheus::MetricFamily& family = families[name];
      family.name = absl::StrCat("stripewise_array_", name);
      family.help = help;
      family.type = prometheus::MetricType::Gauge;
      labels.push_back({"host", array.name().substr(0, slash)});
      labels.push_back({"array", array.name().substr(slash + 1)});
      for (auto& label : labels) label.value = LabelText(label.value);
      family.metric.emplace_back().label = std::move(labels);
      family.metric.back().gauge.value = value;
    };
    const char* headroom = "Share of the saturation rate that the load leaves unused.";
    gauge(array.has_headroom_fraction(), "headroom_ratio", headroom, array.headroom_fraction(),
          {{"load", "typical"}});
    gauge(array.has_peak_headroom_fraction(), "headroom_ratio", headroom,
          array.peak_headroom_fraction(), {{"load", "peak"}});
    gauge(array.has_load_iops(), "load_iops", "The typical load.", array.load_iops());
    gauge(array.has_knee_iops(), "knee_iops", "The rate at the knee.", array.knee_iops());
    const bool limited = array.has_saturation_iops();
    gauge(limited, "saturation_iops", "The rate at which the array saturates.",
          array.saturation_iops());
    gauge(limited, "saturation_is_minimum", "1 if the limit and the headroom are only minimums.",
          array.saturation_is_minimum() ? 1 : 0);
    gauge(array.bottleneck() != v1::COMPONENT_UNSPECIFIED, "bottleneck",
          "1 for the component that saturates first.", 1,
          {{"component", Word(v1::Component_Name(array.bottleneck()))}});
    const v1::OwnerLoad& owner = array.owner();
    gauge(array.has_owner(), "controller_busy_ratio",
          "The mean busy share of its controller's cores.", owner.busy_fraction(),
          {{"controller", owner.name()}});
    gauge(owner.has_failover_demand(), "failover_demand_ratio",
          "The share of those cores that both controllers' loads would need.",
          owner.failover_demand(), {{"controller", owner.name()}});
    gauge(true, "confidence", "Trust in the headroom: 0 unknown, 1 low, 2 medium, 3 high.",
          array.confidence());
    gauge(true, "severity", "The worst finding: 0 none, 1 note, 2 warning, 3 critical.",
          array.severity());
    gauge(array.has_newest_sample_unix_seconds(), "newest_sample_timestamp_seconds",
          "When the newest sample behind the advice ended.", array.newest_sample_unix_seconds());
    gauge(array.has_clock_skew_seconds(), "clock_skew_seconds",
          "How far its host's clock was ahead, if it was wrong in the last hour.",
          array.clock_skew_seconds());
    // Of several findings of one rule, the worst severity and the earliest time.
    std::map<std::string, v1::FindingRecord> by_rule;
    for (const v1::FindingRecord& finding : array.findings()) {
      v1::FindingRecord& all = by_rule.try_emplace(finding.rule(), finding).first->second;
      all.set_severity(std::max(all.severity(), finding.severity()));
      all.set_first_seen_unix_seconds(
          std::min(all.first_seen_unix_seconds(), finding.first_seen_unix_seconds()));
    }
    for (const auto& [rule, finding] : by_rule) {
      gauge(true, "finding_severity", "A finding of this rule: 2 warning, 3 critical.",
            finding.severity(), {{"rule", rule}});
      gauge(true, "finding_first_seen_timestamp_seconds", "When that finding was first given.",
            finding.first_seen_unix_seconds(), {{"rule", rule}});
    }
  }

  std::function<std::vector<v1::ArraySummary>()> arrays_;
};

}  // namespace

struct Metrics::State {
  std::shared_ptr<prometheus::Registry> registry = std::make_shared<prometheus::Registry>();
  prometheus::Family<prometheus::Counter>& calls = prometheus::BuildCounter()
                                                       .Name("stripewise_requests_total")
                                                       .Help("Calls that have ended.")
                                                       .Register(*registry);
  prometheus::Family<prometheus::Histogram>& durations =
      prometheus::BuildHistogram()
          .Name("stripewise_request_duration_seconds")
          .Help("How long calls, or whole streams, took.")
          .Register(*registry);
  std::shared_ptr<ArrayGauges> gauges;
  std::unique_ptr<prometheus::Exposer> exposer;
};

Metrics::Metrics() : state_(std::make_unique<State>()) {}

Metrics::~Metrics() = default;

void Metrics::CountCall(std::string_view method, absl::StatusCode code, double seconds) {
  const std::string name(method);
  state_->calls.Add({{"method", name}, {"code", absl::StatusCodeToString(code)}}).Increment();
  const prometheus::Histogram::BucketBoundaries bounds = {1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03,
                                                          0.1,  0.3,  1,    3,    10,   30};
  state_->durations.Add({{"method", name}}, bounds).Observe(seconds);
}

absl::StatusOr<Address> Metrics::Serve(Address address,
                                       std::function<std::vector<v1::ArraySummary>()> arrays) {
  try {
    state_->exposer = std::make_unique<prometheus::Exposer>(address.ToString());
  } catch (const std::exception&) {
    return CannotListen(address);
  }
  state_->gauges = std::make_shared<ArrayGauges>(std::move(arrays));
  state_->exposer->RegisterCollectable(state_->registry);
  state_->exposer->RegisterCollectable(state_->gauges);
  address.port = state_->exposer->GetListeningPorts().front();
  return address;
}

}  // namespace stripewise::server
