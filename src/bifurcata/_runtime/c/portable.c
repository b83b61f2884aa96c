/* The drivers for any processor, with the C library's elementary functions. */
#include "job.h"

static void row_exp(bf_out y, bf_in x, int count) {
    for (int i = 0; i < count; i++) y[i] = exp(x[i]);
}

static void row_exp_expm1(bf_out y, bf_out y_minus_1, bf_in x, int count) {
    for (int i = 0; i < count; i++) {
        y[i] = exp(x[i]);
        y_minus_1[i] = fabs(x[i]) < 1 ? expm1(x[i]) : y[i] - 1;
    }
}

static void row_log(bf_out y, bf_in x, int count) {
    for (int i = 0; i < count; i++) y[i] = log(x[i]);
}

static void row_reciprocal(bf_out y, bf_in x, int count) {
    for (int i = 0; i < count; i++) y[i] = 1 / x[i];
}

static void row_pow(bf_out y, bf_in base, bf_in log_of_base, bf_in exponent, int count) {
    for (int i = 0; i < count; i++) {
        double product = exponent[i] * log_of_base[i];
        y[i] = product == product ? exp(product) : bf_odd_power(base[i], exponent[i]);
    }
}

const bf_math bf_math_portable = {row_exp, row_exp_expm1, row_log, row_reciprocal, row_pow};

#define W BF_LANES
#define CLONE BF_PORTABLE
#define DRIVERS bf_drivers_portable
#include "drivers.h"
