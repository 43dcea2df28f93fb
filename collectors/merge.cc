#include "collectors/merge.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "collectors/partitions.h"
#include "collectors/text.h"
#include "google/protobuf/util/message_differencer.h"

namespace stripewise::collectors {
namespace {

using google::protobuf::RepeatedPtrField;
using google::protobuf::util::MessageDifferencer;
using Samples = RepeatedPtrField<v1::Sample>;

template <typename Entry>
Entry* FindByName(RepeatedPtrField<Entry>& entries, const std::string& name) {
  for (Entry& entry : entries) {
    if (entry.name() == name) return &entry;
  }
  return nullptr;
}

bool SameSample(const v1::Sample& left, const v1::Sample& right) {
  return left.reads_per_second() == right.reads_per_second() &&
         left.writes_per_second() == right.writes_per_second() &&
         MessageDifferencer::Equals(left, right);
}

// Whether the shorter series is a stretch of the longer.
bool OneHoldsTheOther(const Samples& left, const Samples& right) {
  const Samples& longer = left.size() < right.size() ? right : left;
  const Samples& shorter = left.size() < right.size() ? left : right;
  return std::search(longer.begin(), longer.end(), shorter.begin(), shorter.end(), SameSample) !=
         longer.end();
}

bool AllTimed(const Samples& samples) {
  return std::all_of(samples.begin(), samples.end(),
                     [](const v1::Sample& sample) { return sample.has_end_unix_seconds(); });
}

// Sorts by time, and drops each sample that mostly overlaps the one before. False if it drops any
// but exact repeats.
bool OrderByTime(Samples& samples) {
  std::multimap<double, v1::Sample*> by_time;
  for (v1::Sample& sample : samples) by_time.emplace(sample.end_unix_seconds(), &sample);
  bool only_repeats = true;
  Samples kept;
  for (const auto& [end, entry] : by_time) {
    v1::Sample& sample = *entry;
    const double middle = end - (sample.duration_seconds() / 2);
    if (kept.empty() || middle > kept.rbegin()->end_unix_seconds()) {
      kept.Add(std::move(sample));
    } else if (!SameSample(sample, *kept.rbegin())) {
      only_repeats = false;
    }
  }
  samples = std::move(kept);
  return only_repeats;
}

std::set<std::string_view> MemberDisks(const v1::Array& array) {
  std::set<std::string_view> disks;
  for (const v1::Member& member : array.members()) disks.insert(DiskOf(member.name()));
  return disks;
}

// All that fio can tell: members, with any spares among them and counted.
bool IsOnlyMemberList(const v1::Array& array) {
  return array.level() == v1::RAID_LEVEL_UNSPECIFIED && !array.members().empty() &&
         std::all_of(array.members().begin(), array.members().end(), [](const v1::Member& member) {
           return member.role() == v1::Member::ROLE_UNSPECIFIED;
         });
}

class Merger {
 public:
  Merger(const Source& source, v1::Snapshot& whole) : source_(source), whole_(whole) {}

  void MergeDevices(RepeatedPtrField<v1::Device>& devices) {
    // Judged over all devices at once, because an idle one looks the same in any capture.
    const bool repeats = RepeatsSamples(devices);
    bool overlaps = false;
    for (v1::Device& device : devices) {
      v1::Device* known = FindByName(*whole_.mutable_devices(), device.name());
      if (known == nullptr) {
        *whole_.add_devices() = std::move(device);
        continue;
      }
      Samples samples = std::move(*known->mutable_samples());
      Samples added = std::move(*device.mutable_samples());
      known->clear_samples();
      device.clear_samples();
      FillGaps(device.name(), device, *known);
      if (samples.empty() || (repeats && added.size() > samples.size())) {
        samples = std::move(added);
      } else if (!repeats && !added.empty()) {
        samples.MergeFrom(added);
        if (AllTimed(samples) && !OrderByTime(samples)) overlaps = true;
      }
      *known->mutable_samples() = std::move(samples);
    }
    if (repeats) Warn("repeats samples of an earlier input; counted them once");
    if (overlaps) Warn("overlaps an earlier input in time; kept one sample for each interval");
  }

  void MergeArray(v1::Array array) {
    v1::Array* known = FindByName(*whole_.mutable_arrays(), array.name());
    if (known == nullptr) {
      *whole_.add_arrays() = std::move(array);
      return;
    }
    if (IsOnlyMemberList(*known) && !IsOnlyMemberList(array)) known->Swap(&array);
    if (IsOnlyMemberList(array) && known->drive_count() > 0) array.clear_drive_count();
    if (!known->members().empty() && !array.members().empty()) {
      if (MemberDisks(*known) != MemberDisks(array)) {
        Warn(Concat(array.name(), " has other members than in an earlier input; kept one list"));
      }
      for (const v1::Member& member : array.members()) {
        v1::Member* same = FindByName(*known->mutable_members(), member.name());
        if (same != nullptr) FillGaps(member.name(), member, *same);
      }
      array.clear_members();
    }
    FillGaps(array.name(), array, *known);
  }

  void MergeRuns(RepeatedPtrField<v1::Run>& runs) {
    MessageDifferencer differencer;
    differencer.IgnoreField(v1::Run::descriptor()->FindFieldByNumber(v1::Run::kNameFieldNumber));
    const int earlier_runs = whole_.runs_size();
    bool repeats = false;
    for (v1::Run& run : runs) {
      const auto is_same = [&](const v1::Run& known) {
        // Equal rows of tables are separate runs, unless the same table was given twice.
        if (run.has_array() && known.name() != run.name()) return false;
        return known.iops() == run.iops() && differencer.Compare(known, run);
      };
      if (std::any_of(whole_.runs().begin(), whole_.runs().begin() + earlier_runs, is_same)) {
        repeats = true;
      } else {
        *whole_.add_runs() = std::move(run);
      }
    }
    if (repeats) Warn("repeats a run of an earlier input; counted it once");
  }

  void AddWarning(std::string warning) {
    const auto& warnings = whole_.warnings();
    if (std::find(warnings.begin(), warnings.end(), warning) == warnings.end()) {
      whole_.add_warnings(std::move(warning));
    }
  }

 private:
  void Warn(std::string_view message) { AddWarning(source_.At(0, message)); }

  bool RepeatsSamples(const RepeatedPtrField<v1::Device>& devices) {
    bool any_in_common = false;
    for (const v1::Device& device : devices) {
      const v1::Device* known = FindByName(*whole_.mutable_devices(), device.name());
      if (known == nullptr || known->samples().empty() || device.samples().empty()) continue;
      if (!OneHoldsTheOther(known->samples(), device.samples())) return false;
      any_in_common = true;
    }
    return any_in_common;
  }

  // For messages of which at most one has entries in any repeated field.
  template <typename Message>
  void FillGaps(std::string_view name, const Message& other, Message& known) {
    Message overridden = known;
    overridden.MergeFrom(other);
    Message filled = other;
    filled.MergeFrom(known);
    std::string differences;
    {
      MessageDifferencer differencer;  // Finishes its report when it is destroyed.
      differencer.ReportDifferencesToString(&differences);
      differencer.Compare(filled, overridden);
    }
    constexpr std::string_view kPrefix = "modified: ";
    for (LineCursor cursor(differences); cursor.Next();) {
      std::string_view change = cursor.line();
      if (change.starts_with(kPrefix)) change.remove_prefix(kPrefix.size());
      Warn(Concat("the inputs disagree about ", name, " (", change, "); kept the first value"));
    }
    known = std::move(filled);
  }

  const Source& source_;
  v1::Snapshot& whole_;
};

}  // namespace

void Merge(const Source& source, v1::Snapshot part, v1::Snapshot& whole) {
  Merger merger(source, whole);
  for (std::string& warning : *part.mutable_warnings()) merger.AddWarning(std::move(warning));
  merger.MergeDevices(*part.mutable_devices());
  for (v1::Array& array : *part.mutable_arrays()) merger.MergeArray(std::move(array));
  merger.MergeRuns(*part.mutable_runs());
}

}  // namespace stripewise::collectors
