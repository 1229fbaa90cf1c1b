//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "../dense/neon_arm64.h"

// sweepNEON is sweepPortable on eight lanes from first on, as four vectors.

#define PROBE R0
#define ROW   R1
#define COUNT R2

// Register numbers. V0–V11 hold the state, and V12–V23 the sums.
#define DIAGONAL    24
#define OFF_SQUARED 25
#define ONE         26
#define PIVOT       27
#define RATIO       28

// Only a multiply-add stands between one division and the next.
#define ADVANCE(i, below) \
	FMOVQ (probe_shift+16*i)(PROBE), F27; \
	FSUB_2D(PIVOT, DIAGONAL, PIVOT); \
	FMLS_2D(OFF_SQUARED, INVERSE(i), PIVOT); \
	FMUL_2D(OFF_SQUARED, INVERSE(i), RATIO); \
	FDIV_2D(PIVOT, ONE, INVERSE(i)); \
	VUSRA $63, V27.D2, below.D2; \
	FMUL_2D(INVERSE(i), RATIO, RATIO); \
	FMUL_2D(RATIO, SLOPE(i), SLOPE(i)); \
	FSUB_2D(INVERSE(i), SLOPE(i), SLOPE(i)); \
	FADD_2D(SLOPE(i), G(i), G(i)); \
	FMUL_2D(RATIO, BEND(i), BEND(i)); \
	FADD_2D(BEND(i), H(i), H(i)); \
	FMLA_2D(SLOPE(i), SLOPE(i), BEND(i)); \
	FADD_2D(BEND(i), H(i), H(i))

#define INVERSE(i) (i)
#define SLOPE(i)   (4+i)
#define BEND(i)    (8+i)
#define G(i)       (16+i)
#define H(i)       (20+i)

#define ZERO_FOUR(a, b, c, d) ZERO(a); ZERO(b); ZERO(c); ZERO(d)

#define STORE_FOUR(a, b, c, d, field) \
	FSTPQ (a, b), field(PROBE); \
	FSTPQ (c, d), (field+32)(PROBE)

TEXT ·sweepNEON(SB), NOSPLIT, $0-40
	MOVD  p+0(FP), PROBE
	MOVD  first+32(FP), COUNT
	ADD   COUNT<<3, PROBE
	MOVD  rows_base+8(FP), ROW
	MOVD  rows_len+16(FP), COUNT
	FMOVD $1.0, F26
	VDUP  V26.D[0], V26.D2
	ZERO_FOUR(V0, V1, V2, V3)
	ZERO_FOUR(V4, V5, V6, V7)
	ZERO_FOUR(V8, V9, V10, V11)
	ZERO_FOUR(V12, V13, V14, V15)
	ZERO_FOUR(V16, V17, V18, V19)
	ZERO_FOUR(V20, V21, V22, V23)

// There is at least one row.
next:
	VLD2R.P 16(ROW), [V24.D2, V25.D2]
	ADVANCE(0, V12)
	ADVANCE(1, V13)
	ADVANCE(2, V14)
	ADVANCE(3, V15)
	SUBS    $1, COUNT
	BGT     next
	STORE_FOUR(F12, F13, F14, F15, probe_below)
	STORE_FOUR(F16, F17, F18, F19, probe_g)
	STORE_FOUR(F20, F21, F22, F23, probe_h)
	RET
