/* Apply one kernel at every point.
 *
 * Options: the kernel; for a normal form, which reads Taylor coefficients, the mixed terms' kernel; and
 * for results that are stored a quantity at a time, how many values apart, and how many quantities.
 * Outputs: the results; and in that case, the list of the kernel's outputs to store.
 */

static void write_quantities(const Block *b, const double *results) {
    const bf_job *job = b->job;
    const int64_t *wanted = job->outputs[1];
    EACH(k, job->options[3]) {
        double *target = (double *)job->outputs[0] + k * job->options[2] + b->first;
        const double *row = results + wanted[k] * W;
        will_need(target + W, W);
        if (b->count == W) { LANES target[i] = row[i]; }
        else EACH(i, b->count) target[i] = row[i];
    }
}

static int evaluate(const bf_job *job, ptrdiff_t first, ptrdiff_t stop) {
    const bf_kernel *own = job->model->kernels, *kernel = (job->forms ? job->forms->kernels : own) + job->options[0];
    int mixed = (int)job->options[1], width = kernel->outputs, taylor = own[BF_TAYLOR].outputs;
    int inputs = job->forms ? taylor + own[mixed].outputs : 0;
    Block block, *b = &block;
    if (open_block(b, job, first, stop, width + inputs + (job->forms ? job->forms->scratch : 0))) return -1;
    double *results = b->rows, *coefficients = results + width * W;
    while (next_block(b, 1)) {
        if (job->forms) {
            call(b, BF_TAYLOR, b->x, coefficients);
            call(b, mixed, b->x, coefficients + taylor * W);
            kernel->clones[CLONE](coefficients, b->p, results, coefficients + inputs * W, job->math);
        } else {
            call(b, (int)job->options[0], b->x, results);
        }
        if (job->options[2]) write_quantities(b, results);
        else write_rows(b, 0, results, width, width, 0);
    }
    return close_block(b);
}
