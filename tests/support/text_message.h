// Messages from text, for tests.

#ifndef STRIPEWISE_TESTS_SUPPORT_TEXT_MESSAGE_H_
#define STRIPEWISE_TESTS_SUPPORT_TEXT_MESSAGE_H_

#include <string>

#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"

namespace stripewise::testing {

template <class Message>
Message FromText(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

}  // namespace stripewise::testing

#endif  // STRIPEWISE_TESTS_SUPPORT_TEXT_MESSAGE_H_
