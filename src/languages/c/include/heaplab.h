#pragma once

/* Marks a function that is not written yet. */
_Noreturn void todo(void);
