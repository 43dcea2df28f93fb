#include "snapshot/field_rules.h"

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "base/strings.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/reflection.h"
#include "google/protobuf/util/field_mask_util.h"

namespace stripewise::snapshot {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::Reflection;

constexpr auto kFieldRules = std::to_array<FieldRule>({
    {"Snapshot.devices", Meaning::kEntries},
    {"Snapshot.arrays", Meaning::kEntries},
    {"Snapshot.runs", Meaning::kEntries},
    {"Snapshot.warnings", Meaning::kText},
    {"Snapshot.caches", Meaning::kEntries},
    {"Snapshot.host_name", Meaning::kSecret},
    {"Snapshot.kernel_release", Meaning::kText},
    {"Snapshot.controllers", Meaning::kEntries},
    {"Snapshot.counters", Meaning::kEntries},

    {"MeasuredController.name", Meaning::kControllerName},
    {"MeasuredController.partner", Meaning::kControllerName},
    {"MeasuredController.samples", Meaning::kSamples},
    {"MeasuredController.ports", Meaning::kEntries},
    {"MeasuredController.firmware", Meaning::kText},
    {"Port.name", Meaning::kText},

    {"CounterSeries.name", Meaning::kName},
    {"CounterSeries.reporter", Meaning::kControllerName},
    {"CounterSeries.latency_upper_seconds", Meaning::kSamples},
    {"CounterSeries.readings", Meaning::kSamples},

    {"Device.name", Meaning::kName},
    {"Device.samples", Meaning::kSamples},
    {"Device.drive", Meaning::kFacts},
    {"Device.parent", Meaning::kName},
    {"Device.lower_devices", Meaning::kName},
    // Not names: renaming keeps the old name here.
    {"Device.aliases", Meaning::kText},
    {"Device.identity", Meaning::kReport},
    {"Device.settings", Meaning::kReport},
    {"Device.dataset", Meaning::kFacts},

    {"BlockSettings.scheduler", Meaning::kText},
    {"BlockSettings.throttles", Meaning::kEntries},
    {"Throttle.group", Meaning::kText},

    {"Identity.model", Meaning::kText},
    {"Identity.serial_number", Meaning::kSecret},
    {"Identity.defects", Meaning::kText},

    {"Array.name", Meaning::kName},
    {"Array.owner", Meaning::kControllerName},
    {"Array.members", Meaning::kEntries},
    {"Array.drive", Meaning::kFacts},
    {"Array.controller", Meaning::kFacts},
    {"Array.cache", Meaning::kFacts},
    {"Array.host", Meaning::kFacts},
    {"Array.md", Meaning::kFacts},
    {"Array.zfs", Meaning::kFacts},
    {"Array.health", Meaning::kReport},
    {"ArrayHealth.leaving_members", Meaning::kName},
    {"Zfs.log_drive", Meaning::kFacts},
    {"Zfs.vdev_allocated_bytes", Meaning::kReport},
    {"Zfs.vdev_free_bytes", Meaning::kReport},

    {"Member.name", Meaning::kName},
    {"Member.drive", Meaning::kFacts},

    {"HostCache.name", Meaning::kName},
    {"HostCache.backing_devices", Meaning::kName},
    {"HostCache.cache_devices", Meaning::kName},

    {"Run.name", Meaning::kText},
    {"Run.target", Meaning::kName},
    {"Run.devices", Meaning::kEntries},
    {"Run.array", Meaning::kFacts},
    {"Run.latency_buckets", Meaning::kSamples},
    {"Run.percentiles", Meaning::kSamples},
});

std::map<const FieldDescriptor*, const FieldRule*> IndexRules() {
  const google::protobuf::FileDescriptor& file = *v1::Snapshot::descriptor()->file();
  std::map<const FieldDescriptor*, const FieldRule*> by_field;
  for (const FieldRule& rule : kFieldRules)
    by_field[file.pool()->FindFieldByName(Concat(file.package(), ".", rule.field))] = &rule;
  return by_field;
}

std::vector<const FieldDescriptor*> SetFields(const Message& message) {
  std::vector<const FieldDescriptor*> fields;
  message.GetReflection()->ListFields(message, &fields);
  return fields;
}

void VisitTexts(const FieldDescriptor* field, Message& message,
                const std::function<void(std::string&)>& visit) {
  const Reflection& reflection = *message.GetReflection();
  if (!field->is_repeated()) {
    std::string text = reflection.GetString(message, field);
    visit(text);
    return reflection.SetString(&message, field, std::move(text));
  }
  for (int i = 0; i < reflection.FieldSize(message, field); ++i) {
    std::string text = reflection.GetRepeatedString(message, field, i);
    if (!text.empty()) visit(text);
    reflection.SetRepeatedString(&message, field, i, std::move(text));
  }
}

void LayFieldsOver(const Message& newer, Message& known) {
  google::protobuf::FieldMask stated;
  for (const FieldDescriptor* field : SetFields(newer)) {
    const FieldRule* rule = FindRule(*field);
    if (rule != nullptr && rule->meaning == Meaning::kSamples) continue;
    if (rule == nullptr || rule->meaning != Meaning::kFacts)
      known.GetReflection()->ClearField(&known, field);
    stated.add_paths(field->name());
  }
  google::protobuf::util::FieldMaskUtil::MergeMessageTo(newer, stated, {}, &known);
}

}  // namespace

const FieldRule* FindRule(const FieldDescriptor& field) {
  static const auto& by_field =
      *new std::map<const FieldDescriptor*, const FieldRule*>(IndexRules());
  const auto found = by_field.find(&field);
  return found == by_field.end() ? nullptr : found->second;
}

void ForEachText(Meaning meaning, Message& message,
                 const std::function<void(std::string&)>& visit) {
  const Reflection& reflection = *message.GetReflection();
  for (const FieldDescriptor* field : SetFields(message)) {
    const FieldRule* rule = FindRule(*field);
    if (rule == nullptr || rule->meaning == Meaning::kSamples) continue;
    if (field->message_type() == nullptr) {
      if (rule->meaning == meaning) VisitTexts(field, message, visit);
    } else if (!field->is_repeated()) {
      ForEachText(meaning, *reflection.MutableMessage(&message, field), visit);
    } else {
      for (int i = 0; i < reflection.FieldSize(message, field); ++i)
        ForEachText(meaning, *reflection.MutableRepeatedMessage(&message, field, i), visit);
    }
  }
}

void UniteLists(Message& other, Message& known) {
  const Reflection& reflection = *known.GetReflection();
  for (const FieldDescriptor* field : SetFields(other)) {
    if (!field->is_repeated() || field->type() != FieldDescriptor::TYPE_STRING) continue;
    const auto kept = reflection.GetRepeatedFieldRef<std::string>(known, field);
    for (const std::string& text : reflection.GetRepeatedFieldRef<std::string>(other, field)) {
      if (std::find(kept.begin(), kept.end(), text) == kept.end())
        reflection.AddString(&known, field, text);
    }
    reflection.ClearField(&other, field);
  }
}

void LayOver(const v1::Device& newer, v1::Device& device) { LayFieldsOver(newer, device); }

void LayOver(const v1::MeasuredController& newer, v1::MeasuredController& controller) {
  // One that is measured again is back in service.
  if (!newer.samples().empty()) controller.clear_failed();
  LayFieldsOver(newer, controller);
}

}  // namespace stripewise::snapshot
