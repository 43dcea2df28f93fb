#include "api/openapi.h"

#include <algorithm>
#include <map>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "api/json.h"
#include "api/version.h"
#include "base/own_message.h"
#include "base/strings.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/descriptor.pb.h"

namespace stripewise::api {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::EnumDescriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::MethodDescriptor;

// Names with their values' JSON.
using Members = std::vector<std::pair<std::string, std::string>>;

std::string Object(const Members& members) {
  return "{" +
         absl::StrJoin(members, ",",
                       [](std::string* json, const auto& member) {
                         json->append(JsonText(member.first) + ":" + member.second);
                       }) +
         "}";
}

std::string Typed(const char* type, Members more = {}) {
  more.emplace(more.begin(), "type", JsonText(type));
  return Object(more);
}

template <class Part>
std::string CommentOn(const Part& part) {
  google::protobuf::SourceLocation location;
  if (!part.GetSourceLocation(&location)) return "";
  std::ranges::replace(location.leading_comments, '\n', ' ');
  absl::RemoveExtraAsciiWhitespace(&location.leading_comments);
  return location.leading_comments;
}

std::string Content(const char* type, const std::string& schema) {
  return Object({{type, Object({{"schema", schema}})}});
}

// Collects the schemas of the types that are referred to.
class Schemas {
 public:
  template <class Type>
  std::string Reference(const Type& type) {
    const std::string name(type.full_name().substr(type.file()->package().size() + 1));
    if (schemas_.try_emplace(name).second) schemas_[name] = Describe(type);
    return Object({{"$ref", JsonText("#/components/schemas/" + name)}});
  }

  std::string All() const { return Object({schemas_.begin(), schemas_.end()}); }

 private:
  static std::string Describe(const EnumDescriptor& type) {
    std::string description = CommentOn(type) + "\n";
    std::vector<std::string> names;
    for (int i = 0; i < type.value_count(); ++i) {
      names.push_back(JsonText(type.value(i)->name()));
      description += Concat("\n- ", type.value(i)->name(), ": ", CommentOn(*type.value(i)));
    }
    return Typed("string", {{"description", JsonText(description)},
                            {"enum", "[" + absl::StrJoin(names, ",") + "]"}});
  }

  std::string Describe(const Descriptor& type) {
    Members properties;
    for (int i = 0; i < type.field_count(); ++i) {
      const FieldDescriptor& field = *type.field(i);
      Members property = FormOf(field);
      property.emplace_back("description", JsonText(CommentOn(field)));
      properties.emplace_back(field.name(), Object(property));
    }
    return Typed("object",
                 {{"description", JsonText(CommentOn(type))}, {"properties", Object(properties)}});
  }

  Members FormOf(const FieldDescriptor& field) {
    if (field.is_map())
      return {{"type", JsonText("object")},
              {"additionalProperties", Object(FormOfValue(*field.message_type()->map_value()))}};
    if (field.is_repeated())
      return {{"type", JsonText("array")}, {"items", Object(FormOfValue(field))}};
    return FormOfValue(field);
  }

  // By protobuf's mapping to JSON, in which a 64-bit number is a string.
  Members FormOfValue(const FieldDescriptor& field) {
    const auto form = [](const char* type, const char* format) {
      return Members{{"type", JsonText(type)}, {"format", JsonText(format)}};
    };
    switch (field.cpp_type()) {
      // Whatever stands beside a reference is ignored.
      case FieldDescriptor::CPPTYPE_MESSAGE:
        return {{"allOf", "[" + Reference(*field.message_type()) + "]"}};
      case FieldDescriptor::CPPTYPE_ENUM:
        return {{"allOf", "[" + Reference(*field.enum_type()) + "]"}};
      case FieldDescriptor::CPPTYPE_DOUBLE:
        return form("number", "double");
      case FieldDescriptor::CPPTYPE_FLOAT:
        return form("number", "float");
      case FieldDescriptor::CPPTYPE_INT32:
      case FieldDescriptor::CPPTYPE_UINT32:
        return form("integer", "int64");
      case FieldDescriptor::CPPTYPE_INT64:
        return form("string", "int64");
      case FieldDescriptor::CPPTYPE_UINT64:
        return form("string", "uint64");
      case FieldDescriptor::CPPTYPE_BOOL:
        return {{"type", JsonText("boolean")}};
      default:
        return {{"type", JsonText("string")}};
    }
  }

  std::map<std::string, std::string> schemas_;
};

std::string Refusal() {
  const std::string error =
      Typed("object", {{"properties", Object({{"code", Typed("integer")},
                                              {"status", Typed("string")},
                                              {"message", Typed("string")}})}});
  return Object(
      {{"description", JsonText("The HTTP code, the gRPC status by name, and what to do.")},
       {"content", Content("application/json",
                           Typed("object", {{"properties", Object({{"error", error}})}}))}});
}

std::string Operation(const MethodDescriptor& method, Schemas& schemas) {
  const bool is_watch = method.server_streaming() && !method.client_streaming();
  const char* const remark =
      method.client_streaming() ? " Over HTTP, a request is one snapshot." : "";
  const std::string answer =
      Object({{"description", JsonText(is_watch ? "The data of each event." : "The answer.")},
              {"content", Content(is_watch ? "text/event-stream" : "application/json",
                                  schemas.Reference(*method.output_type()))}});
  Members operation = {
      {"operationId", JsonText(method.name())},
      {"tags", "[" + JsonText(method.service()->name()) + "]"},
      {"description", JsonText(CommentOn(method) + remark)},
      {"responses",
       Object({{"200", answer}, {"default", R"({"$ref":"#/components/responses/Refusal"})"}})}};
  if (!is_watch) {
    operation.emplace_back("requestBody",
                           Object({{"content", Content("application/json",
                                                       schemas.Reference(*method.input_type()))}}));
    return Object({{"post", Object(operation)}});
  }
  const FieldDescriptor& name = *method.input_type()->field(0);
  operation.emplace_back("parameters", "[" +
                                           Object({{"name", JsonText(name.name())},
                                                   {"in", JsonText("query")},
                                                   {"description", JsonText(CommentOn(name))},
                                                   {"schema", Typed("string")}}) +
                                           "]");
  return Object({{"get", Object(operation)}});
}

}  // namespace

std::string PathOf(std::string_view method) {
  std::string path = "/v1/";
  for (const char letter : method) {
    if (absl::ascii_isupper(letter) && !path.ends_with('/')) path += '-';
    path += absl::ascii_tolower(letter);
  }
  return path;
}

std::string OpenApi(bool with_fleet) {
  const auto files =
      ParseOwn<google::protobuf::FileDescriptorSet>(std::string(CommentedDescriptors()));
  google::protobuf::DescriptorPool pool;
  for (const google::protobuf::FileDescriptorProto& file : files.file()) pool.BuildFile(file);
  std::vector<const char*> services = {"stripewise.v1.AdvisorService"};
  if (with_fleet) services.push_back("stripewise.v1.FleetService");
  Schemas schemas;
  Members paths;
  for (const char* name : services) {
    const google::protobuf::ServiceDescriptor& service = *pool.FindServiceByName(name);
    for (int i = 0; i < service.method_count(); ++i)
      paths.emplace_back(PathOf(service.method(i)->name()), Operation(*service.method(i), schemas));
  }
  return Object({{"openapi", JsonText("3.0.3")},
                 {"info",
                  Object({{"title", JsonText("Stripewise")}, {"version", JsonText(kVersion)}})},
                 {"security", R"([{},{"token":[]}])"},
                 {"paths", Object(paths)},
                 {"components",
                  Object({{"securitySchemes", R"({"token":{"type":"http","scheme":"bearer"}})"},
                          {"responses", Object({{"Refusal", Refusal()}})},
                          {"schemas", schemas.All()}})}}) +
         "\n";
}

}  // namespace stripewise::api
