#include "collectors/catalogue.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "base/status_macros.h"
#include "collectors/catalogue_cells.h"
#include "collectors/text/csv.h"
#include "collectors/text/message_file.h"
#include "collectors/text/source.h"
#include "collectors/text/text.h"
#include "collectors/text/text_decoder.h"

namespace stripewise::collectors {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

constexpr char kPart[] = "part";
// A title or notes may come first.
constexpr size_t kLastHeaderLine = 50;

// A field of an offer, or of one of the messages in it.
struct Place {
  const FieldDescriptor* parent;
  const FieldDescriptor* field;
};

std::vector<Place> PlacesIn(const Descriptor* offer) {
  std::vector<Place> places;
  for (int i = 0; i < offer->field_count(); ++i) {
    const FieldDescriptor* field = offer->field(i);
    const Descriptor* inner = field->message_type();
    if (inner == nullptr) places.push_back({nullptr, field});
    for (int j = 0; inner != nullptr && j < inner->field_count(); ++j)
      places.push_back({field, inner->field(j)});
  }
  return places;
}

// "Capacity (bytes)" and capacity_bytes have the same key.
std::string Key(std::string_view heading) {
  std::string key;
  for (const char c : Lower(heading)) {
    if (IsLetter(c) || IsDigit(c)) key += c;
  }
  return key;
}

std::optional<Place> FindPlace(const Descriptor* offer, const std::string& key) {
  for (const Place& place : PlacesIn(offer)) {
    if (Key(place.field->name()) == key) return place;
  }
  return std::nullopt;
}

struct Column {
  std::string key;
  std::string unit;  // Of its bare numbers, if its heading gives one.
  std::optional<Place> in_drive;
  std::optional<Place> in_controller;

  // Null for a column that is not ours.
  const FieldDescriptor* field() const {
    if (in_drive) return in_drive->field;
    return in_controller ? in_controller->field : nullptr;
  }
};

// "Capacity" and "Capacity (TB)" also stand for capacity_bytes.
Column ColumnOf(std::string_view heading) {
  const auto column = [](const std::string& key, std::string_view unit) {
    return Column{key, std::string(unit), FindPlace(v1::DriveOffer::descriptor(), key),
                  FindPlace(v1::ControllerOffer::descriptor(), key)};
  };
  Column exact = column(Key(heading), "");
  if (exact.field() != nullptr) return exact;
  const size_t open = std::min(heading.find_first_of("(["), heading.size());
  std::string_view unit = heading.substr(std::min(open + 1, heading.size()));
  unit = Trim(unit.substr(0, unit.find_first_of(")]")));
  // Other bare words, such as "Link" and "Service", as likely head something else.
  if (unit.empty() && exact.key != "capacity") return exact;
  for (const char* suffix : {"bytes", "seconds", "bytespersecond"}) {
    Column named = column(Key(heading.substr(0, open)) + suffix, unit);
    if (named.field() != nullptr) return named;
  }
  return exact;
}

bool IsHeader(const CsvRow& row) {
  const auto has = [&](std::string_view key) {
    return std::ranges::count(row.cells, key, Key) > 0;
  };
  return has("name") && (has("price") || has(kPart) || has("capacitybytes"));
}

// The delimiter, with the source cut to start at the header. Nothing if this is no table.
std::optional<std::pair<char, size_t>> SkipToHeader(Source& source) {
  std::string_view rest = source.text;
  for (size_t line = 1; line <= kLastHeaderLine && !rest.empty(); ++line) {
    const size_t end = std::min(rest.find('\n'), rest.size() - 1) + 1;
    for (const char delimiter : std::string_view(",;\t|")) {
      const auto rows = SplitCsv({.name = source.name, .text = rest.substr(0, end)}, delimiter);
      if (!rows.ok() || std::ranges::none_of(*rows, IsHeader)) continue;
      source.text = rest;
      return std::pair(delimiter, line);
    }
    rest.remove_prefix(end);
  }
  return std::nullopt;
}

// Takes off a currency sign, and adds it to `signs`.
std::string_view WithoutCurrency(std::string_view cell, std::set<std::string_view>& signs) {
  for (const std::string_view sign : {"$", "\u20AC", "\u00A3", "\u00A5", "\u20B9"}) {
    if (!cell.starts_with(sign) && !cell.ends_with(sign)) continue;
    signs.insert(sign);
    return Trim(cell.substr(cell.starts_with(sign) ? sign.size() : 0, cell.size() - sign.size()));
  }
  return cell;
}

class TableReader {
 public:
  TableReader(const Source& source, char delimiter, std::vector<std::string>& warnings)
      : source_(source), style_(delimiter), warnings_(warnings) {}

  absl::StatusOr<v1::Catalogue> Read(const std::vector<CsvRow>& rows) {
    // Tables that were joined end to end have a header each.
    for (const CsvRow& row : rows) {
      if (IsHeader(row)) RETURN_IF_ERROR(ReadHeader(row));
      if (!IsHeader(row)) ObserveNumbers(row);
    }
    for (const CsvRow& row : rows) RETURN_IF_ERROR(IsHeader(row) ? ReadHeader(row) : ReadRow(row));
    if (currencies_.size() > 1)
      return source_.Fault(0, "prices are in several currencies; use one");
    if (catalogue_.drives().empty())
      return source_.Fault(rows.front().line, "the catalogue has no drives; add a row for each");
    return catalogue_;
  }

 private:
  absl::Status ReadHeader(const CsvRow& header) {
    columns_.clear();
    for (const std::string& heading : header.cells) {
      const Column column = ColumnOf(heading);
      const std::string& key = column.key;
      const bool known = column.field() != nullptr || key == kPart;
      if (known && std::ranges::count(columns_, key, &Column::key) > 0)
        return source_.Fault(header.line, Concat("two columns are \"", heading, "\"; keep one"));
      const std::string warning =
          source_.At(header.line, Concat("ignored the unknown column \"", heading, "\""));
      if (!known && !heading.empty() && std::ranges::count(warnings_, warning) == 0)
        warnings_.push_back(warning);
      columns_.push_back(column);
    }
    while (columns_.back().key.empty()) columns_.pop_back();
    return absl::OkStatus();
  }

  void ObserveNumbers(const CsvRow& row) {
    for (size_t i = 0; i < std::min(columns_.size(), row.cells.size()); ++i) {
      if (columns_[i].field() != nullptr && IsNumeric(*columns_[i].field()))
        style_.Observe(WithoutCurrency(row.cells[i], currencies_));
    }
  }

  // Empty where there is no such column, or the cell only says that there is no value.
  std::string Cell(const CsvRow& row, std::string_view key) const {
    const size_t i = std::ranges::find(columns_, key, &Column::key) - columns_.begin();
    if (i >= std::min(columns_.size(), row.cells.size())) return "";
    const std::set<std::string> blanks = {"-", "n/a", "#n/a", "na", "null"};
    return key != "name" && blanks.contains(Lower(row.cells[i])) ? "" : row.cells[i];
  }

  absl::Status ReadRow(const CsvRow& row) {
    const auto is_unused = [&](const Column& column) {
      return (column.field() == nullptr && column.key != kPart) || Cell(row, column.key).empty();
    };
    if (std::ranges::all_of(columns_, is_unused)) return absl::OkStatus();
    // A cell too many or too few shifts the others, and nothing says which it is.
    size_t count = row.cells.size();
    while (count > columns_.size() && row.cells[count - 1].empty()) --count;
    if (count != columns_.size()) {
      return source_.Fault(row.line, Concat("has ", count, " cells where the header has ",
                                            columns_.size(), "; give one for each column"));
    }
    const std::string part =
        std::ranges::count(columns_, kPart, &Column::key) > 0 ? Lower(Cell(row, kPart)) : "drive";
    if (part != "drive" && part != "controller")
      return source_.Fault(row.line,
                           Concat("part: \"", Cell(row, kPart), "\" is not drive or controller"));
    const bool is_drive = part == "drive";
    for (const char* needed : {"name", "price", is_drive ? "capacity_bytes" : "name"}) {
      if (Cell(row, Key(needed)).empty())
        return source_.Fault(row.line, Concat(needed, ": is missing; give it for every ", part));
    }
    Message& offer =
        is_drive ? static_cast<Message&>(*catalogue_.add_drives()) : *catalogue_.add_controllers();
    for (const Column& column : columns_) {
      if (column.field() == nullptr || is_unused(column)) continue;
      const std::optional<Place>& place = is_drive ? column.in_drive : column.in_controller;
      const absl::Status status =
          place ? Store(Cell(row, column.key), column.unit, *place, offer)
                : absl::InvalidArgumentError(Concat("is not for a ", part, "; leave it empty"));
      if (!status.ok())
        return source_.Fault(row.line,
                             Concat(column.field()->name(), ": ", std::string(status.message())));
    }
    return absl::OkStatus();
  }

  absl::Status Store(std::string cell, const std::string& unit, const Place& place,
                     Message& offer) {
    if (place.field->name() == "price") cell = std::string(WithoutCurrency(cell, currencies_));
    if (IsNumeric(*place.field)) {
      ASSIGN_OR_RETURN(cell, style_.Plain(cell));
      if (ParseNumber(cell)) cell += unit;
    }
    return StoreCell(cell, *place.field,
                     place.parent == nullptr
                         ? offer
                         : *offer.GetReflection()->MutableMessage(&offer, place.parent));
  }

  const Source& source_;
  NumberStyle style_;
  std::vector<std::string>& warnings_;
  std::vector<Column> columns_;
  std::set<std::string_view> currencies_;
  v1::Catalogue catalogue_;
};

using Cells = std::map<std::string, std::string>;

// The offer's cells by column, without the empty ones.
Cells CellsOf(const char* part, const Message& offer) {
  Cells cells = {{kPart, part}};
  for (const auto& [parent, field] : PlacesIn(offer.GetDescriptor())) {
    const std::string cell = CellOf(
        *field, parent == nullptr ? offer : offer.GetReflection()->GetMessage(offer, parent));
    if (!cell.empty()) cells[std::string(field->name())] = cell;
  }
  return cells;
}

}  // namespace

absl::StatusOr<v1::Catalogue> ReadCatalogue(std::string_view source_name, std::string_view bytes,
                                            std::vector<std::string>& warnings) {
  TextDecoder decoder(source_name);
  const absl::StatusOr<Passage> text = decoder.Decode(bytes, /*is_last=*/true);
  Source source{.name = source_name, .text = text.ok() ? std::string_view(text->text) : ""};
  if (const auto start = SkipToHeader(source)) {
    const auto [delimiter, line] = *start;
    if (decoder.guessed_code_page())
      warnings.push_back(source.At(0, "is not UTF-8, so names may be garbled; save it as UTF-8"));
    ASSIGN_OR_RETURN(const std::vector<CsvRow> rows, SplitCsv(source, delimiter, line));
    return TableReader(source, delimiter, warnings).Read(rows);
  }
  if (Lower(source_name).ends_with(".csv")) {
    RETURN_IF_ERROR(text.status());
    return source.Fault(
        0, "has no header with name and price; other columns are part, kind and capacity_bytes");
  }
  v1::Catalogue catalogue;
  RETURN_IF_ERROR(ParseMessage(source_name, bytes, catalogue));
  return catalogue;
}

std::string CatalogueCsv(const v1::Catalogue& catalogue) {
  std::vector<Cells> rows;
  for (const auto& offer : catalogue.drives()) rows.push_back(CellsOf("drive", offer));
  for (const auto& offer : catalogue.controllers()) rows.push_back(CellsOf("controller", offer));

  std::vector<std::string> columns = {kPart};
  for (const Descriptor* offer :
       {v1::DriveOffer::descriptor(), v1::ControllerOffer::descriptor()}) {
    for (const Place& place : PlacesIn(offer)) {
      const std::string name(place.field->name());
      const auto uses = [&](const Cells& row) { return row.contains(name); };
      if (std::ranges::count(columns, name) == 0 && std::ranges::any_of(rows, uses))
        columns.push_back(name);
    }
  }
  Cells& header = *rows.emplace(rows.begin());
  for (const std::string& column : columns) header[column] = column;

  std::string csv;
  for (Cells& row : rows) {
    for (const std::string& column : columns) csv += Concat(row[column], ",");
    csv.back() = '\n';
  }
  return csv;
}

}  // namespace stripewise::collectors
