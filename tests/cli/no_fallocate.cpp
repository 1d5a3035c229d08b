// Preloaded, this makes every file system look like one that cannot reserve space.

#include <sys/types.h>

#include <cerrno>

extern "C" int fallocate(int /*descriptor*/, int /*mode*/, off_t /*offset*/, off_t /*length*/) {
  errno = EOPNOTSUPP;
  return -1;
}
