// The services' methods, as functions.

#ifndef STRIPEWISE_SERVER_CLIENT_H_
#define STRIPEWISE_SERVER_CLIENT_H_

#include <chrono>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/address.h"
#include "stripewise/v1/fleet.pb.h"

namespace stripewise::server {

struct ClientOptions {
  // The time allowed for each call but Watch.
  std::chrono::milliseconds deadline = std::chrono::seconds(60);
  // TLS that trusts the system's authorities. Any of the three files below turns it on too.
  bool tls = false;
  std::string ca_file{};
  std::string certificate_file{};
  std::string key_file{};
  std::string token_file{};
};

// Thread-safe; copies share one connection. Connects at the first call, and never through a proxy.
// Bad input gets the library's own status. Any other failure, such as kUnavailable or
// kDeadlineExceeded, names the server.
class Client {
 public:
  // Reads the files. Refuses to send a token to another host without TLS.
  static absl::StatusOr<Client> Create(const Address& address, const ClientOptions& options = {});

  // After a failure, calls fail at once until gRPC next tries to connect. This tries now.
  void Reconnect(std::chrono::milliseconds patience) const;

  // Calls the method of api/methods.h that takes this request. `response` is of that method's type.
  absl::Status Answer(const google::protobuf::Message& request,
                      google::protobuf::Message& response) const;

  absl::StatusOr<v1::GetAccessResponse> GetAccess() const;
  absl::StatusOr<v1::PushSnapshotsResponse> Push(const v1::Snapshot& snapshot) const;
  absl::StatusOr<v1::ListArraysResponse> ListArrays(const v1::ListArraysRequest& request) const;
  absl::StatusOr<v1::GetAdviceResponse> GetAdvice(const v1::GetAdviceRequest& request) const;
  // Until the server or `show` fails.
  absl::Status Watch(const v1::WatchAdviceRequest& request,
                     const std::function<absl::Status(const v1::WatchAdviceResponse&)>& show) const;
  absl::StatusOr<v1::DeleteHostResponse> DeleteHost(const v1::DeleteHostRequest& request) const;

 private:
  struct Connection;  // Keeps gRPC's headers, which are slow to compile, out of this one.

  Client() = default;

  std::shared_ptr<const Connection> connection_;
};

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_CLIENT_H_
