// NEON instructions on pairs of float64s that Go's assembler lacks, or cannot
// give computed registers. They take register numbers, in Go's order: d = n op m.

#define ENCODE(code, m, n, d) WORD $((code) | ((m)<<16) | ((n)<<5) | (d))

#define FADD_2D(m, n, d) ENCODE(0x4e60d400, m, n, d)
#define FSUB_2D(m, n, d) ENCODE(0x4ee0d400, m, n, d)
#define FMUL_2D(m, n, d) ENCODE(0x6e60dc00, m, n, d)
#define FDIV_2D(m, n, d) ENCODE(0x6e60fc00, m, n, d)

// d = (n[0] + n[1], m[0] + m[1])
#define FADDP_2D(m, n, d) ENCODE(0x6e60d400, m, n, d)

// d += n·m and d −= n·m
#define FMLA_2D(m, n, d) ENCODE(0x4e60cc00, m, n, d)
#define FMLS_2D(m, n, d) ENCODE(0x4ee0cc00, m, n, d)

// d += n·m[0]
#define FMLA_LANE0(m, n, d) ENCODE(0x4fc01000, m, n, d)

// Prefetches the address Rn + Rm to the second-level cache.
#define PREFETCH_L2(n, m) ENCODE(0xf8a06800, m, n, 2)

#define ZERO(v) VMOVI $0, v.B16
