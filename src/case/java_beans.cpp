#include "case/java_beans.hpp"

#include <expat.h>
#include <fmt/format.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "case/case_text.hpp"
#include "sonodrop/core/error.hpp"

namespace sonodrop {
namespace {

using Value = Bean::Value;

constexpr std::string_view kGzipMark = "\x1F\x8B";

// Room for the largest array, or for a thousand frames of animation of a common one.
constexpr std::size_t kMostBytes = std::size_t{128} << 20;
constexpr std::size_t kMostBeans = 500'000;
constexpr std::size_t kDeepest = 200;

constexpr auto kNumbers = std::to_array<std::string_view>({"float", "double", "int", "long"});
constexpr std::string_view kField = "java.lang.reflect.Field";

/// Hands the text on in blocks, so that none of it need be kept.
void inflate_to(std::string_view bytes, const std::function<void(std::string_view)>& take) {
  z_stream stream{};
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
  stream.avail_in = static_cast<uInt>(bytes.size());
  std::array<char, 65536> block{};
  for (int status = Z_OK; status != Z_STREAM_END;) {
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      throw InputError("the compressed file is damaged or cut short");
    }
    if (stream.total_out > kMostBytes) {
      throw InputError(
          fmt::format("it unpacks to more than the limit of {} MiB", kMostBytes >> 20));
    }
    take({block.data(), block.size() - stream.avail_out});
  }
}

/// Runs each element at its end, or as soon as one within it needs its result. Its children are its
/// arguments, but for those named "void", which act on that result or on another that they name.
class Decoder {
 public:
  Decoder() {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** pairs) {
          guarded(self, [&](Decoder& decoder) { decoder.open(name, pairs); });
        },
        [](void* self, const char* /*name*/) {
          guarded(self, [](Decoder& decoder) { decoder.close(); });
        });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int length) {
      guarded(self, [&](Decoder& decoder) { decoder.open_.back().text.append(text, length); });
    });
  }

  void take(std::string_view text, bool is_last) {
    const XML_Status status =
        XML_Parse(parser_.get(), text.data(), static_cast<int>(text.size()), is_last ? 1 : 0);
    if (failure_) std::rethrow_exception(failure_);
    if (status == XML_STATUS_OK) return;
    refuse(fmt::format("not valid XML: {}", XML_ErrorString(XML_GetErrorCode(parser_.get()))));
  }

  std::deque<Bean> finish() { return std::move(beans_); }

 private:
  struct Element {
    std::string name;
    std::map<std::string, std::string, std::less<>> attributes{};
    std::string text{};
    std::vector<Value> arguments{};
    std::optional<Value> result{};

    [[nodiscard]] std::string_view attribute(std::string_view key) const {
      const auto found = attributes.find(key);
      return found == attributes.end() ? std::string_view() : found->second;
    }
  };

  /// An exception must not pass through the parser, which is C.
  static void guarded(void* self, const auto& action) {
    Decoder& decoder = *static_cast<Decoder*>(self);
    try {
      if (!decoder.failure_) action(decoder);
    } catch (...) {
      decoder.failure_ = std::current_exception();
      XML_StopParser(decoder.parser_.get(), XML_FALSE);
    }
  }

  [[nodiscard]] int line() const {
    return static_cast<int>(XML_GetCurrentLineNumber(parser_.get()));
  }

  [[noreturn]] void refuse(std::string_view cause) const {
    throw InputError(fmt::format("line {}: {}", line(), cause));
  }

  void open(std::string_view name, const char** pairs) {
    if (open_.empty() && name != "java") refuse("this is not XML that a Java program has saved");
    if (open_.size() == kDeepest)
      refuse(fmt::format("the nesting is beyond the limit of {}", kDeepest));
    Element& element = open_.emplace_back(Element{std::string(name)});
    for (; *pairs != nullptr; pairs += 2) element.attributes[pairs[0]] = pairs[1];
  }

  void close() {
    Value value = run(open_.size() - 1);
    const bool is_argument = open_.back().name != "void" && open_.size() > 2;
    open_.pop_back();
    if (!is_argument) return;
    if (open_.back().result) refuse("this argument comes after its result is used");
    open_.back().arguments.push_back(std::move(value));
  }

  /// The result of the open element at this depth, which is run once.
  const Value& run(std::size_t depth) {
    Element& element = open_[depth];
    if (element.result) return *element.result;
    const Value& result = element.result.emplace(evaluate(depth));
    if (const std::string_view id = element.attribute("id"); !id.empty()) {
      named_[std::string(id)] = result;
    }
    return result;
  }

  static Bean* as_bean(const Value& value) {
    return std::holds_alternative<Bean*>(value) ? std::get<Bean*>(value) : nullptr;
  }

  const Value& named(std::string_view id, std::size_t depth) {
    if (const auto found = named_.find(id); found != named_.end()) return found->second;
    while (depth-- > 0) {
      if (open_[depth].attribute("id") == id) return run(depth);
    }
    refuse(fmt::format("nothing is named \"{}\"", excerpt(id)));
  }

  Value evaluate(std::size_t depth) {
    const Element& element = open_[depth];
    if (element.name == "string") return element.text;
    if (std::ranges::count(kNumbers, element.name) > 0) return number_in(trim(element.text));
    if (element.name != "object" && element.name != "void") return {};
    if (const std::string_view id = element.attribute("idref"); !id.empty())
      return named(id, depth);
    const std::string_view type = element.attribute("class");
    const std::string_view method = element.attribute("method");
    const std::vector<Value>& arguments = element.arguments;
    if (method == "getField" && arguments.size() == 1) {
      Bean* field = make(kField);
      field->members["name"] = arguments[0];
      return field;
    }
    if (!type.empty()) return method.empty() || method == "new" ? Value(make(type)) : Value();
    Bean* target = element.name == "void" ? as_bean(run(depth - 1)) : nullptr;
    if (target == nullptr) return {};
    if (const std::string_view name = element.attribute("property"); !name.empty()) {
      return access(*target, name, arguments);
    }
    return arguments.empty() ? Value() : call(*target, method, arguments);
  }

  /// Any other method changes nothing that is read from these files.
  Value call(Bean& target, std::string_view method, std::span<const Value> arguments) {
    Bean* first = as_bean(arguments.front());
    if (first == nullptr) return {};
    if (method == "add") target.items.push_back(first);
    const auto* field = target.type == kField ? target.member<std::string>("name") : nullptr;
    if (field == nullptr || (method != "get" && method != "set")) return {};
    return access(*first, *field, arguments.subspan(1));
  }

  /// Sets a member to the value, or without one gets it.
  Value access(Bean& owner, std::string_view name, std::span<const Value> value) {
    Value& member = owner.members[std::string(name)];
    if (!value.empty()) return member = value.back();
    if (std::holds_alternative<std::monostate>(member)) member = make("");
    return member;
  }

  Bean* make(std::string_view type) {
    if (beans_.size() == kMostBeans)
      refuse(fmt::format("there are more objects than the limit of {}", kMostBeans));
    return &beans_.emplace_back(Bean{std::string(type), line()});
  }

  [[nodiscard]] double number_in(std::string_view text) const {
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error == std::errc{} && end == text.data() + text.size()) return value;
    refuse(fmt::format("\"{}\" is not a number", excerpt(text)));
  }

  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate(nullptr),
                                                                  XML_ParserFree};
  std::exception_ptr failure_;
  std::vector<Element> open_;
  std::map<std::string, Value, std::less<>> named_;
  std::deque<Bean> beans_;
};

}  // namespace

bool may_hold_beans(std::string_view bytes) {
  if (bytes.starts_with(kGzipMark)) return true;
  // An editor may have added a byte-order mark, or saved two bytes to a character.
  constexpr std::string_view kBefore{"\xEF\xBB\xBF\xFF\xFE\0 \t\r\n", 10};
  return stripped(bytes, kBefore).starts_with('<');
}

std::deque<Bean> read_beans(std::string_view bytes, const std::string& name) try {
  if (bytes.size() > kMaxFileBytes) {
    throw InputError(
        fmt::format("the file is larger than the limit of {} MiB", kMaxFileBytes >> 20));
  }
  Decoder decoder;
  if (bytes.starts_with(kGzipMark)) {
    inflate_to(bytes, [&](std::string_view block) { decoder.take(block, false); });
    bytes = {};
  }
  decoder.take(bytes, true);
  return decoder.finish();
} catch (const InputError& error) {
  throw InputError(fmt::format("{}: {}", name, error.what()));
}

}  // namespace sonodrop
