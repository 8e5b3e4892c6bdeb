// Compares c_bridges/libc/string.c with the host's C library, at every small length and alignment. The bytes end at an
// inaccessible page, so a read past them stops the test.
#include <assert.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define memcmp cs_memcmp
#define bcmp cs_bcmp
#define memchr cs_memchr
#define strlen cs_strlen
#include "../../c_bridges/libc/string.c"
#undef memcmp
#undef memchr

static byte *end_of_page(void) {
  size_t page = sysconf(_SC_PAGESIZE);
  byte *start = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  assert(start != MAP_FAILED && mprotect(start + page, page, PROT_NONE) == 0);
  return start + page;
}

static int sign(int number) { return (number > 0) - (number < 0); }

int main(void) {
  byte *left_end = end_of_page(), *right_end = end_of_page();
  for (size_t length = 0; length < 150; length++) {
    for (size_t gap = 0; gap < 33; gap++) {
      byte *left = left_end - length - gap, *right = right_end - length;
      memset(left, 0x7f, length + gap);
      memset(right, 0x7f, length);
      assert(cs_memcmp(left, right, length) == 0 && cs_bcmp(left, right, length) == 0);
      assert(cs_memchr(right, 1, length) == NULL);
      memset(left + length, 1, gap);
      assert(cs_memchr(left, 1, length) == NULL);
      for (size_t at = 0; at < length; at++) {
        // The last byte differs the other way, and must not decide the order.
        left[length - 1] = 0x01;
        left[at] = 0x80;
        assert(sign(cs_memcmp(left, right, length)) == sign(memcmp(left, right, length)));
        assert(sign(cs_memcmp(right, left, length)) == sign(memcmp(right, left, length)));
        assert(cs_bcmp(left, right, length) != 0 && cs_memchr(left, -0x80, length) == left + at);
        left[at] = 0;
        assert(cs_strlen((char *)left) == at);
        left[at] = left[length - 1] = 0x7f;
      }
    }
  }
  return 0;
}
