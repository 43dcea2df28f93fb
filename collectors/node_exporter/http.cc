#include "collectors/node_exporter/http.h"

#include <curl/curl.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <optional>
#include <thread>

#include "absl/strings/str_cat.h"
#include "re2/re2.h"

namespace stripewise::collectors {
namespace {

constexpr size_t kLargestBodyBytes = size_t{256} << 20U;

size_t Append(char* bytes, size_t /*one*/, size_t count, void* target) {
  std::string& body = *static_cast<std::string*>(target);
  if (body.size() + count > kLargestBodyBytes) return 0;
  body.append(bytes, count);
  return count;
}

std::string TakeText(char* text) {
  std::string result = text == nullptr ? "" : text;
  curl_free(text);
  return result;
}

std::string Part(CURLU* url, CURLUPart part) {
  char* text = nullptr;
  curl_url_get(url, part, &text, 0);
  return TakeText(text);
}

// RFC 9110 and RFC 6585: the server, or a proxy before it, is busy or restarting.
bool IsPassingCode(int code) { return code == 429 || code == 502 || code == 503 || code == 504; }

// A timeout is not among them, since it has used up the user's patience.
bool IsPassingFailure(CURLcode result) {
  return result == CURLE_COULDNT_CONNECT || result == CURLE_GOT_NOTHING ||
         result == CURLE_SEND_ERROR || result == CURLE_RECV_ERROR || result == CURLE_PARTIAL_FILE;
}

// 0.25, 0.5 and 1 s, or what the server asks for. Absent when it is time to give up.
std::optional<std::chrono::milliseconds> PauseAfter(int attempt, CURL* curl) {
  constexpr int kRetries = 3;
  constexpr std::chrono::seconds kLongestPause{10};
  curl_off_t asked_seconds = 0;
  curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &asked_seconds);
  if (attempt >= kRetries || asked_seconds > kLongestPause.count()) return std::nullopt;
  return std::max<std::chrono::milliseconds>(std::chrono::seconds(asked_seconds),
                                             std::chrono::milliseconds(250) * (1 << attempt));
}

}  // namespace

absl::StatusOr<HttpClient> HttpClient::Create(const HttpOptions& options) {
  const std::unique_ptr<CURLU, void (*)(CURLU*)> url(curl_url(), curl_url_cleanup);
  const bool has_scheme = options.base_url.find("://") != std::string::npos;
  const CURLUcode parsed = curl_url_set(
      url.get(), CURLUPART_URL, ((has_scheme ? "" : "http://") + options.base_url).c_str(), 0);
  const std::string scheme = Part(url.get(), CURLUPART_SCHEME);
  if (parsed != CURLUE_OK || (scheme != "http" && scheme != "https") ||
      options.base_url.find_first_of("?#") != std::string::npos)
    return absl::InvalidArgumentError("give a URL such as http://localhost:9090, without ? or #");
  if (!(Part(url.get(), CURLUPART_USER) + Part(url.get(), CURLUPART_PASSWORD)).empty())
    return absl::InvalidArgumentError("others could see a password in the URL; put it in ~/.netrc");
  const bool is_loopback =
      RE2::FullMatch(Part(url.get(), CURLUPART_HOST), R"((?i)localhost|127(\.\d+){3}|\[::1\])");
  if (!options.bearer_token.empty() && scheme == "http" && !is_loopback)
    return absl::InvalidArgumentError("the token would cross the network in the clear; use https");

  HttpClient client;
  client.base_url_ = Part(url.get(), CURLUPART_URL);
  if (client.base_url_.ends_with('/')) client.base_url_.pop_back();
  client.curl_ = std::shared_ptr<void>(curl_easy_init(), curl_easy_cleanup);
  CURL* curl = client.curl_.get();
  if (curl == nullptr) return absl::UnavailableError("libcurl did not start");
  curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
  curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "");
  curl_easy_setopt(curl, CURLOPT_USERAGENT, "stripewise");
  curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, std::lround(1000 * options.timeout_seconds));
  curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, Append);
  if (is_loopback) curl_easy_setopt(curl, CURLOPT_NOPROXY, "*");
  if (!options.ca_file.empty()) curl_easy_setopt(curl, CURLOPT_CAINFO, options.ca_file.c_str());
  if (options.bearer_token.empty()) {
    curl_easy_setopt(curl, CURLOPT_NETRC, static_cast<long>(CURL_NETRC_OPTIONAL));
  } else {
    curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
    curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, options.bearer_token.c_str());
  }
  return client;
}

absl::StatusOr<HttpResponse> HttpClient::Get(const std::string& path,
                                             const std::map<std::string, std::string>& query) {
  CURL* curl = curl_.get();
  std::string url = base_url_ + path;
  const char* separator = "?";
  for (const auto& [name, value] : query) {
    absl::StrAppend(&url, separator, name, "=", TakeText(curl_easy_escape(curl, value.c_str(), 0)));
    separator = "&";
  }
  curl_easy_setopt(curl, CURLOPT_URL, url.c_str());
  for (int attempt = 0;; ++attempt) {
    HttpResponse response;
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, &response.body);
    const CURLcode result = curl_easy_perform(curl);
    long code = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &code);
    response.code = static_cast<int>(code);
    const bool may_pass =
        result == CURLE_OK ? IsPassingCode(response.code) : IsPassingFailure(result);
    if (const auto pause = PauseAfter(attempt, curl); may_pass && pause) {
      std::this_thread::sleep_for(*pause);
      continue;
    }
    if (result == CURLE_WRITE_ERROR)
      return absl::ResourceExhaustedError("its answer is over 256 MiB");
    if (result != CURLE_OK) return absl::UnavailableError(curl_easy_strerror(result));
    return response;
  }
}

}  // namespace stripewise::collectors
