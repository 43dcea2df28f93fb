#include "api/methods.h"

#include <string>

#include "gtest/gtest.h"
#include "stripewise/v1/service.pb.h"

namespace stripewise::api {
namespace {

TEST(Methods, AreThoseOfTheService) {
  // Mentioning the file's table makes the linker keep it.
  const std::string file = descriptor_table_stripewise_2fv1_2fservice_2eproto.filename;
  const auto& service =
      *google::protobuf::DescriptorPool::generated_pool()->FindFileByName(file)->service(0);
  ASSERT_EQ(Methods().size(), service.method_count());
  for (const Method& method : Methods()) {
    const auto* declared = service.FindMethodByName(std::string(method.name));
    ASSERT_NE(declared, nullptr) << method.name;
    EXPECT_EQ(declared->input_type(), method.request.GetDescriptor());
    EXPECT_EQ(declared->output_type(), method.response.GetDescriptor());
    EXPECT_EQ(&MethodOf(method.request), &method);
  }
}

}  // namespace

}  // namespace stripewise::api
