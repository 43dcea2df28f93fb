// A message in which every field is set, so that a test also covers the fields that come later.

#ifndef STRIPEWISE_TESTS_SUPPORT_FULL_MESSAGE_H_
#define STRIPEWISE_TESTS_SUPPORT_FULL_MESSAGE_H_

#include <string>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"

namespace stripewise::testing {

// Each list gets one entry, each text `text`, and each number 1.
inline void FillEveryField(const std::string& text, google::protobuf::Message& message) {
  using Field = google::protobuf::FieldDescriptor;
  using Reflection = google::protobuf::Reflection;
  const Reflection& reflection = *message.GetReflection();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const Field* field = message.GetDescriptor()->field(i);
    const auto put = [&](auto add, auto set, auto value) {
      (reflection.*(field->is_repeated() ? add : set))(&message, field, value);
    };
    switch (field->cpp_type()) {
      case Field::CPPTYPE_MESSAGE:
        FillEveryField(text, field->is_repeated() ? *reflection.AddMessage(&message, field)
                                                  : *reflection.MutableMessage(&message, field));
        break;
      case Field::CPPTYPE_STRING:
        field->is_repeated() ? reflection.AddString(&message, field, text)
                             : reflection.SetString(&message, field, text);
        break;
      case Field::CPPTYPE_DOUBLE:
        put(&Reflection::AddDouble, &Reflection::SetDouble, 1.0);
        break;
      case Field::CPPTYPE_UINT32:
        put(&Reflection::AddUInt32, &Reflection::SetUInt32, 1U);
        break;
      case Field::CPPTYPE_UINT64:
        put(&Reflection::AddUInt64, &Reflection::SetUInt64, 1U);
        break;
      case Field::CPPTYPE_BOOL:
        put(&Reflection::AddBool, &Reflection::SetBool, true);
        break;
      default:
        put(&Reflection::AddEnumValue, &Reflection::SetEnumValue, 1);
    }
  }
}

template <class Message>
Message Full(const std::string& text = "sda") {
  Message message;
  FillEveryField(text, message);
  return message;
}

}  // namespace stripewise::testing

#endif  // STRIPEWISE_TESTS_SUPPORT_FULL_MESSAGE_H_
