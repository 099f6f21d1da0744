"""A design's lagged cross-products within and between regimes, from its running sums."""


cdef inline void add_overlap(const int* bounds, int i, int j, int k, int basis, int stride,
                             double* band) noexcept nogil:
    """Add the sums of x_t z_{t+k}, for x a column of regime i and z one of regime j >= i."""
    cdef int start = max(bounds[i], bounds[j] - k), stop = min(bounds[i + 1], bounds[j + 1] - k)
    if stop <= start:
        return
    cdef double count = stop - start, twice = 2 if i == j and k else 1, early, late
    cdef double* row = band + <size_t>j * basis * stride + (j - i) * basis
    row[0] += twice * count
    if basis == 2:
        early = 0.5 * (start + stop - 1) - centre(bounds, i)
        late = 0.5 * (start + stop - 1) + k - centre(bounds, j)
        row[stride] += twice * count * (early * late + (count * count - 1) / 12)
        if i < j:  # within a regime, level and slope are orthogonal by symmetry
            (row - 1)[0] += count * early
            row[stride + 1] += count * late


cdef void add_overlaps(const int* bounds, int count, int k, int basis, int stride,
                       double* band) noexcept nogil:
    """add_overlap for all the pairs of regimes that come within k steps of each other."""
    cdef int i, j
    for j in range(count):
        if basis == 1 and j and min(bounds[j + 1] - bounds[j], bounds[j] - bounds[j - 1]) >= k > 0:
            band[<size_t>j * stride] += 2 * (bounds[j + 1] - bounds[j] - k)  # the usual case
            band[<size_t>j * stride + 1] += k
            continue
        i = j
        while i >= 0 and bounds[i + 1] + k > bounds[j]:
            add_overlap(bounds, i, j, k, basis, stride, band)
            i -= 1


cdef inline void add_windows(Regimes regimes, int shift, double* edge) noexcept nogil:
    """Add the sums of x_t v_{t+shift}, for x a column of any regime and v one of the border."""
    cdef int border = regimes.design.border, length = regimes.design.length, c, j, stop
    cdef int basis = regimes.design.basis, count = regimes.count
    cdef const int* bounds = regimes.bounds
    cdef int start = max(0, min(length, bounds[0] + shift))
    cdef const double** sums = regimes.sums
    cdef double total
    if basis == border == 1:  # plain shifts of level, in a loop of their own
        for j in range(count):
            stop = max(0, min(length, bounds[j + 1] + shift))
            edge[j] += sums[0][stop] - sums[0][start]
            start = stop
        return
    for j in range(count):
        stop = max(0, min(length, bounds[j + 1] + shift))
        for c in range(border):
            total = sums[c][stop] - sums[c][start]
            edge[c] += total
            if basis == 2:
                edge[border + c] += (regimes.moments[c][stop] - regimes.moments[c][start]
                                     - (centre(bounds, j) + shift + regimes.design.leads[c]) * total)
        start, edge = stop, edge + basis * border


cdef void add_own_overlap(Regimes regimes, int i, int j, int k, int stride, double* band) noexcept nogil:
    """add_overlap for a design with columns of its own."""
    cdef const int* bounds = regimes.bounds
    cdef int basis = regimes.design.basis, a, b
    cdef int start = max(bounds[i], bounds[j] - k), stop = min(bounds[i + 1], bounds[j + 1] - k)
    cdef size_t row, column
    cdef const double* sums
    cdef double block[MOST_BASIS * MOST_BASIS]
    if stop <= start:
        return
    for a in range(basis * basis):
        sums = regimes.design.own_sums + (<size_t>k * basis * basis + a) * (regimes.design.length + 1)
        block[a] = sums[stop] - sums[start]
    if regimes.design.sloped:
        for a in range(2):
            block[2 * a + 1] -= centre(bounds, j) * block[2 * a]
        for b in range(2):
            block[2 + b] -= centre(bounds, i) * block[b]
    for a in range(basis):
        for b in range(basis):
            row, column = j * basis + b, i * basis + a
            if row >= column:
                band[row * stride + row - column] += block[a * basis + b]
            if row <= column and k:
                band[column * stride + column - row] += block[a * basis + b]


cdef void add_own_window(Regimes regimes, int j, int k, double* edge) noexcept nogil:
    """One regime's add_windows at the shifts k and -k, for a design with columns of its own."""
    cdef int border = regimes.design.border, size = regimes.design.basis * border, c
    cdef const double* sums
    for c in range(size):
        sums = regimes.design.cross_sums + (<size_t>k * size + c) * (regimes.design.length + 1)
        edge[c] = sums[regimes.bounds[j + 1]] - sums[regimes.bounds[j]]
    for c in range(border if regimes.design.sloped else 0):
        edge[border + c] -= centre(regimes.bounds, j) * edge[c]
