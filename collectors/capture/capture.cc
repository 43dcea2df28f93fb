#include "collectors/capture/capture.h"

#include <algorithm>
#include <utility>

#include "base/interruption.h"
#include "base/status_macros.h"
#include "collectors/capture/mending.h"
#include "collectors/capture/script_output.h"
#include "collectors/capture/snapshot_file.h"
#include "collectors/paste/quoted_printable.h"
#include "collectors/text/text.h"
#include "snapshot/entries.h"
#include "snapshot/merge.h"

namespace stripewise::collectors {
namespace {

// Small enough to stay in the processor's cache between decoding and reading.
constexpr size_t kPieceBytes = size_t{64} << 10U;

constexpr std::string_view kGuessedCodePage =
    "not UTF-8, so read as Latin-1; the figures are sound, but other scripts in names are garbled";

// Whether a long capture is worth holding. Its head may end inside a line, as compact JSON does.
absl::Status CheckHead(const Source& source, std::string_view head) {
  const absl::StatusOr<std::string> text = DecodeText(source.name, head);
  if (!text.ok()) return IsBinarySnapshot(head) ? absl::OkStatus() : MarkUnusable(text.status());
  return FindFormats(*text).empty() ? Unrecognised(source) : absl::OkStatus();
}

}  // namespace

bool HasData(const v1::Snapshot& snapshot) {
  return !snapshot.devices().empty() || !snapshot.arrays().empty() || !snapshot.runs().empty() ||
         !snapshot.caches().empty() || !snapshot.controllers().empty() ||
         !snapshot.counters().empty();
}

absl::Status CaptureReader::Add(std::string_view bytes) {
  while (!bytes.empty()) {
    const std::string_view piece = bytes.substr(0, kPieceBytes);
    bytes.remove_prefix(piece.size());
    if (streaming_) {
      RETURN_IF_ERROR(Stream(piece, false));
      continue;
    }
    if (bytes_.size() + piece.size() > kLargestHeldBytes) {
      return source_.Unusable(0, Concat("over ", kLargestHeldBytes >> 20U,
                                        " MiB, which only a log of short lines may be; split it"));
    }
    const bool fills_head =
        bytes_.size() < kHeadBytes && bytes_.size() + piece.size() >= kHeadBytes;
    bytes_ += piece;
    if (fills_head) RETURN_IF_ERROR(ReadHead());
  }
  return absl::OkStatus();
}

absl::Status CaptureReader::ReadHead() {
  TextDecoder decoder(source_.name);
  const absl::StatusOr<Passage> head = decoder.Decode(bytes_, false);
  if (!head.ok()) return IsBinarySnapshot(bytes_) ? absl::OkStatus() : MarkUnusable(head.status());
  if (!SplitSections(head->text).empty()) return absl::OkStatus();
  const std::vector<const Format*> formats = FindFormats(head->text);
  if (formats.empty() || formats.back()->priority != Priority::kLog)
    return CheckHead(source_, bytes_);
  streaming_ = true;
  decoder_ = std::move(decoder);
  std::string().swap(bytes_);  // Assignment would keep the memory.
  RETURN_IF_ERROR(Start(*head, formats));
  if (source_.mixed) {
    whole_.add_warnings(source_.At(
        head->line_ends,
        "a long file of several formats; from here on, only the logs that began earlier are read"));
  }
  return absl::OkStatus();
}

absl::Status CaptureReader::ReadWhole() {
  const absl::StatusOr<Passage> whole = decoder_.Decode(bytes_, true);
  if (!whole.ok()) {
    if (!IsBinarySnapshot(bytes_)) return MarkUnusable(whole.status());
    ASSIGN_OR_RETURN(whole_, ReadSnapshot({.name = source_.name, .text = bytes_}));
    return absl::OkStatus();
  }
  const Source source{.name = source_.name, .text = whole->text};
  if (Trim(source.text).empty())
    return source.Unusable(0, "empty; check the command that wrote it");
  const std::vector<const Format*> formats = FindFormats(source.text);
  if (formats.empty()) return Unrecognised(source_);
  if (formats[0]->priority != Priority::kWholeFile) return Start(*whole, formats);
  ASSIGN_OR_RETURN(whole_, formats[0]->read(source));
  return absl::OkStatus();
}

absl::Status CaptureReader::Start(const Passage& head, const std::vector<const Format*>& formats) {
  source_.mixed = formats.size() > 1;
  for (const Format* format : formats) {
    if (format->priority == Priority::kLog) {
      logs_.push_back({format, std::make_unique<LogFeed>(source_, format->open(source_))});
    } else if (format->gather != nullptr) {
      RETURN_IF_ERROR(
          Gather(*format, {.name = source_.name, .text = head.text, .prompts = head.prompts}));
    } else {
      RETURN_IF_ERROR(Take(format->read({.name = source_.name,
                                         .text = head.text,
                                         .prompts = head.prompts,
                                         .mixed = source_.mixed})));
    }
  }
  return Feed(head);
}

absl::Status CaptureReader::Gather(const Format& format, const Source& source) {
  std::unique_ptr<Gatherer> own;
  std::unique_ptr<Gatherer>& reader = replies_ == nullptr ? own : (*replies_)[&format];
  if (reader == nullptr) reader = format.gather();
  if (const absl::Status status = reader->Add(source); !status.ok()) return Take(status);
  if (replies_ == nullptr) return Take(reader->Finish());
  gave_replies_ = true;
  return absl::OkStatus();
}

absl::Status CaptureReader::Stream(std::string_view bytes, bool is_last) {
  const absl::StatusOr<Passage> passage = decoder_.Decode(bytes, is_last);
  return passage.ok() ? Feed(*passage) : MarkUnusable(passage.status());
}

absl::Status CaptureReader::Feed(const Passage& passage) {
  Checkpoint();
  line_ends_ += passage.line_ends;
  for (Log& log : logs_) {
    if (const absl::Status status = log.reader->Feed(passage); !status.ok()) {
      RETURN_IF_ERROR(Take(status));
      log.reader = nullptr;
    }
  }
  std::erase_if(logs_, [](const Log& log) { return log.reader == nullptr; });
  return logs_.empty() && !gave_replies_ && !HasData(whole_) ? lack_ : absl::OkStatus();
}

absl::Status CaptureReader::Take(absl::StatusOr<v1::Snapshot> part) {
  if (part.ok()) {
    RETURN_IF_ERROR(source_.CheckDeviceCount(0, snapshot::EntryCount(*part)));
    snapshot::Merge(source_.name, *std::move(part), whole_);
    return absl::OkStatus();
  }
  if (!IsUnusable(part.status())) return part.status();
  lack_.Update(part.status());
  whole_.add_warnings(std::string(part.status().message()));
  return absl::OkStatus();
}

absl::StatusOr<v1::Snapshot> CaptureReader::Finish(std::vector<HeldReading>* held) {
  if (streaming_) return FinishAsItIs(held);
  TextDecoder decoder(source_.name);
  decoder.KeepLinesAsTheyAre();
  absl::StatusOr<Passage> pasted = decoder.Decode(bytes_, true);
  if (!pasted.ok() || IsBinarySnapshot(bytes_)) return FinishAsItIs(held);
  std::string().swap(bytes_);
  if (const std::optional<std::string> mail = DecodeQuotedPrintable(pasted->text))
    pasted->text = ToUtf8(*mail);
  const std::vector<Section> sections = SplitSections(pasted->text);
  absl::StatusOr<v1::Snapshot> snapshot =
      sections.empty() ? ReadPasted({.name = source_.name, .text = pasted->text}, held)
                       : ReadSections(sections, held);
  if (snapshot.ok() && decoder.guessed_code_page())
    snapshot->add_warnings(source_.At(0, kGuessedCodePage));
  return snapshot;
}

absl::StatusOr<v1::Snapshot> CaptureReader::ReadPasted(const Source& source,
                                                       std::vector<HeldReading>* held) {
  const auto try_to_read = [&](std::string_view text) {
    CaptureReader reader(source.name, source_.period);
    reader.bytes_ = text;
    std::vector<HeldReading> readings;
    absl::StatusOr<v1::Snapshot> snapshot =
        reader.FinishAsItIs(held == nullptr ? nullptr : &readings);
    for (HeldReading& each : readings) {
      if (snapshot.ok()) snapshot->MergeFrom(each.alone.value_or(each.reading.names));
    }
    return snapshot;
  };
  return ReadMended(source, try_to_read, [&](std::string_view text) {
    CaptureReader reader(source.name, source_.period, replies_);
    reader.bytes_ = text;
    absl::StatusOr<v1::Snapshot> snapshot = reader.FinishAsItIs(held);
    gave_replies_ = gave_replies_ || reader.gave_replies_;
    return snapshot;
  });
}

absl::StatusOr<v1::Snapshot> CaptureReader::ReadSections(const std::vector<Section>& sections,
                                                         std::vector<HeldReading>* held) {
  RETURN_IF_ERROR(CheckCaptureVersion({.name = source_.name, .text = sections[0].text}));
  snapshot::MergeTarget target(whole_);
  for (const Section& section : sections) {
    const std::string name =
        section.name.empty()
            ? std::string(source_.name)
            : Concat(source_.name, section.name.starts_with('/') ? "" : "/", section.name);
    absl::StatusOr<v1::Snapshot> part =
        section.name == kHostSection ? ReadHostSection(section.text)
                                     : ReadPasted({.name = name, .text = section.text}, held);
    if (part.ok()) {
      snapshot::Merge(name, *std::move(part), target);
      RETURN_IF_ERROR(source_.CheckDeviceCount(0, snapshot::EntryCount(whole_)));
    } else if (!section.name.empty() || !IsUnusable(part.status())) {
      // What comes before the first heading is usually a greeting.
      lack_.Update(part.status());
      whole_.add_warnings(Concat("left out ", std::string(part.status().message())));
    }
  }
  if (HasData(whole_) || gave_replies_ || (held != nullptr && !held->empty()))
    return std::move(whole_);
  return lack_.ok() ? Unrecognised(source_) : lack_;
}

absl::StatusOr<v1::Snapshot> CaptureReader::FinishAsItIs(std::vector<HeldReading>* held) {
  RETURN_IF_ERROR(streaming_ ? Stream("", true) : ReadWhole());
  bool holds = gave_replies_;
  for (const Log& log : logs_) {
    absl::StatusOr<v1::Snapshot> part = log.reader->Finish(line_ends_);
    std::optional<LoneReading> lone =
        held == nullptr ? std::nullopt : log.reader->TakeLoneReading();
    if (lone) {
      held->push_back({log.format, *std::move(lone), std::move(part)});
      holds = true;
    } else {
      RETURN_IF_ERROR(Take(std::move(part)));
    }
  }
  if (!holds && !HasData(whole_)) {
    RETURN_IF_ERROR(lack_);
    const std::string why = whole_.warnings().empty() ? "" : Concat(" (", whole_.warnings(0), ")");
    return source_.Unusable(0, Concat("lists no active array, device or run", why,
                                      "; give the output of \"iostat -xt 5\" or fio"));
  }
  if (streaming_ && decoder_.guessed_code_page())
    whole_.add_warnings(source_.At(0, kGuessedCodePage));
  return std::move(whole_);
}

}  // namespace stripewise::collectors
