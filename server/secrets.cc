#include "server/secrets.h"

#include <openssl/pem.h>
#include <openssl/x509.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "collectors/text/text_decoder.h"

namespace stripewise::server {
namespace {

constexpr size_t kLargestFileBytes = 1 << 20;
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
  if (bytes.size() > kLargestFileBytes) return Fault(path, "is over 1 MiB");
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

}  // namespace

absl::StatusOr<std::string> ReadToken(const std::string& path) {
  if (path.empty()) return "";
  ASSIGN_OR_RETURN(std::string token, ReadText(path));
  absl::StripAsciiWhitespace(&token);
  if (token.size() < kShortestToken || token.size() > kLongestToken ||
      !std::ranges::all_of(token, absl::ascii_isgraph)) {
    return Fault(
        path,
        "a token is one word of 16 to 4,096 ASCII characters; \"openssl rand -hex 32\" makes one");
  }
  return token;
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
