// Nothing here opens a socket: the guard is tested on the address check alone.

#include "server/address.h"

#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "server/server.h"

namespace stripewise::server {
namespace {

using ::testing::HasSubstr;

std::string Accepted(const ServerOptions& options) {
  const absl::StatusOr<Address> address = ListenAddress(options);
  return address.ok() ? address->ToString() : address.status().ToString();
}

TEST(ListenAddress, IsLoopbackByDefault) { EXPECT_EQ(Accepted({}), "127.0.0.1:50551"); }

TEST(ListenAddress, AcceptsLoopbackAndUnixSockets) {
  for (const char* address : {"127.0.0.1:0", "127.8.9.10:65535", "[::1]:80", "unix:a/b.sock"}) {
    EXPECT_EQ(Accepted({.address = address}), address);
  }
  EXPECT_EQ(Accepted({.address = "localhost:80"}), "127.0.0.1:80");
  EXPECT_EQ(Accepted({.address = "unix:///a/b.sock"}), "unix:/a/b.sock");
}

TEST(ListenAddress, RefusesAnyOtherWithoutTheOptOut) {
  for (const char* address : {"0.0.0.0:80", "[::]:80", "192.0.2.1:80", "[2001:db8::1]:80",
                              "127.0.0.1.example:80", "localhost.example:80"}) {
    const absl::Status refusal = ListenAddress({.address = address}).status();
    EXPECT_TRUE(absl::IsInvalidArgument(refusal)) << address;
    EXPECT_THAT(refusal.ToString(), HasSubstr("allow_unauthenticated_remote"));
    EXPECT_EQ(Accepted({.address = address, .allow_unauthenticated_remote = true}), address);
  }
}

TEST(ListenAddress, AcceptsAnyOtherOnlyWithTlsAndACheckOfClients) {
  const auto accepts = [](const AccessOptions& access) {
    return ListenAddress({.address = "192.0.2.1:80", .access = access}).ok();
  };
  EXPECT_FALSE(accepts({.certificate_file = "c"}));
  EXPECT_FALSE(accepts({.token_file = "t"}));
  EXPECT_TRUE(accepts({.certificate_file = "c", .token_file = "t"}));
  EXPECT_TRUE(accepts({.certificate_file = "c", .client_ca_file = "a"}));
}

TEST(ParseAddress, TakesLeadingSlashesAsOne) {
  for (const char* address : {"unix:/run/s", "unix://run/s", "unix:///run/s", "unix://///run/s"})
    EXPECT_EQ(ParseAddress(address).value().ToString(), "unix:/run/s") << address;
}

TEST(ParseAddress, RefusesMalformedAddresses) {
  for (const char* address :
       {"", "50551", ":80", "127.0.0.1", "127.0.0.1:", "127.0.0.1:-1", "127.0.0.1:65536", "::1:80",
        "[::1]", "[nonsense]:80", "unix:", "unix:a%2fb", "http://localhost:80"}) {
    EXPECT_TRUE(absl::IsInvalidArgument(ParseAddress(address).status())) << address;
  }
  EXPECT_FALSE(ParseAddress("unix:" + std::string(108, 'a')).ok());
}

}  // namespace
}  // namespace stripewise::server
