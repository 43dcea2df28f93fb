#include "server/history/checksum.h"

#include <openssl/sha.h>

#include <array>
#include <bit>
#include <span>
#include <string>

namespace stripewise::server::history {
namespace {

// Least significant byte first, so that a database can move between machines.
void AppendWord(std::uint64_t word, std::string& bytes) {
  for (int shift = 0; shift < 64; shift += 8) bytes += static_cast<char>(word >> shift);
}

std::int64_t ChecksumOf(std::span<sqlite3_value* const> values) {
  std::string bytes;
  for (sqlite3_value* value : values) {
    const int type = sqlite3_value_type(value);
    if (type == SQLITE_INTEGER || type == SQLITE_FLOAT) {
      // A REAL column may hold a whole number as an integer.
      bytes += 'n';
      AppendWord(std::bit_cast<std::uint64_t>(sqlite3_value_double(value) + 0.0), bytes);
      continue;
    }
    const auto* content = static_cast<const char*>(sqlite3_value_blob(value));
    const int size = sqlite3_value_bytes(value);
    bytes += static_cast<char>(type);
    AppendWord(size, bytes);
    if (content != nullptr) bytes.append(content, size);
  }
  return Checksum(bytes);
}

void SqlChecksum(sqlite3_context* context, int count, sqlite3_value** values) {
  sqlite3_result_int64(context, ChecksumOf({values, values + count}));
}

void SqlVerified(sqlite3_context* context, int count, sqlite3_value** values) {
  if (count >= 2 && sqlite3_value_int64(values[0]) == ChecksumOf({values + 1, values + count}))
    return sqlite3_result_value(context, values[1]);
  sqlite3_result_error(context, "a row does not match its checksum", -1);
  sqlite3_result_error_code(context, SQLITE_CORRUPT);
}

}  // namespace

std::int64_t Checksum(std::string_view bytes) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data());
  std::uint64_t word = 0;
  for (size_t i = 0; i < sizeof(word); ++i) word = word << 8U | digest[i];
  return static_cast<std::int64_t>(word);
}

int AddChecksumFunctions(sqlite3* database) {
  const auto add = [&](const char* name, auto function) {
    return sqlite3_create_function(database, name, /*nArg=*/-1, SQLITE_UTF8 | SQLITE_DETERMINISTIC,
                                   nullptr, function, nullptr, nullptr);
  };
  const int code = add("checksum", SqlChecksum);
  return code == SQLITE_OK ? add("verified", SqlVerified) : code;
}

}  // namespace stripewise::server::history
