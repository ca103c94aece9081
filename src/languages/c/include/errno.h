#pragma once

int *__errno_location(void);
#define errno (*__errno_location())

#define EPERM 1
#define EAGAIN 11
#define ENOMEM 12
#define EFAULT 14
#define EINVAL 22
#define ERANGE 34
#define EOVERFLOW 75
