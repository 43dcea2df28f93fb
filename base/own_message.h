// Parses a message that this process serialized itself, to keep it in less memory.

#ifndef STRIPEWISE_BASE_OWN_MESSAGE_H_
#define STRIPEWISE_BASE_OWN_MESSAGE_H_

#include <string>
#include <utility>

namespace stripewise {

template <class Message>
Message ParseOwn(const std::string& bytes) {
  Message message;
  return message.ParseFromString(bytes) ? std::move(message) : Message();
}

}  // namespace stripewise

#endif  // STRIPEWISE_BASE_OWN_MESSAGE_H_
