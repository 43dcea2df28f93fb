#include "server/http/protocol.h"

#include <httplib.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "base/strings.h"

namespace stripewise::server::http {
namespace {

using std::chrono::seconds;

constexpr size_t kLargestHeadBytes = 32 << 10;
// As for a gRPC message.
constexpr size_t kLargestBodyBytes = 64 << 20;
// For a request's head, which includes the wait for it and the handshake.
constexpr seconds kHeadTime{10};
// For a body either way: this, and a second more for so many bytes.
constexpr seconds kBodyTime{30};
constexpr size_t kSlowestBytesPerSecond = 64 << 10;

Deadline After(seconds time, size_t bytes = 0) {
  return std::chrono::steady_clock::now() + time + seconds(bytes / kSlowestBytesPerSecond);
}

// Reads only as much, and for as long, as it has been allowed. Some functions are virtual in one
// release of the library and not in another.
// NOLINTBEGIN(readability-identifier-naming,modernize-use-override)
class LimitedStream final : public httplib::Stream {
 public:
  explicit LimitedStream(Connection& connection) : connection_(connection) {}

  void Allow(size_t bytes, Deadline deadline) {
    allowed_ = bytes;
    deadline_ = deadline;
  }
  // Once an answer has been streamed, the library's own is not wanted.
  void Mute() { muted_ = true; }

  ssize_t read(char* target, size_t size) {
    if (allowed_ == 0) return -1;
    if (unread_.empty()) {
      const ssize_t count = connection_.Read(buffer_, deadline_);
      if (count <= 0) return count;
      unread_ = {buffer_.data(), static_cast<size_t>(count)};
    }
    size = unread_.copy(target, std::min(size, allowed_));
    unread_.remove_prefix(size);
    allowed_ -= size;
    return static_cast<ssize_t>(size);
  }
  ssize_t write(const char* bytes, size_t size) {
    return muted_ || connection_.Write({bytes, size}, After(kBodyTime, size))
               ? static_cast<ssize_t>(size)
               : -1;
  }

  bool is_readable() const { return true; }
  bool is_writable() const { return true; }
  bool wait_readable() const { return true; }
  bool wait_writable() const { return true; }
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const {}
  socket_t socket() const { return INVALID_SOCKET; }
  time_t duration() const { return 0; }

 private:
  Connection& connection_;
  std::array<char, 16384> buffer_{};
  std::string_view unread_;
  size_t allowed_ = 0;
  Deadline deadline_;
  bool muted_ = false;
};
// NOLINTEND(readability-identifier-naming,modernize-use-override)

// One request on its way through the library.
struct Passage {
  Connection& connection;
  LimitedStream& stream;
  Exchange exchange{};
  // The library's own, in which "Connection: close" shows in the answer.
  httplib::Request* request = nullptr;
  bool has_unread_body = false;
  bool was_streamed = false;
};

// The library's handlers have no argument of ours. A connection stays on one thread.
thread_local Passage* current_passage = nullptr;

absl::Status TooLarge() { return absl::ResourceExhaustedError("a request may have 64 MiB"); }

// Keeps the request's head, and takes from it what the library would act on by itself: ranges,
// compression, forms and "Expect".
void TakeHead(httplib::Request& request, Passage& passage) {
  Exchange& exchange = passage.exchange;
  exchange.method = request.method;
  exchange.path = request.path;
  exchange.query = {request.params.begin(), request.params.end()};
  for (const auto& [name, value] : request.headers)
    exchange.headers.emplace(absl::AsciiStrToLower(name), value);
  exchange.peer_names = passage.connection.peer_names();
  exchange.has_left = [&passage] { return passage.connection.HasLeft(); };
  for (const char* name :
       {"Accept-Encoding", "Content-Encoding", "Content-Type", "Expect", "Range", "Upgrade"})
    request.headers.erase(name);
  request.ranges.clear();
  request.path = std::string(1, '/');
  const std::string length = exchange.Header("content-length");
  passage.has_unread_body = exchange.headers.contains("transfer-encoding") ||
                            exchange.headers.count("content-length") > 1 ||
                            (!length.empty() && length != "0");
  passage.request = &request;
  passage.stream.Allow(0, {});
}

absl::Status CheckFraming(const Exchange& exchange) {
  if (exchange.headers.contains("content-encoding"))
    return absl::InvalidArgumentError("send the body as it is, without a Content-Encoding");
  const std::optional<std::uint64_t> length = ParseCount(exchange.Header("content-length"));
  if (exchange.headers.count("content-length") + exchange.headers.count("transfer-encoding") != 1 ||
      (!length && Lower(exchange.Header("transfer-encoding")) != "chunked"))
    return absl::InvalidArgumentError("give one Content-Length, or send chunks");
  return length > kLargestBodyBytes ? TooLarge() : absl::OkStatus();
}

absl::StatusOr<std::string> ReadBody(Passage& passage, const httplib::ContentReader& reader,
                                     const std::function<absl::Status(size_t)>& reserve) {
  std::string body;
  if (!passage.has_unread_body) return body;
  RETURN_IF_ERROR(CheckFraming(passage.exchange));
  if (Lower(passage.exchange.Header("expect")) == "100-continue")
    passage.connection.Write("HTTP/1.1 100 Continue\r\n\r\n", After(kBodyTime));
  const Deadline first_deadline = After(kBodyTime);
  // What lies between two pieces, such as a chunk's size, is as small as a head.
  const auto allow_next = [&] {
    passage.stream.Allow(kLargestHeadBytes,
                         first_deadline + seconds(body.size() / kSlowestBytesPerSecond));
  };
  allow_next();
  absl::Status status;
  passage.has_unread_body = !reader([&](const char* bytes, size_t size) {
    // The text grows by doubling.
    status = body.size() + size > kLargestBodyBytes ? TooLarge() : reserve(2 * size);
    if (status.ok()) body.append(bytes, size);
    allow_next();
    return status.ok();
  });
  RETURN_IF_ERROR(status);
  if (passage.has_unread_body)
    return absl::InvalidArgumentError("the body was cut short, or came too slowly");
  return body;
}

// The library sends a stream only after the handler has returned, when the call has left the gate.
bool Stream(Passage& passage, std::string_view bytes) {
  std::string text;
  if (!std::exchange(passage.was_streamed, true)) {
    passage.stream.Mute();
    text = absl::StrCat("HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Type: ",
                        passage.exchange.content_type, "\r\n");
    for (const auto& [name, value] : passage.exchange.answer_headers)
      absl::StrAppend(&text, name, ": ", value, "\r\n");
    text += "\r\n";
  }
  return passage.connection.Write(text.append(bytes), After(kBodyTime, bytes.size()));
}

}  // namespace

class Protocol::Parser : public httplib::Server {
 public:
  explicit Parser(std::function<void(Exchange&)> handle) : handle_(std::move(handle)) {
    set_keep_alive_timeout(kHeadTime.count());
    set_keep_alive_max_count(kRequestsAConnection);
    // Only a POST gets as far as its body.
    set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      if (request.method == "POST") return HandlerResponse::Unhandled;
      Answer(response);
      return HandlerResponse::Handled;
    });
    const auto with_body = [this](const httplib::Request& /*request*/, httplib::Response& response,
                                  const httplib::ContentReader& reader) {
      current_passage->exchange.read_body = [&](const auto& reserve) {
        return ReadBody(*current_passage, reader, reserve);
      };
      Answer(response);
    };
    Post("/", with_body);
    set_exception_handler([](const httplib::Request& /*request*/, httplib::Response& response,
                             const std::exception_ptr& /*thrown*/) { response.status = 500; });
  }

  // False if the connection must end.
  bool Process(Passage& passage, bool is_last) {
    current_passage = &passage;
    bool closed = false;
    const bool answered =
        ProcessRequest(*this, passage.stream, is_last, closed,
                       [&](httplib::Request& request) { TakeHead(request, passage); });
    current_passage = nullptr;
    return answered && !closed && !is_last && passage.request != nullptr &&
           !passage.has_unread_body && !passage.was_streamed;
  }

  static constexpr int kRequestsAConnection = 1000;

 private:
  // Later releases want the addresses too.
  template <class Self>
  static bool ProcessRequest(Self& self, httplib::Stream& stream, bool is_last, bool& closed,
                             const std::function<void(httplib::Request&)>& prepare) {
    if constexpr (requires {
                    self.process_request(stream, "", 0, "", 0, is_last, closed, prepare);
                  }) {
      return self.process_request(stream, "", 0, "", 0, is_last, closed, prepare);
    } else {
      return self.process_request(stream, is_last, closed, prepare);
    }
  }

  void Answer(httplib::Response& response) const {
    Passage& passage = *current_passage;
    Exchange& exchange = passage.exchange;
    exchange.stream = [&](std::string_view bytes) { return Stream(passage, bytes); };
    handle_(exchange);
    response.status = exchange.status;
    for (const auto& [name, value] : exchange.answer_headers) response.set_header(name, value);
    if (!exchange.content_type.empty()) response.set_header("Content-Type", exchange.content_type);
    response.body = std::move(exchange.body);
    if (!passage.has_unread_body) return;
    passage.stream.Allow(0, {});
    passage.request->headers.erase("Connection");
    passage.request->set_header("Connection", "close");
  }

  const std::function<void(Exchange&)> handle_;
};

Protocol::Protocol(std::function<void(Exchange&)> handle)
    : parser_(std::make_unique<Parser>(std::move(handle))) {}

Protocol::~Protocol() = default;

void Protocol::Serve(Connection& connection, const std::function<bool(bool)>& set_admitted) {
  LimitedStream stream(connection);
  bool goes_on = true;
  for (int count = 1; goes_on; ++count) {
    Passage passage{connection, stream};
    passage.exchange.admit = [&] { set_admitted(true); };
    stream.Allow(kLargestHeadBytes, After(kHeadTime));
    goes_on = parser_->Process(passage, count == Parser::kRequestsAConnection);
    goes_on = set_admitted(false) && goes_on;
  }
  connection.Finish();
}

}  // namespace stripewise::server::http
