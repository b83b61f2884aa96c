/* Apply one kernel at every point.
 *
 * Options: the kernel; and for a normal form, which reads Taylor coefficients, the mixed terms' kernel.
 * Output: the kernel's results. With the third option set, they are stored a quantity at a time,
 * that many values apart, which spares a wide result its transposition.
 */
static int evaluate(const bf_job *job, ptrdiff_t first, ptrdiff_t stop) {
    const bf_kernel *kernels = job->model->kernels;
    int kernel = (int)job->options[0], mixed = (int)job->options[1], width = kernels[kernel].outputs;
    int taylor = kernels[BF_TAYLOR].outputs, inputs = mixed ? taylor + kernels[mixed].outputs : 0;
    ptrdiff_t apart = (ptrdiff_t)job->options[2];
    Block block, *b = &block;
    if (open_block(b, job, first, stop, width + inputs)) return -1;
    double *results = b->rows, *coefficients = results + width * W;
    while (next_block(b, 1)) {
        if (mixed) {
            call(b, BF_TAYLOR, b->x, coefficients);
            call(b, mixed, b->x, coefficients + taylor * W);
        }
        call(b, kernel, mixed ? coefficients : b->x, results);
        if (!apart) write_rows(b, 0, results, width, width, 0);
        else EACH(k, width) {
            double *target = (double *)job->outputs[0] + k * apart + b->first;
            if (b->count == W) { LANES target[i] = AT(results, k); }
            else memcpy(target, results + k * W, b->count * sizeof(double));
        }
    }
    return close_block(b);
}
