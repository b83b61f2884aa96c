# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""Hands NumPy arrays to the C drivers. `batch.py` has checked every shape before it gets here."""

cimport numpy as np
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.object cimport PyObject
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

np.import_array()

cdef extern from "job.h" nogil:
    enum: BF_LANES, BF_MAX_AXES, BF_MAX_DIMENSION, BF_SINGLE, BF_PREPARE, BF_STEP
    ctypedef struct bf_math:
        pass
    ctypedef void (*bf_function)(const double *, const double *, double *, double *, const bf_math *) noexcept
    ctypedef struct bf_kernel:
        const bf_function *clones
        int outputs
    ctypedef struct bf_model:
        int dimension, parameters, scratch
        const bf_kernel *kernels
    ctypedef struct bf_column:
        const char *data
        ptrdiff_t strides[BF_MAX_AXES]
        int varies
    ctypedef struct bf_job:
        const bf_model *model
        const bf_model *forms
        const bf_math *math
        int axes
        ptrdiff_t shape[BF_MAX_AXES]
        bf_column *columns
        void *outputs[5]
        int64_t options[4]
        double lower[BF_MAX_DIMENSION]
        double upper[BF_MAX_DIMENSION]
        int cancelled
    ctypedef int (*bf_driver)(const bf_job *, ptrdiff_t, ptrdiff_t) noexcept
    int bf_supports(int)
    const bf_math *bf_math_of(int)
    const bf_driver *bf_drivers_of(int)

cdef extern from *:
    """
    /* Whether nobody else holds this array, and its last holder left it as it was made. */
    static inline int is_dropped(PyObject *object, npy_intp n) {
        PyArrayObject *array = (PyArrayObject *)object;
        return object != Py_None && Py_REFCNT(object) == 1 && !((PyArrayObject_fields *)array)->weakreflist &&
               PyArray_NDIM(array) == 1 && PyArray_DIM(array, 0) == n && PyArray_TYPE(array) == NPY_DOUBLE &&
               PyArray_ISCARRAY(array) && PyArray_CHKFLAGS(array, NPY_ARRAY_OWNDATA);
    }
    """
    bint is_dropped(PyObject *, np.npy_intp)

LANES = BF_LANES
cdef int chosen = 0


def supports(int clone):
    return bool(bf_supports(clone))


def choose(int clone):
    global chosen
    if not bf_supports(clone):
        raise ValueError(clone)
    chosen = clone


cdef void *allocate(size_t size) except NULL:
    cdef void *memory = PyMem_Malloc(size + 1)
    if not memory:
        raise MemoryError
    memset(memory, 0, size)
    return memory


cdef inline bint read_number(object value, double *target) except -1:
    if not isinstance(value, float) and not (type(value) is int and -2**53 < value < 2**53):
        return False
    target[0] = value
    return True


cdef class Kernels:
    """A generated module's kernels, with values for its parameters and the model's domain."""

    cdef const bf_model *model
    cdef dict index
    # The parameters with what `prepare` made of them, room for another such set, and scratch.
    cdef double *own
    cdef double *other
    cdef double *scratch
    cdef double lower[BF_MAX_DIMENSION]
    cdef double upper[BF_MAX_DIMENSION]
    cdef int prepared_for
    cdef np.ndarray last, before_last

    def __init__(self, capsule, dict values, bounds):
        self.model = <const bf_model *>PyCapsule_GetPointer(capsule, "bifurcata.model")
        if len(values) != self.model.parameters or len(bounds) != self.model.dimension or self.own:
            raise ValueError("these kernels belong to another model")
        cdef int size = self.model.parameters + self.model.kernels[BF_PREPARE].outputs
        self.own = <double *>allocate((2 * size + self.model.scratch) * sizeof(double))
        self.other, self.scratch = self.own + size, self.own + 2 * size
        self.index = {name: j for j, name in enumerate(values)}
        self.prepared_for = -1
        for j, value in enumerate(values.values()):
            self.own[j] = value
        for j, pair in enumerate(bounds):
            self.lower[j], self.upper[j] = pair

    def __dealloc__(self):
        PyMem_Free(self.own)

    def _width(self, int kernel):
        return self.model.kernels[kernel].outputs

    def step(self, state, parameters=None):
        """The next state, with shape (..., n). Parameters that are left out keep the model's values."""
        cdef double x[BF_MAX_DIMENSION]
        cdef double *p = self.prepare(parameters) if self.read_state(state, x) else NULL
        if not p:
            return self._step_batch(state, parameters)
        cdef double y[BF_MAX_DIMENSION]
        self.call(BF_STEP, x, p, y)
        cdef np.npy_intp k, n = self.model.dimension
        # Making an array takes as long as the step. Two are kept, since `x = step(x)` still holds the last.
        self.last, self.before_last = self.before_last, self.last
        if not is_dropped(<PyObject *>self.last, n):
            self.last = np.PyArray_SimpleNew(1, &n, np.NPY_DOUBLE)
        for k in range(n):
            (<double *>np.PyArray_DATA(self.last))[k] = y[k]
        return self.last

    cdef inline void call(self, int kernel, const double *x, const double *p, double *y) noexcept:
        self.model.kernels[kernel].clones[BF_SINGLE](x, p, y, self.scratch, bf_math_of(chosen))

    cdef inline bint read_state(self, object state, double *x) except -1:
        """Whether the state is one plain point."""
        cdef int k, n = self.model.dimension
        if type(state) is tuple or type(state) is list:
            if len(state) != n:
                return False
            for k in range(n):
                if not read_number(state[k], x + k):
                    return False
            return True
        if not np.PyArray_CheckExact(state):
            return n == 1 and read_number(state, x)
        cdef np.ndarray array = <np.ndarray>state
        if np.PyArray_NDIM(array) != 1 or np.PyArray_DIM(array, 0) != n:
            return False
        if np.PyArray_TYPE(array) != np.NPY_DOUBLE or not np.PyArray_ISBEHAVED_RO(array):
            return False
        for k in range(n):
            x[k] = (<double *>np.PyArray_GETPTR1(array, k))[0]
        return True

    cdef inline double *prepare(self, object parameters) except? NULL:
        """The prepared parameters, if all are plain numbers."""
        cdef int count = self.model.parameters
        if parameters is None:
            if self.prepared_for != chosen:
                self.call(BF_PREPARE, self.own, self.own, self.own + count)
                self.prepared_for = chosen
            return self.own
        if type(parameters) is not dict:
            return NULL
        memcpy(self.other, self.own, count * sizeof(double))
        for name, value in (<dict>parameters).items():
            j = self.index.get(name) if type(name) is str else None
            if j is None or not read_number(value, self.other + <int>j):
                return NULL
        self.call(BF_PREPARE, self.other, self.other, self.other + count)
        return self.other


cdef class Job:
    """One batch. Several threads may work on its points at once."""

    cdef bf_job job
    cdef bf_driver driver
    cdef int count
    cdef object alive

    def __cinit__(
        self, Kernels kernels, forms, int driver, bint single, tuple shape, np.ndarray state, dict arrays, outputs, options
    ):
        cdef int k, n = kernels.model.dimension, last = np.PyArray_NDIM(state) - 1
        cdef np.ndarray array
        self.alive = kernels, state, arrays, outputs
        self.count = n + kernels.model.parameters
        self.driver = bf_drivers_of(BF_SINGLE if single else chosen)[driver]
        self.job.model, self.job.math = kernels.model, bf_math_of(chosen)
        if forms is not None:
            self.job.forms = <const bf_model *>PyCapsule_GetPointer(forms, "bifurcata.model")
        self.job.columns = <bf_column *>allocate(self.count * sizeof(bf_column))
        for k in range(n):
            self.job.lower[k], self.job.upper[k] = kernels.lower[k], kernels.upper[k]
            self.point(k, state, last, shape)
            self.job.columns[k].data += k * np.PyArray_STRIDE(state, last)
        for k in range(n, self.count):
            self.job.columns[k].data = <char *>(kernels.own + k - n)
        for name, array in arrays.items():
            self.point(n + kernels.index[name], array, np.PyArray_NDIM(array), shape)
        self.merge_axes(shape)
        for k, array in enumerate(outputs):
            self.job.outputs[k] = np.PyArray_DATA(array)
        for k, option in enumerate(options):
            self.job.options[k] = option

    def __dealloc__(self):
        PyMem_Free(self.job.columns)

    cdef point(self, int column, np.ndarray array, int axes, tuple shape):
        """Broadcast the first axes of an array to `shape`, without copying."""
        cdef int axis
        cdef bf_column *target = self.job.columns + column
        target.data = <char *>np.PyArray_DATA(array)
        for axis in range(axes):
            if np.PyArray_DIM(array, axis) != 1:
                target.strides[len(shape) - axes + axis] = np.PyArray_STRIDE(array, axis)
                target.varies = True

    cdef merge_axes(self, tuple shape):
        """Join neighbouring axes that every column runs through evenly, for longer runs of points."""
        cdef int axis, k, last = 0
        cdef ptrdiff_t size
        cdef bint even
        cdef bf_column *columns = self.job.columns
        self.job.shape[0] = 1
        for axis, size in enumerate(shape):
            if size == 1:
                continue
            even = True
            for k in range(self.count):
                even &= columns[k].strides[last] == size * columns[k].strides[axis]
            if even or self.job.shape[last] == 1:
                self.job.shape[last] *= size
            else:
                last += 1
                self.job.shape[last] = size
            for k in range(self.count):
                columns[k].strides[last] = columns[k].strides[axis]
        self.job.axes = last + 1

    def work(self, ptrdiff_t first, ptrdiff_t stop):
        cdef int failed
        with nogil:
            failed = self.driver(&self.job, first, stop)
        if failed:
            raise MemoryError

    def cancel(self):
        self.job.cancelled = True
