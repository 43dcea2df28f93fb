// What a client sends to the HTTP port of a daemon with a history, which all inputs share. In an
// input, "Content-Length: @" stands for the length of what follows the head.

#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <string>

#include "absl/strings/str_replace.h"
#include "server/http/front.h"
#include "tests/fuzz/fuzzer.h"

namespace stripewise::fuzz {
namespace {

class Daemon {
 public:
  Daemon() {
    Require(mkdtemp(folder_.data()) != nullptr, "there is a scratch folder", folder_);
    fleet_ = server::fleet::Fleet::Open({.state_folder = folder_}).value();
    front_ = server::http::Front::Start({.address = server::ParseAddress("127.0.0.1:0").value()},
                                        admission_, lanes_, fleet_.get())
                 .value();
  }
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon() {
    front_.reset();
    fleet_.reset();
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  int Connect() const {
    sockaddr_in address{};
    address.sin_family = AF_INET;
    address.sin_port = htons(std::stoi(front_->url().substr(front_->url().rfind(':') + 1)));
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    const int client = socket(AF_INET, SOCK_STREAM, 0);
    // Closed ports would otherwise stay taken, and run out.
    const linger at_once{.l_onoff = 1, .l_linger = 0};
    setsockopt(client, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
    Require(connect(client, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0,
            "the daemon still listens", front_->url());
    return client;
  }

 private:
  std::string folder_ = std::filesystem::temp_directory_path() / "stripewise-XXXXXX";
  const server::Admission admission_ = server::Admission::Load({}).value();
  server::calls::Lanes lanes_{{.calls = 8, .pushers = 8, .watchers = 8, .request_bytes = 1 << 28}};
  std::unique_ptr<server::fleet::Fleet> fleet_;
  std::unique_ptr<server::http::Front> front_;
};

bool IsReadable(int client, int milliseconds) {
  pollfd wanted{.fd = client, .events = POLLIN, .revents = 0};
  return poll(&wanted, 1, milliseconds) > 0;
}

std::string AnswerTo(std::string_view input) {
  static const Daemon kDaemon;
  const size_t head_end = input.find("\r\n\r\n");
  const bool has_head = head_end != std::string_view::npos;
  const std::string length = std::to_string(has_head ? input.size() - head_end - 4 : 0);
  const std::string request =
      absl::StrReplaceAll(std::string(input), {{"Content-Length: @", "Content-Length: " + length}});

  const int client = kDaemon.Connect();
  send(client, request.data(), request.size(), MSG_NOSIGNAL);
  // Leaving cancels the work, so a request that may be whole gets some time first.
  IsReadable(client, has_head ? 500 : 0);
  shutdown(client, SHUT_WR);
  std::string answer;
  std::array<char, 65536> bytes{};
  for (ssize_t count = 1; count > 0;) {
    Require(IsReadable(client, 60'000), "a call ends once its client has left", request);
    count = recv(client, bytes.data(), bytes.size(), 0);
    if (count > 0) answer.append(bytes.data(), count);
  }
  close(client);
  return answer;
}

}  // namespace

bool TryInput(std::string_view input) {
  const std::string answer = AnswerTo(input);
  Require(answer.empty() || answer.starts_with("HTTP/1.1 "), "an answer is HTTP", answer);
  Require(!answer.starts_with("HTTP/1.1 500"), "bad input is the client's fault", answer);
  // The corpus has this in its names, and JSON may repeat it.
  const bool is_page = answer.find("Content-Type: text/html") < answer.find("\r\n\r\n");
  Require(!is_page || answer.find("<blink") >= answer.find("HTTP/1.1 ", 1),
          "users' text stays text", answer);
  return answer.starts_with("HTTP/1.1 200");
}

}  // namespace stripewise::fuzz
