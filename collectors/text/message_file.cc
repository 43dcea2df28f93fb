#include "collectors/text/message_file.h"

#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <memory>
#include <optional>
#include <system_error>

#include "base/status_macros.h"
#include "collectors/text/json_scan.h"
#include "collectors/text/message_check.h"
#include "collectors/text/source.h"
#include "collectors/text/text.h"
#include "collectors/text/text_decoder.h"
#include "google/protobuf/io/tokenizer.h"
#include "google/protobuf/text_format.h"
#include "google/protobuf/util/json_util.h"

namespace stripewise::collectors {
namespace {

using google::protobuf::Message;

// As for a gRPC message, so that a request that works here also works with a server.
constexpr size_t kLargestMessageBytes = size_t{64} << 20U;

absl::Status CannotRead(std::string_view name) {
  const std::string reason = std::generic_category().message(errno);
  return Source{.name = name}.Fault(0, Concat("cannot read: ", reason, "; check the path"));
}

struct OpenedFile {
  std::string name;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream;
  std::string buffer = std::string(size_t{64} << 10U, '\0');
};

// Protobuf's own complaint, on one line and with advice.
std::string Explain(std::string_view complaint, const Message& message) {
  complaint = Trim(complaint.substr(0, complaint.find('\n')));
  if (complaint.starts_with(": ")) complaint.remove_prefix(2);
  if (complaint.ends_with('.')) complaint.remove_suffix(1);
  return Concat(complaint, "; compare with ", message.GetDescriptor()->name(), " in ",
                message.GetDescriptor()->file()->name());
}

struct FirstError : google::protobuf::io::ErrorCollector {
#if GOOGLE_PROTOBUF_VERSION >= 4022000
  void RecordError(int zero_based_line, int /*column*/, absl::string_view text) override {
#else
  void AddError(int zero_based_line, int /*column*/, const std::string& text) override {
#endif
    if (!complaint.empty()) return;
    line = zero_based_line + 1;
    complaint = text;
  }

  int line = 0;
  std::string complaint;
};

absl::Status ParseText(const Source& source, Message& message) {
  FirstError error;
  google::protobuf::TextFormat::Parser parser;
  parser.RecordErrorsTo(&error);
  if (parser.ParseFromString(std::string(source.text), &message)) return absl::OkStatus();
  return source.Fault(static_cast<size_t>(error.line), Explain(error.complaint, message));
}

absl::Status ParseJson(const Source& source, Message& message) {
  const JsonExtent extent = ScanJson(source.text, 0);
  if (extent.ending != JsonExtent::Ending::kComplete) return JsonFault(source, extent);
  const size_t more = source.text.find_first_not_of(" \t\n", extent.end);
  if (more != std::string_view::npos) {
    return source.Fault(LineAt(source.text, more), "text after the JSON; keep one message a file");
  }
  google::protobuf::util::JsonParseOptions options;
  options.case_insensitive_enum_parsing = true;
  const auto status = google::protobuf::util::JsonStringToMessage(
      {source.text.data(), source.text.size()}, &message, options);
  if (status.ok()) return absl::OkStatus();
  return source.Fault(0, Explain(std::string(status.message()), message));
}

absl::Status ParseWire(const Source& source, std::string_view bytes, Message& message) {
  if (message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return absl::OkStatus();
  return source.Fault(0, "a damaged binary message; copy the file again");
}

absl::Status ParseOnlyBinary(Source source, std::string_view bytes, Message& message) {
  const std::optional<std::string> fault = FindWireFault(bytes, *message.GetDescriptor());
  return fault ? source.Fault(0, *fault) : ParseWire(source, bytes, message);
}

absl::Status ParseOnlyJson(Source source, std::string_view bytes, Message& message) {
  ASSIGN_OR_RETURN(const std::string text, DecodeText(source.name, bytes));
  source.text = text;
  if (!Trim(text).starts_with('{')) return source.Fault(0, "not a JSON object");
  return ParseJson(source, message);
}

absl::Status ParseAnyEncoding(Source source, std::string_view bytes, Message& message) {
  if (bytes.empty()) return source.Fault(0, "empty; check the command that wrote it");
  const std::optional<std::string> wire_fault = FindWireFault(bytes, *message.GetDescriptor());
  if (!wire_fault) return ParseWire(source, bytes, message);
  const absl::StatusOr<std::string> text = DecodeText(source.name, bytes);
  if (!text.ok()) return source.Fault(0, *wire_fault);
  source.text = *text;
  const std::string_view content = Trim(source.text);
  if (content.empty()) return source.Fault(0, "empty; check the command that wrote it");
  return content.starts_with('{') ? ParseJson(source, message) : ParseText(source, message);
}

absl::Status ParseWith(absl::Status (*parse)(Source, std::string_view, Message&),
                       const Source& source, std::string_view bytes, Message& message) {
  message.Clear();
  if (bytes.size() > kLargestMessageBytes) {
    return source.Fault(0, Concat("over ", kLargestMessageBytes >> 20U,
                                  " MiB, the most for one message; split it"));
  }
  RETURN_IF_ERROR(parse(source, bytes, message));
  if (const auto fault = FindUnknownValue(message)) return source.Fault(0, *fault);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<NextBytes> OpenFile(const std::string& path) {
  const auto file = std::make_shared<OpenedFile>(
      path == "-" ? OpenedFile{"standard input", {stdin, [](std::FILE*) { return 0; }}}
                  : OpenedFile{path, {std::fopen(path.c_str(), "rbe"), std::fclose}});
  if (file->stream == nullptr) return CannotRead(path);
  // Reads to the end, since pipes and the files of /proc have no size.
  return [file]() -> absl::StatusOr<std::string_view> {
    std::FILE* const stream = file->stream.get();
    if (std::feof(stream) != 0) return std::string_view();
    const size_t size = std::fread(file->buffer.data(), 1, file->buffer.size(), stream);
    if (std::ferror(stream) != 0) return CannotRead(file->name);
    return std::string_view(file->buffer.data(), size);
  };
}

absl::StatusOr<std::string> ReadFile(const std::string& path) {
  ASSIGN_OR_RETURN(const NextBytes next, OpenFile(path));
  std::string bytes;
  while (true) {
    ASSIGN_OR_RETURN(const std::string_view piece, next());
    if (piece.empty()) return bytes;
    if (bytes.size() + piece.size() > kLargestHeldBytes) {
      return Source{.name = path}.Fault(
          0, Concat("over ", kLargestHeldBytes >> 20U, " MiB; check the path, or split the file"));
    }
    bytes += piece;
  }
}

absl::Status ParseMessage(std::string_view source_name, std::string_view bytes, Message& message) {
  return ParseWith(ParseAnyEncoding, {.name = source_name}, bytes, message);
}

absl::Status ParseJsonMessage(std::string_view source_name, std::string_view bytes,
                              Message& message) {
  return ParseWith(ParseOnlyJson, {.name = source_name}, bytes, message);
}

absl::Status ParseBinaryMessage(std::string_view source_name, std::string_view bytes,
                                Message& message) {
  return ParseWith(ParseOnlyBinary, {.name = source_name}, bytes, message);
}

absl::Status ReadMessageFile(const std::string& path, Message& message) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path));
  return ParseMessage(path, bytes, message);
}

}  // namespace stripewise::collectors
