/* The elementary functions of whole rows, from those of one pack. A single point fills a pack. */

#define PACKS for (int i = 0; i < BF_LANES; i += PACK)

static void row_exp(bf_out y, bf_in x, int count) {
    if (count == 1) *y = first_of(pack_exp(all(*x)));
    else PACKS store(y + i, pack_exp(load(x + i)));
}

static void row_exp_expm1(bf_out y, bf_out y_minus_1, bf_in x, int count) {
    Pack minus_1;
    if (count == 1) *y = first_of(pack_exp_expm1(all(*x), &minus_1)), *y_minus_1 = first_of(minus_1);
    else PACKS store(y + i, pack_exp_expm1(load(x + i), &minus_1)), store(y_minus_1 + i, minus_1);
}

static void row_log(bf_out y, bf_in x, int count) {
    if (count == 1) *y = first_of(pack_log(all(*x)));
    else PACKS store(y + i, pack_log(load(x + i)));
}

static void row_reciprocal(bf_out y, bf_in x, int count) {
    if (count == 1) *y = first_of(pack_reciprocal(all(*x)));
    else PACKS store(y + i, pack_reciprocal(load(x + i)));
}

static void row_pow(bf_out y, bf_in base, bf_in log_of_base, bf_in exponent, int count) {
    int odd = 0;
    if (count == 1) {
        *y = first_of(pack_exp(all(*exponent * *log_of_base)));
        odd = *y != *y;
    } else PACKS {
        Pack product = load(exponent + i) * load(log_of_base + i);
        odd |= any_nan(product);
        store(y + i, pack_exp(product));
    }
    if (odd)
        for (int i = 0; i < count; i++)
            if (y[i] != y[i]) y[i] = bf_odd_power(base[i], exponent[i]);
}

const bf_math MATH = {row_exp, row_exp_expm1, row_log, row_reciprocal, row_pow};
