#pragma once

#include "case/case_document.hpp"
#include "case/case_keys.hpp"
#include "sonodrop/io/case_file.hpp"

namespace sonodrop {

/// Gives each node its meaning. Throws InputError with the key that is unknown, missing or
/// malformed; whether the values make sense is for validation to say. The files of schedules are
/// relative to `folder`.
CaseEntry read_entry(const Node& root, Purpose purpose, const std::filesystem::path& folder);

}  // namespace sonodrop
