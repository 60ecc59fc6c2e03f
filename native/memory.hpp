// For a process that runs for months.
#pragma once
#ifdef __GLIBC__
#include <link.h>
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace halflight {

// Gives back freed heap, and the pages of code that were read while some 250 libraries loaded and never since. Those
// are clean, so any that is needed again comes back from the page cache.
inline void releaseIdleMemory() {
#ifdef __GLIBC__
  malloc_trim(0);
  dl_iterate_phdr([](dl_phdr_info* library, size_t, void*) {
    const uintptr_t page = getpagesize();
    for (int index = 0; index < library->dlpi_phnum; index++) {
      const auto& segment = library->dlpi_phdr[index];
      // A writable segment holds relocations, which would be lost. So would a page that one shares.
      if (segment.p_type != PT_LOAD || (segment.p_flags & PF_W)) continue;
      const uintptr_t start = library->dlpi_addr + segment.p_vaddr;
      const uintptr_t first = (start + page - 1) / page * page, end = (start + segment.p_filesz) / page * page;
      if (first < end) madvise(reinterpret_cast<void*>(first), end - first, MADV_DONTNEED);
    }
    return 0;
  }, nullptr);
#endif
}

}
