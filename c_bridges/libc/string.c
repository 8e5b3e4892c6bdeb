// Zig's C library compares and searches a byte at a time. Its definitions are weak, so these take their place in
// static Linux programs. They work on 16 bytes at once where the CPU can, and on 8 elsewhere.
#include <stddef.h>
#include <stdint.h>

typedef unsigned char byte;
typedef byte block __attribute__((vector_size(16), aligned(1), may_alias));
typedef uint64_t word __attribute__((aligned(1), may_alias));
typedef uint32_t half_word __attribute__((aligned(1), may_alias));

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the first byte of a word is taken to be its lowest");

#define AT(type, bytes, offset) (*(const type *)((bytes) + (offset)))

#if defined(__SSE2__) || defined(__ARM_NEON)
#define HAS_VECTORS 1
#else
#define HAS_VECTORS 0
#endif

static inline int is_zero(block bytes) {
  typedef uint64_t pair __attribute__((vector_size(16)));
  return (((pair)bytes)[0] | ((pair)bytes)[1]) == 0;
}

// The lowest bit set in the result lies in the first zero byte.
static inline uint64_t zero_bytes(uint64_t bytes) {
  return (bytes - 0x0101010101010101) & ~bytes & 0x8080808080808080;
}

static inline int order(uint64_t left, uint64_t right) {
  return left == right ? 0 : __builtin_bswap64(left) < __builtin_bswap64(right) ? -1 : 1;
}

int memcmp(const void *first, const void *second, size_t length) {
  const byte *left = first, *right = second;
  if (length < 4) {
    for (size_t at = 0; at < length; at++)
      if (left[at] != right[at])
        return left[at] - right[at];
    return 0;
  }
  // A tail is read as a whole word that overlaps bytes already found equal.
  if (length < 8)
    return order(AT(half_word, left, 0) | (uint64_t)AT(half_word, left, length - 4) << 32,
                 AT(half_word, right, 0) | (uint64_t)AT(half_word, right, length - 4) << 32);
  size_t at = 0;
  while (HAS_VECTORS && length - at >= 32 &&
         is_zero((AT(block, left, at) ^ AT(block, right, at)) | (AT(block, left, at + 16) ^ AT(block, right, at + 16))))
    at += 32;
  for (; length - at > 8; at += 8)
    if (AT(word, left, at) != AT(word, right, at))
      return order(AT(word, left, at), AT(word, right, at));
  return order(AT(word, left, length - 8), AT(word, right, length - 8));
}

int bcmp(const void *first, const void *second, size_t length) { return memcmp(first, second, length); }

// C lets `length` pass the end of the memory when the byte is sure to be found before it, as `strnlen` relies on.
// So every wide read is aligned, and cannot reach into the next page.
void *memchr(const void *start, int wanted, size_t length) {
  const byte *bytes = start;
  for (; length > 0 && (uintptr_t)bytes % 8 != 0; bytes++, length--)
    if (*bytes == (byte)wanted)
      return (void *)bytes;
  for (; length >= 8; bytes += 8, length -= 8) {
    if (HAS_VECTORS && (uintptr_t)bytes % 32 == 0)
      while (length >= 40 && is_zero((AT(block, bytes, 0) == (byte)wanted) | (AT(block, bytes, 16) == (byte)wanted)))
        bytes += 32, length -= 32;
    uint64_t found = zero_bytes(AT(word, bytes, 0) ^ (byte)wanted * (uint64_t)0x0101010101010101);
    if (found != 0)
      return (void *)(bytes + __builtin_ctzll(found) / 8);
  }
  for (; length > 0; bytes++, length--)
    if (*bytes == (byte)wanted)
      return (void *)bytes;
  return NULL;
}

size_t strlen(const char *text) { return (const char *)memchr(text, 0, SIZE_MAX) - text; }
