// Checksums of rows, as functions of SQL. SQLite itself notices only damage to its structures.

#ifndef STRIPEWISE_SERVER_HISTORY_CHECKSUM_H_
#define STRIPEWISE_SERVER_HISTORY_CHECKSUM_H_

#include <sqlite3.h>

#include <cstdint>
#include <string_view>

namespace stripewise::server::history {

// The first 64 bits of SHA-256.
std::int64_t Checksum(std::string_view bytes);

// Adds two functions, whose results are part of the stored format:
//   checksum(VALUE, ...)                over the values, with their types and lengths
//   verified(CHECKSUM, VALUE, ...)      the first value, or SQLITE_CORRUPT if the checksum is
//   another
// Gives SQLite's result code.
int AddChecksumFunctions(sqlite3* database);

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_CHECKSUM_H_
