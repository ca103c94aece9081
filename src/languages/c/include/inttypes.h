#pragma once

#include <stdint.h>

#define PRId8 "d"
#define PRId16 "d"
#define PRId32 "d"
#define PRIdPTR __PRI_WORD "d"
#define PRId64 __PRI_WIDE "d"
#define PRIdMAX __PRI_WIDE "d"

#define PRIi8 "i"
#define PRIi16 "i"
#define PRIi32 "i"
#define PRIiPTR __PRI_WORD "i"
#define PRIi64 __PRI_WIDE "i"
#define PRIiMAX __PRI_WIDE "i"

#define PRIu8 "u"
#define PRIu16 "u"
#define PRIu32 "u"
#define PRIuPTR __PRI_WORD "u"
#define PRIu64 __PRI_WIDE "u"
#define PRIuMAX __PRI_WIDE "u"

#define PRIx8 "x"
#define PRIx16 "x"
#define PRIx32 "x"
#define PRIxPTR __PRI_WORD "x"
#define PRIx64 __PRI_WIDE "x"
#define PRIxMAX __PRI_WIDE "x"

#define PRIX8 "X"
#define PRIX16 "X"
#define PRIX32 "X"
#define PRIXPTR __PRI_WORD "X"
#define PRIX64 __PRI_WIDE "X"
#define PRIXMAX __PRI_WIDE "X"
