// Tokens, keys and certificates, read from their files. No message repeats a file's content.

#ifndef STRIPEWISE_SERVER_SECRETS_H_
#define STRIPEWISE_SERVER_SECRETS_H_

#include <map>
#include <set>
#include <string>

#include "absl/status/statusor.h"

namespace stripewise::server {

// Each gives "" for the path "", and kInvalidArgument, naming the path, for a file that will not
// do.

// One word of at least 16 printable ASCII characters. Space around it is dropped.
absl::StatusOr<std::string> ReadToken(const std::string& path);

// Each token's hosts, from lines of "HOST TOKEN". Lines that start with # are comments.
absl::StatusOr<std::map<std::string, std::set<std::string>>> ReadHostTokens(
    const std::string& path);

// One or more, in PEM.
absl::StatusOr<std::string> ReadCertificates(const std::string& path);

// Both empty, or a chain with its key.
struct Identity {
  std::string certificates;
  std::string key;
};

absl::StatusOr<Identity> ReadIdentity(const std::string& certificate_path,
                                      const std::string& key_path);

}  // namespace stripewise::server

#endif  // STRIPEWISE_SERVER_SECRETS_H_
