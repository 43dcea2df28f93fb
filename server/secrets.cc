#include "server/secrets.h"

#include <openssl/pem.h>
#include <openssl/x509.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/status_macros.h"
#include "collectors/text/text_decoder.h"

namespace stripewise::server {
namespace {

constexpr size_t kLargestFileBytes = 4 << 20;
constexpr size_t kShortestToken = 16;
// gRPC takes 8 KiB of metadata.
constexpr size_t kLongestToken = 4096;

template <class Object, auto kFree>
using Owned = std::unique_ptr<Object, std::integral_constant<decltype(kFree), kFree>>;

absl::Status Fault(const std::string& path, absl::string_view problem) {
  return absl::InvalidArgumentError(absl::StrCat(path, ": ", problem));
}

absl::StatusOr<std::string> ReadText(const std::string& path) {
  std::FILE* file = std::fopen(path.c_str(), "rbe");
  if (file == nullptr) return Fault(path, std::generic_category().message(errno));
  std::string bytes(kLargestFileBytes + 1, '\0');
  bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file));
  const int error = std::ferror(file) != 0 ? errno : 0;
  std::fclose(file);
  if (error != 0) return Fault(path, std::generic_category().message(error));
  if (bytes.size() > kLargestFileBytes) return Fault(path, "is over 4 MiB");
  return collectors::DecodeText(path, bytes);
}

Owned<BIO, BIO_free> Stream(const std::string& text) {
  return Owned<BIO, BIO_free>(BIO_new_mem_buf(text.data(), static_cast<int>(text.size())));
}

// OpenSSL would otherwise ask on the terminal.
int NoPassword(char* /*buffer*/, int /*size*/, int /*writing*/, void* /*data*/) { return -1; }

Owned<X509, X509_free> FirstCertificate(const std::string& pem) {
  return Owned<X509, X509_free>(PEM_read_bio_X509(Stream(pem).get(), nullptr, NoPassword, nullptr));
}

constexpr char kTokenRule[] =
    "a token is one word of 16 to 4,096 ASCII characters; \"openssl rand -hex 32\" makes one";

bool IsAToken(absl::string_view word) {
  return word.size() >= kShortestToken && word.size() <= kLongestToken &&
         std::ranges::all_of(word, absl::ascii_isgraph);
}

}  // namespace

absl::StatusOr<std::string> ReadToken(const std::string& path) {
  if (path.empty()) return "";
  ASSIGN_OR_RETURN(std::string token, ReadText(path));
  absl::StripAsciiWhitespace(&token);
  if (!IsAToken(token)) return Fault(path, kTokenRule);
  return token;
}

absl::StatusOr<std::map<std::string, std::set<std::string>>> ReadHostTokens(
    const std::string& path) {
  std::map<std::string, std::set<std::string>> hosts_by_token;
  if (path.empty()) return hosts_by_token;
  ASSIGN_OR_RETURN(const std::string text, ReadText(path));
  int number = 0;
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    const std::string place = absl::StrCat(path, ":", ++number);
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line[0] == '#') continue;
    const size_t gap = line.find_last_of(" \t");
    const absl::string_view host = absl::StripAsciiWhitespace(line.substr(0, gap));
    // A remark after the token would be taken for the token.
    if (gap == absl::string_view::npos || absl::StrContains(host, '/') ||
        absl::StrContains(host, '#'))
      return Fault(place, "give a host's name, a space, and its token");
    if (!IsAToken(line.substr(gap + 1))) return Fault(place, kTokenRule);
    hosts_by_token[std::string(line.substr(gap + 1))].emplace(host);
  }
  if (hosts_by_token.empty()) return Fault(path, "holds no token");
  return hosts_by_token;
}

absl::StatusOr<std::string> ReadCertificates(const std::string& path) {
  if (path.empty()) return "";
  ASSIGN_OR_RETURN(std::string pem, ReadText(path));
  if (FirstCertificate(pem) == nullptr) return Fault(path, "holds no PEM certificate");
  return pem;
}

absl::StatusOr<Identity> ReadIdentity(const std::string& certificate_path,
                                      const std::string& key_path) {
  if (certificate_path.empty() != key_path.empty())
    return absl::InvalidArgumentError("`certificate_file` and `key_file` go together");
  Identity identity;
  if (key_path.empty()) return identity;
  ASSIGN_OR_RETURN(identity.certificates, ReadCertificates(certificate_path));
  ASSIGN_OR_RETURN(identity.key, ReadText(key_path));
  const Owned<EVP_PKEY, EVP_PKEY_free> key(
      PEM_read_bio_PrivateKey(Stream(identity.key).get(), nullptr, NoPassword, nullptr));
  if (key == nullptr) return Fault(key_path, "holds no PEM private key without a password");
  if (X509_check_private_key(FirstCertificate(identity.certificates).get(), key.get()) != 1)
    return Fault(key_path, absl::StrCat("is not the key of ", certificate_path));
  return identity;
}

}  // namespace stripewise::server
