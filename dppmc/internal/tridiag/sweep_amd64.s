//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// sweepAVX2 is sweepPortable on all sixteen lanes, as four vectors.

#define PROBE DI
#define ROW   SI
#define COUNT CX

#define ONE       0(DX)
#define MINUS_ONE 32(DX)
#define MIN_PIVOT 64(DX)

#define DIAGONAL    Y12
#define OFF_SQUARED Y13
#define SIGN_BIT    Y14
#define TEMP        Y15

#define START(at, carry, slope, bend) \
	VXORPD  carry, carry, carry; \
	VMOVUPD MINUS_ONE, slope; \
	VXORPD  bend, bend, bend; \
	VMOVUPD carry, (probe_signs+at)(PROBE); \
	VMOVUPD carry, (probe_g+at)(PROBE); \
	VMOVUPD carry, (probe_h+at)(PROBE)

#define ACCUMULATE(value, field) \
	VADDPD  (field)(PROBE), value, TEMP; \
	VMOVUPD TEMP, (field)(PROBE)

// Turns carry into the inverse of the pivot, as sign/max(|pivot|, minPivot).
#define INVERT(at, carry) \
	VSUBPD  (probe_shift+at)(PROBE), DIAGONAL, TEMP; \
	VSUBPD  carry, TEMP, carry; \
	VANDPD  carry, SIGN_BIT, TEMP; \
	VANDNPD carry, SIGN_BIT, carry; \
	VORPD   ONE, TEMP, TEMP; \
	VMAXPD  MIN_PIVOT, carry, carry; \
	VDIVPD  carry, TEMP, carry; \
	ACCUMULATE(TEMP, probe_signs+at)

// Midway, slope holds g and bend holds h.
#define UPDATE(at, carry, slope, bend) \
	VMULPD      carry, slope, slope; \
	VMULPD      carry, bend, bend; \
	VMULPD      OFF_SQUARED, carry, carry; \
	VFMADD231PD slope, slope, bend; \
	ACCUMULATE(slope, probe_g+at); \
	ACCUMULATE(bend, probe_h+at); \
	VFMADD231PD slope, slope, bend; \
	VMULPD      carry, bend, bend; \
	VFMSUB213PD ONE, carry, slope

TEXT ·sweepAVX2(SB), NOSPLIT, $0-40
	MOVQ    p+0(FP), PROBE
	MOVQ    rows_base+8(FP), ROW
	MOVQ    rows_len+16(FP), COUNT
	MOVQ    constants+32(FP), DX
	VMOVUPD ONE, SIGN_BIT
	VXORPD  MINUS_ONE, SIGN_BIT, SIGN_BIT
	START(0, Y0, Y1, Y2)
	START(32, Y3, Y4, Y5)
	START(64, Y6, Y7, Y8)
	START(96, Y9, Y10, Y11)

// There is at least one row.
next:
	VBROADCASTSD row_diagonal(ROW), DIAGONAL
	VBROADCASTSD row_offSquared(ROW), OFF_SQUARED
	INVERT(0, Y0)
	INVERT(32, Y3)
	INVERT(64, Y6)
	INVERT(96, Y9)
	UPDATE(0, Y0, Y1, Y2)
	UPDATE(32, Y3, Y4, Y5)
	UPDATE(64, Y6, Y7, Y8)
	UPDATE(96, Y9, Y10, Y11)
	ADDQ         $row__size, ROW
	DECQ         COUNT
	JG           next
	VZEROUPPER
	RET
