/* Uses every part of C that the kit translates, and prints the results. gcc must print the same. */
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#define COUNT(array) (int)(sizeof(array) / sizeof(*(array)))
#define EACH(index, array) for (int index = 0; index < COUNT(array); index++)

static uint64_t digest;
static void mix(uint64_t value) { digest = (digest ^ value) * 1099511628211u + (digest >> 29); }
static void show(const char *part) { printf("%s %" PRIx64 "\n", part, digest), digest = 0; }

static const int64_t EDGES[] = {
    0, 1, -1, 2, 7, -7, 127, 128, 255, -128, 32767, 65535, -32768, 1000003, INT_MAX, INT_MIN,
    UINT_MAX, 0x123456789abcdef, INT64_MAX, INT64_MIN};

#define INTEGERS(T)                                                                          \
  EACH(i, EDGES) EACH(j, EDGES) {                                                            \
    T a = EDGES[i], b = EDGES[j], c = a;                                                     \
    int by = (unsigned)b % (8 * sizeof(T));                                                  \
    mix((T)(a + b)), mix((T)(a - b)), mix((T)(a * b)), mix(a & b), mix(a | b), mix(a ^ b);   \
    mix((T)(a << by)), mix(a >> by), mix((T)-a), mix((T)~a), mix(!a), mix(++c), mix(c--);    \
    mix(a < b), mix(a <= b), mix(a > b), mix(a >= b), mix(a == b), mix(a && b), mix(a || b); \
    if (b != 0 && b != (T)-1) mix(a / b), mix(a % b);                                        \
    mix(__builtin_add_overflow(a, b, &c)), mix(c);                                           \
    mix(__builtin_sub_overflow(a, b, &c)), mix(c);                                           \
    mix(__builtin_mul_overflow(a, b, &c)), mix(c);                                           \
    mix(__builtin_add_overflow(a, EDGES[j], &c)), mix(c);                                    \
  }                                                                                          \
  show(#T)

static void integers(void) {
  INTEGERS(int8_t);
  INTEGERS(uint8_t);
  INTEGERS(int16_t);
  INTEGERS(uint16_t);
  INTEGERS(int);
  INTEGERS(unsigned);
  INTEGERS(long);
  INTEGERS(size_t);
  INTEGERS(int64_t);
  INTEGERS(uint64_t);
#ifdef __x86_64__
  INTEGERS(__int128);
  INTEGERS(__uint128_t);
  EACH(i, EDGES) mix((__uint128_t)(uint64_t)EDGES[i] * UINT64_MAX >> 64);
#endif
  EACH(i, EDGES) {
    uint64_t a = EDGES[i];
    mix(__builtin_popcount(a)), mix(__builtin_popcountll(a)), mix(__builtin_parity(a));
    mix(__builtin_bswap16(a)), mix(__builtin_bswap32(a)), mix(__builtin_bswap64(a));
    mix(__builtin_ffs(a)), mix(__builtin_ffsll(a)), mix(__builtin_expect(a > 9, 0));
    if (a) mix(__builtin_clzll(a)), mix(__builtin_ctzll(a));
    if ((unsigned)a) mix(__builtin_clz(a)), mix(__builtin_ctz(a)), mix(__builtin_clzl(a));
  }
  show("built-ins");
}

static void reals(void) {
  static const double values[] = {0, 0.1, -2.5, 3, 1e9, -123456.789};
  static const float third = 1 / 3.0f;
  EACH(i, values) EACH(j, values) {
    double a = values[i], b = values[j];
    float x = a, y = b;
    union { double real; uint64_t bits; } results[] = {
        {a + b}, {a - b}, {a * b + a}, {b ? a / b : -a}, {x + y}, {x * y - third}, {y ? x / y : -x},
        {floor(a)}, {ceil(a)}, {sqrt(fabs(a))}, {EDGES[3 * i]}, {(uint64_t)EDGES[3 * j + 2]},
        {(float)(unsigned)EDGES[i + j]}, {(short)EDGES[i + j]}};
    EACH(k, results) mix(results[k].bits);
    mix(a < b), mix(a <= b), mix(x > y), mix(x >= y), mix(a == b), mix(x != y), mix(!a), mix((bool)x);
    mix((int)a), mix((int64_t)x), mix((unsigned)fabs(a * 4)), mix((uint64_t)fabs(a * 1e10));
  }
  show("reals");
}

typedef struct { unsigned used : 1, size : 28; int mark : 3; } Tag;
typedef struct { unsigned a : 29, b : 3, c : 29, d : 3; int e : 29; } Wide;
typedef struct __attribute__((packed)) { char pad; int64_t low : 21, high : 19; } Odd;
typedef struct Node { char kind; struct Node *next; short list[3]; union { long word; char bytes[9]; }; } Node;
typedef struct { int only; } Single;

static Node ring[2] = {{'a', &ring[1], {1, 2}}, {.next = ring, .bytes = "\\\"\n\xff"}};
static const char *const names[] = {"zero", "one" + 1, ring[1].bytes};
static const Wide wide_start = {5, 6, 7, 1, -9};

static Node changed(Node node, Single step) {
  node.list[2] += step.only;
  return node;
}

static void structures(void) {
  Tag tag = {0};
  Wide wide = wide_start;
  Odd odd = {0};
  EACH(i, EDGES) {
    tag.size += EDGES[i], tag.used = i, tag.mark -= i;
    wide.c ^= EDGES[i], wide.d++, wide.e -= EDGES[i];
    odd.low = EDGES[i], odd.high += i - 30;
    mix(tag.size), mix(tag.used), mix(tag.mark), mix(odd.low), mix(odd.high);
    mix(wide.a), mix(wide.b), mix(wide.c), mix(wide.d), mix(wide.e);
  }
  Node copy = changed(changed(*ring->next->next, (Single){4}), (Single){5});
  Node many[20] = {[1] = copy};
  mix(many[1].list[2]), mix(ring->list[2]), mix(many[19].word), mix(&many[3] - &many[7]);
  EACH(i, names) mix(strlen(names[i])), mix(names[i][1]);
  show("structures");
  printf("%zu %zu %zu %zu %zu\n", sizeof(Node), offsetof(Node, word), sizeof(long), sizeof(void *), sizeof(Odd));
  printf("%lx %zx %" PRIuPTR " %td\n", ULONG_MAX, SIZE_MAX, UINTPTR_MAX, PTRDIFF_MIN);
}

static double total(const char *kinds, ...) {
  va_list list, again;
  va_start(list, kinds);
  va_copy(again, list);
  double sum = va_arg(again, int);
  for (; *kinds; kinds++) {
    switch (*kinds) {
      case 'i': sum += va_arg(list, int); break;
      case 'l': sum += va_arg(list, long long); break;
      case 'p': sum += strlen(va_arg(list, char *)); break;
      case 'n': sum += va_arg(list, Node).list[1]; break;
      default: sum += va_arg(list, double);
    }
  }
  va_end(again), va_end(list);
  return sum;
}

extern int no_function(void) __attribute__((weak)), no_variable __attribute__((weak));

static int depth(int n) { return n ? 1 + depth(n - 1) : 0; }
static int twice(int n) { return 2 * n; }
static int (*chosen(int n))(int) { return n % 2 ? depth : twice; }
static long old_style(a, b) char a; long *b; { return a + *b; }

static void calls(void) {
  size_t (*length)(const char *) = strlen;
  int (*print)(const char *, ...) = printf;
  double (*add)(const char *, ...) = total;
  long word = 5;
  for (int n = 3000; n < 3002; n++) mix(chosen(n)(n));
  mix(no_function != NULL), mix(&no_variable != NULL);
  mix(length("four")), mix(old_style(-3, &word));
  print("%g\n", add("ilpdni", 1, 1LL << 33, "abc", 0.5f, ring[0], (char)-2));
  char *spare = __builtin_alloca(word);
  for (int n = 1; n < 3000; n++) {
    long row[n % 900 + 1][2];
    row[n % 900][1] = n, *spare = n;
    mix(row[n % 900][1] + *spare + sizeof row);
  }
  show("calls");
}

static void jumps(int n) {
  static void *const steps[] = {&&up, &&down, &&done};
  int at = n;
  if (n % 3) goto inside;
  for (; at < 20; at++) {
    if (at == 7) continue;
    do mix(at += 2); while (at % 5 == 1);
  inside:
    if (at > 16) break;
  }
  switch (n % 4) {
    case 0: do { mix(1);
    case 3: mix(2);
    case 1 ... 2: mix(3);
    } while (--at > 12);
  }
up:
  mix(at += 5);
down:
  mix(--at);
  goto *steps[at > 40 ? 2 : at % 2];
done:
  mix(({ int last = at; last ?: 9; }));
}

static void loops(int n) {
  for (int a = 0; a < n; a++) {
    for (int b = a; b--;) {
      if (a * b == 12) goto next;
      while (b % 3 == 2) b--;
      switch (EDGES[b]) { case -1: continue; case 0: mix(9); default: mix(b); }
    }
    mix(a);
  next:;
  }
again:
  if (n-- > 3) { mix(n); goto again; }
}

void use_the_language(void) {
  integers(), reals(), structures(), calls();
  for (int n = 0; n < 12; n++) jumps(n), loops(n);
  show("jumps");
}
