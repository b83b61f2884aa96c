/* Small dense matrices, for one lane. */

typedef double Vector[BF_MAX_DIMENSION];
typedef double Matrix[BF_MAX_DIMENSION][BF_MAX_DIMENSION];

/* Make `a` upper triangular and treat `r` alike. Pivots are chosen against their row's size. */
static void eliminate(int n, Matrix a, Vector r) {
    Vector size;
    EACH(j, n) {
        size[j] = 0;
        EACH(k, n) size[j] = larger(size[j], fabs(a[j][k]));
    }
    EACH(k, n) {
        int best = k;
        for (int j = k + 1; j < n; j++)
            if (a[best][k] == 0 || fabs(a[j][k]) / size[j] > fabs(a[best][k]) / size[best]) best = j;
        double held;
        EACH(l, n) held = a[k][l], a[k][l] = a[best][l], a[best][l] = held;
        held = r[k], r[k] = r[best], r[best] = held;
        size[best] = size[k];
        for (int j = k + 1; j < n; j++) {
            if (a[j][k] == 0) continue;
            double factor = a[j][k] / a[k][k];
            for (int l = k + 1; l < n; l++) a[j][l] -= factor * a[k][l];
            r[j] -= factor * r[k];
        }
    }
}

/* Overwrite r with the solution of a·d = r, and return |det a|. */
BF_INLINE double solve(const int n, Matrix a, Vector r) {
    if (n == 1) {
        r[0] /= a[0][0];
        return fabs(a[0][0]);
    }
    if (n == 2) {
        double det = a[0][0] * a[1][1] - a[0][1] * a[1][0], inverse = 1 / det, first = r[0];
        r[0] = (a[1][1] * first - a[0][1] * r[1]) * inverse;
        r[1] = (a[0][0] * r[1] - a[1][0] * first) * inverse;
        return fabs(det);
    }
    double det = 1;
    eliminate(n, a, r);
    for (int k = n - 1; k >= 0; k--) {
        for (int l = k + 1; l < n; l++) r[k] -= a[k][l] * r[l];
        r[k] /= a[k][k];
        det *= a[k][k];
    }
    return fabs(det);
}

/* product = left·right, for matrices that are stored as rows of lanes. */
static void multiply(int n, double *product, const double *left, const double *right) {
    EACH(j, n) EACH(k, n) {
        LANES AT(product, j * n + k) = 0;
        EACH(l, n) LANES AT(product, j * n + k) += AT(left, j * n + l) * AT(right, l * n + k);
    }
}
