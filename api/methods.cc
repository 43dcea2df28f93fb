#include "api/methods.h"

#include <algorithm>
#include <array>

#include "base/status_macros.h"

namespace stripewise::api {
namespace {

using google::protobuf::Message;

template <class Function>
struct Signature;

template <class In, class Out, class... Threads>
struct Signature<absl::StatusOr<Out> (*)(const In&, const Progress&, Threads...)> {
  using Request = In;
  using Response = Out;

  template <auto Function>
  static absl::Status Answer(const Message& request, const CallOptions& options,
                             Message& response) {
    ASSIGN_OR_RETURN(
        static_cast<Out&>(response),
        Function(static_cast<const In&>(request), options.progress, Threads{options.threads}...));
    return absl::OkStatus();
  }
};

template <auto Function>
Method Row(std::string_view name) {
  using Types = Signature<decltype(Function)>;
  return {name, Types::Request::default_instance(), Types::Response::default_instance(),
          Types::template Answer<Function>};
}

}  // namespace

std::span<const Method> Methods() {
  static const auto kMethods = std::to_array<Method>(
      {Row<Advise>("Advise"), Row<Predict>("Predict"), Row<Calibrate>("Calibrate"),
       Row<Solve>("Solve"), Row<Plan>("Plan"), Row<Scale>("Scale"), Row<Compare>("Compare")});
  return kMethods;
}

const Method& MethodOf(const Message& request) {
  return *std::ranges::find(Methods(), request.GetDescriptor(),
                            [](const Method& method) { return method.request.GetDescriptor(); });
}

}  // namespace stripewise::api
