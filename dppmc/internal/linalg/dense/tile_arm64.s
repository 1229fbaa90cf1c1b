//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

// tileSIMD computes what tile_amd64.s describes, in the same order, on 4 rows by
// 12 columns. V0–V23 hold the sums, V24–V29 a row of b, and V30 and V31 entries of a.

#define BASE   R0
#define STARTS R1
#define COUNT  R2
#define COLUMN R3
#define PANEL  R4
#define STEP   R5
#define ROW0   R6
#define ROW1   R7
#define ROW2   R8
#define ROW3   R9
#define NEXT0  R10
#define NEXT1  R11

#define PANEL_ROW 192

// s is the number of a row's first sum, and t that of its temporary.
#define EACH_ROW(op) \
	op(0, ROW0, 0, 30, F30, V0, V1, V2, V3, V4, V5); \
	op(1, ROW1, 6, 31, F31, V6, V7, V8, V9, V10, V11); \
	op(2, ROW2, 12, 30, F30, V12, V13, V14, V15, V16, V17); \
	op(3, ROW3, 18, 31, F31, V18, V19, V20, V21, V22, V23)

#define LOCATE(i, row) \
	MOVD (i*8)(STARTS), row; \
	ADD  row<<3, BASE, row

#define LOAD_TWELVE(at, from) \
	FLDPQ (at)(from), (F24, F25); \
	FLDPQ (at+32)(from), (F26, F27); \
	FLDPQ (at+64)(from), (F28, F29)

#define PREFETCH(i, row, s, t, ft, s0, s1, s2, s3, s4, s5) \
	LOCATE(i, row); \
	PRFM (row), PSTL1KEEP; \
	PRFM 88(row), PSTL1KEEP

#define BEGIN(i, row, s, t, ft, s0, s1, s2, s3, s4, s5) \
	LOCATE(i, row); \
	ZERO(s0); ZERO(s1); ZERO(s2); ZERO(s3); ZERO(s4); ZERO(s5)

// Adds the row of b, times an entry of a, to a row's sums.
#define ACCUMULATE(i, row, s, t, ft, s0, s1, s2, s3, s4, s5) \
	FMOVD (row)(COLUMN), ft; \
	FMLA_LANE0(t, 24, s); \
	FMLA_LANE0(t, 25, s+1); \
	FMLA_LANE0(t, 26, s+2); \
	FMLA_LANE0(t, 27, s+3); \
	FMLA_LANE0(t, 28, s+4); \
	FMLA_LANE0(t, 29, s+5)

#define ADVANCE(ahead) \
	LOAD_TWELVE(ahead*PANEL_ROW, PANEL); \
	EACH_ROW(ACCUMULATE); \
	ADD STEP, COLUMN

// Sets a row's sums to V24–V29 op the sums.
#define APPLY(op, s) \
	op(s, 24, s); op(s+1, 25, s+1); op(s+2, 26, s+2); \
	op(s+3, 27, s+3); op(s+4, 28, s+4); op(s+5, 29, s+5)

#define SCALE(i, row, s, t, ft, s0, s1, s2, s3, s4, s5) \
	LOAD_TWELVE(i*PANEL_ROW, PANEL); \
	APPLY(FMUL_2D, s)

#define FIND(i, row, s, t, ft, s0, s1, s2, s3, s4, s5) LOCATE(i, row)

#define ADD_TO(i, row, s, t, ft, s0, s1, s2, s3, s4, s5) \
	LOAD_TWELVE(0, row); \
	APPLY(FADD_2D, s)

#define TAKE_FROM(i, row, s, t, ft, s0, s1, s2, s3, s4, s5) \
	LOAD_TWELVE(0, row); \
	APPLY(FSUB_2D, s)

#define STORE(i, row, s, t, ft, s0, s1, s2, s3, s4, s5) \
	VST1.P [s0.D2, s1.D2, s2.D2, s3.D2], 64(row); \
	VST1   [s4.D2, s5.D2], (row); \
	SUBS   $1, COUNT; \
	BEQ    done

TEXT ·tileSIMD(SB), NOSPLIT, $0-96
	MOVD c+8(FP), BASE
	MOVD cStart+16(FP), STARTS
	EACH_ROW(PREFETCH)
	MOVD a+32(FP), BASE
	MOVD aStart+40(FP), STARTS
	EACH_ROW(BEGIN)
	MOVD next+88(FP), STARTS
	LOCATE(0, NEXT0)
	LOCATE(1, NEXT1)
	MOVD aOffset+48(FP), COLUMN
	MOVD aStep+56(FP), STEP
	LSL  $3, COLUMN
	LSL  $3, STEP
	MOVD b+64(FP), PANEL
	MOVD k+72(FP), COUNT
	SUBS $4, COUNT
	BLT  rest

	PCALIGN $32
fours:
	PREFETCH_L2(10, 3) // NEXT0 + COLUMN
	PREFETCH_L2(11, 3) // NEXT1 + COLUMN
	ADVANCE(0)
	ADVANCE(1)
	ADVANCE(2)
	ADVANCE(3)
	ADD  $(4*PANEL_ROW), PANEL
	SUBS $4, COUNT
	BGE  fours

rest:
	ADDS $4, COUNT
	BEQ  scale

ones:
	ADVANCE(0)
	ADD  $PANEL_ROW, PANEL
	SUBS $1, COUNT
	BNE  ones

scale:
	MOVD factor+80(FP), PANEL
	CBZ  PANEL, combine
	EACH_ROW(SCALE)

combine:
	MOVD c+8(FP), BASE
	MOVD cStart+16(FP), STARTS
	EACH_ROW(FIND)
	MOVD mode+0(FP), COUNT
	CMP  $const_Add, COUNT
	BLT  store
	BGT  subtract
	EACH_ROW(ADD_TO)
	B    store

subtract:
	EACH_ROW(TAKE_FROM)

store:
	MOVD rows+24(FP), COUNT
	EACH_ROW(STORE)

done:
	RET
