/* No guard: as in any C library, each inclusion looks at NDEBUG afresh. */

_Noreturn void __assertion_failed(const char *condition);

#undef assert
#ifdef NDEBUG
#define assert(condition) ((void)0)
#else
#define assert(condition) ((condition) ? (void)0 : __assertion_failed(#condition))
#endif

#define static_assert _Static_assert
