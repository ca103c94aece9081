/* mem_read and mem_write. Some files make every access through them, so they are compiled with the
   file. The compiler takes a function named __heaplab_X for an X that the file does not define. */

typedef unsigned long long __attribute__((aligned(1))) __heaplab_8_bytes;
typedef unsigned int __attribute__((aligned(1))) __heaplab_4_bytes;

unsigned long long __heaplab_mem_read(const void *__from, __SIZE_TYPE__ __size) {
  if (__size >= 8) return *(const __heaplab_8_bytes *)__from;
  if (__size == 4) return *(const __heaplab_4_bytes *)__from;
  unsigned long long __value = 0;
  __builtin_memcpy(&__value, __from, __size);
  return __value;
}

void __heaplab_mem_write(void *__to, unsigned long long __value, __SIZE_TYPE__ __size) {
  unsigned long long __copy = __value;
  if (__size >= 8) *(__heaplab_8_bytes *)__to = __value;
  else if (__size == 4) *(__heaplab_4_bytes *)__to = __value;
  else __builtin_memcpy(__to, &__copy, __size);
}
