// Early returns for absl::Status and absl::StatusOr. For .cc files only: the names have no prefix.

#ifndef STRIPEWISE_BASE_STATUS_MACROS_H_
#define STRIPEWISE_BASE_STATUS_MACROS_H_

#include <utility>

#include "absl/status/status.h"

#define RETURN_IF_ERROR(expression)                                                        \
  do {                                                                                     \
    if (absl::Status macro_status = (expression); !macro_status.ok()) return macro_status; \
  } while (false)

#define STRIPEWISE_PASTE(left, right) left##right
#define STRIPEWISE_UNIQUE_NAME(line) STRIPEWISE_PASTE(macro_result_, line)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define ASSIGN_OR_RETURN(target, expression)                                                    \
  auto STRIPEWISE_UNIQUE_NAME(__LINE__) = (expression);                                         \
  if (!STRIPEWISE_UNIQUE_NAME(__LINE__).ok()) return STRIPEWISE_UNIQUE_NAME(__LINE__).status(); \
  target = *std::move(STRIPEWISE_UNIQUE_NAME(__LINE__))
// NOLINTEND(bugprone-macro-parentheses)

#endif  // STRIPEWISE_BASE_STATUS_MACROS_H_
