// Linked into every executable of a sanitized build, so that no environment variable is needed.

extern "C" {

/// Open MPI and its helpers keep memory until the process ends.
const char* __lsan_default_suppressions() {
  return "leak:libmpi.so\nleak:libopen-pal\nleak:libopen-rte\nleak:libmca_\nleak:/mca_\n"
         "leak:libpmix\nleak:libhwloc\nleak:hwloc_\nleak:libevent\nleak:vasprintf\n";
}

const char* __lsan_default_options() { return "print_suppressions=0"; }
const char* __ubsan_default_options() { return "print_stacktrace=1"; }

/// A leak can be traced to one of Open MPI's plugins only while that plugin is loaded.
int dlclose(void* /*library*/) { return 0; }
}
