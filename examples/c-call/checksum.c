#include <stddef.h>
#include <stdint.h>

/* The 32-bit FNV-1a hash. */
uint32_t checksum(const uint8_t *bytes, size_t length) {
  uint32_t hash = 2166136261u;
  for (size_t index = 0; index < length; index++) hash = (hash ^ bytes[index]) * 16777619u;
  return hash;
}
