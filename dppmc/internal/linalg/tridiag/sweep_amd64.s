//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// sweepAVX2 is sweepPortable on all sixteen lanes, as four vectors.

#define PROBE  DI
#define ROW    SI
#define COUNT  CX
#define TABLES DX

#define DIAGONAL    Y12
#define OFF_SQUARED Y13
#define PIVOT       Y14
#define TEMP        Y15

// Each of low and high counts the negative pivots of two lanes.
#define EACH_VECTOR(op) \
	op(0, Y0, Y1, Y2, R8, R9); \
	op(32, Y3, Y4, Y5, R10, R11); \
	op(64, Y6, Y7, Y8, R12, R13); \
	op(96, Y9, Y10, Y11, R14, BX)

#define START(at, inverse, slope, bend, low, high) \
	VXORPD  inverse, inverse, inverse; \
	VXORPD  slope, slope, slope; \
	VXORPD  bend, bend, bend; \
	XORQ    low, low; \
	XORQ    high, high; \
	VMOVUPD bend, (probe_g+at)(PROBE); \
	VMOVUPD bend, (probe_h+at)(PROBE)

// Adds the latest pivot's terms to g and h. It finds in slope and bend those of
// the pivot before, times the carry.
#define ADD_TERMS(at, inverse, slope, bend) \
	VFMSUB213PD inverse, inverse, slope; \
	VMULPD      inverse, bend, bend; \
	VADDPD      (probe_g+at)(PROBE), slope, TEMP; \
	VMOVUPD     TEMP, (probe_g+at)(PROBE); \
	VADDPD      (probe_h+at)(PROBE), bend, TEMP; \
	VFMADD231PD slope, slope, bend; \
	VADDPD      bend, TEMP, TEMP; \
	VMOVUPD     TEMP, (probe_h+at)(PROBE)

// A row's terms are added in the next row's turn, so that nothing queues up
// behind a division.
#define ADVANCE(at, inverse, slope, bend, low, high) \
	VSUBPD       (probe_shift+at)(PROBE), DIAGONAL, PIVOT; \
	VFNMADD231PD OFF_SQUARED, inverse, PIVOT; \
	ADD_TERMS(at, inverse, slope, bend); \
	VMULPD       OFF_SQUARED, inverse, TEMP; \
	VMOVUPD      sweepTables_ones(TABLES), inverse; \
	VDIVPD       PIVOT, inverse, inverse; \
	VMULPD       TEMP, slope, slope; \
	VMULPD       TEMP, bend, bend; \
	VMOVMSKPD    PIVOT, AX; \
	ADDQ         sweepTables_low(TABLES)(AX*8), low; \
	ADDQ         sweepTables_high(TABLES)(AX*8), high

#define STORE_COUNTS(at, pair) \
	MOVL pair, AX; \
	SHRQ $32, pair; \
	MOVQ AX, (probe_below+at)(PROBE); \
	MOVQ pair, (probe_below+at+8)(PROBE)

#define FINISH(at, inverse, slope, bend, low, high) \
	ADD_TERMS(at, inverse, slope, bend); \
	STORE_COUNTS(at, low); \
	STORE_COUNTS(at+16, high)

TEXT ·sweepAVX2(SB), NOSPLIT, $0-40
	MOVQ p+0(FP), PROBE
	MOVQ rows_base+8(FP), ROW
	MOVQ rows_len+16(FP), COUNT
	MOVQ tables+32(FP), TABLES
	EACH_VECTOR(START)

// There is at least one row.
next:
	VBROADCASTSD row_diagonal(ROW), DIAGONAL
	VBROADCASTSD row_offSquared(ROW), OFF_SQUARED
	EACH_VECTOR(ADVANCE)
	ADDQ         $row__size, ROW
	DECQ         COUNT
	JG           next
	EACH_VECTOR(FINISH)
	VZEROUPPER
	RET
