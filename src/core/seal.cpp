#include "core/seal.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "core/file.hpp"
#include "sonodrop/core/error.hpp"

namespace sonodrop {
namespace {

uLong checksum(const File& file, Communicator::Range bytes) {
  constexpr std::size_t kPiece = 1 << 20;
  std::vector<char> piece;
  uLong crc = 0;
  for (std::size_t offset = bytes.begin; offset < bytes.end; offset += kPiece) {
    piece.resize(std::min(kPiece, bytes.end - offset));
    file.read(offset, piece);
    crc = crc32_z(crc, reinterpret_cast<const Bytef*>(piece.data()), piece.size());
  }
  return crc;
}

/// The seal that fits the file's present contents. Each rank reads its own part of the file.
std::string fitting_seal(const std::filesystem::path& path, const Communicator& comm) {
  std::array<double, 2> mine{};  // checksum and length, both exact in a double
  comm.together([&] {
    const File file(path, File::Mode::read);
    const std::uint64_t size = file.size();
    if (size < kSealSize) throw RunError("it is cut short");
    const auto [begin, end] = comm.share(size - kSealSize);
    mine = {static_cast<double>(checksum(file, {kSealSize + begin, kSealSize + end})),
            static_cast<double>(end - begin)};
  });
  const std::vector<double> parts = comm.concatenate(mine);

  uLong crc = 0;
  z_off_t length = 0;
  for (std::size_t i = 0; i < parts.size(); i += 2) {
    const auto part_length = static_cast<z_off_t>(parts[i + 1]);
    crc = crc32_combine(crc, static_cast<uLong>(parts[i]), part_length);
    length += part_length;
  }
  std::string text = fmt::format("sonodrop\nbytes {}\ncrc32 {:08x}\n", length, crc);
  text.resize(kSealSize, '\0');
  return text;
}

}  // namespace

void seal(const std::filesystem::path& path, const Communicator& comm) {
  const std::string text = fitting_seal(path, comm);
  on_root(comm, [&] {
    File file(path, File::Mode::update);
    file.write(0, text);
    file.sync();
  });
}

std::optional<std::string> find_damage(const std::filesystem::path& path,
                                       const Communicator& comm) {
  try {
    const std::string expected = fitting_seal(path, comm);
    on_root(comm, [&] {
      std::string found(kSealSize, '\0');
      File(path, File::Mode::read).read(0, found);
      if (found != expected) throw RunError("its checksum does not match its contents");
    });
  } catch (const RunError& error) {
    return error.what();
  }
  return std::nullopt;
}

}  // namespace sonodrop
