/* The drivers for one point at a time: a lone orbit gains nothing from idle lanes. */
#include "job.h"

#define W 1
#define CLONE BF_SINGLE
#define DRIVERS bf_drivers_single
#include "drivers.h"
