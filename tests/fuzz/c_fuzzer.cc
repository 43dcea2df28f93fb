// The C interface. An input is a line such as "Predict json", and then the request. The method
// "collect" reads a capture.

#include <chrono>
#include <future>
#include <memory>
#include <string>

#include "api/c/stripewise.h"
#include "collectors/text/text_decoder.h"
#include "tests/fuzz/fuzzer.h"

namespace stripewise::fuzz {

bool TryInput(std::string_view input) {
  const size_t line_end = input.find('\n');
  if (line_end == std::string_view::npos) return false;
  const std::string_view line = input.substr(0, line_end);
  const std::string method(line.substr(0, line.find(' ')));
  int encoding = static_cast<int>(line.size());
  if (line.ends_with(" json")) encoding = STRIPEWISE_JSON;
  if (line.ends_with(" protobuf")) encoding = STRIPEWISE_PROTOBUF;
  input.remove_prefix(line_end + 1);

  const std::unique_ptr<stripewise_cancel, void (*)(stripewise_cancel*)> cancel(
      stripewise_cancel_new(), stripewise_cancel_free);
  char* answer = nullptr;
  size_t size = 0;
  std::future<int> call = std::async(std::launch::async, [&] {
    return method == "collect" ? stripewise_collect_bytes("capture", input.data(), input.size(),
                                                          encoding, cancel.get(), &answer, &size)
                               : stripewise_call(method.c_str(), encoding, input.data(),
                                                 input.size(), cancel.get(), &answer, &size);
  });
  if (call.wait_for(std::chrono::seconds(1)) == std::future_status::timeout)
    stripewise_cancel_request(cancel.get());
  const int status = call.get();

  Require(answer != nullptr && answer[size] == 0, "an answer ends with a zero byte", status);
  const std::string text(answer, size);
  stripewise_free(answer);
  Require(status == STRIPEWISE_OK || status == STRIPEWISE_CANCELLED ||
              status == STRIPEWISE_INVALID_ARGUMENT || status == STRIPEWISE_UNIMPLEMENTED,
          "bad input is the caller's fault", text);
  if (status != STRIPEWISE_OK || encoding == STRIPEWISE_JSON)
    Require(!text.empty() && collectors::ToUtf8(text) == text, "text is UTF-8", text);
  return status == STRIPEWISE_OK;
}

}  // namespace stripewise::fuzz
