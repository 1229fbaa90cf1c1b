//go:build !purego

#include "textflag.h"

// Each routine does what the portable function of the same name does.

#define DST   DI
#define SRC   SI
#define COUNT CX
#define AT    AX
#define LIMIT BX

// Jumps to label unless n more elements remain.
#define NEED(n, label) \
	LEAQ n(AT), LIMIT; \
	CMPQ LIMIT, COUNT; \
	JG   label

TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SRC
	MOVQ   x_len+8(FP), COUNT
	MOVQ   y_base+24(FP), DST
	XORQ   AT, AT
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1

eights:
	NEED(8, four)
	VMOVUPD     (SRC)(AT*8), Y2
	VMOVUPD     32(SRC)(AT*8), Y3
	VFMADD231PD (DST)(AT*8), Y2, Y0
	VFMADD231PD 32(DST)(AT*8), Y3, Y1
	MOVQ        LIMIT, AT
	JMP         eights

four:
	NEED(4, reduce)
	VMOVUPD     (SRC)(AT*8), Y2
	VFMADD231PD (DST)(AT*8), Y2, Y0
	MOVQ        LIMIT, AT

reduce:
	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0

ones:
	NEED(1, done)
	VMOVSD      (SRC)(AT*8), X2
	VFMADD231SD (DST)(AT*8), X2, X0
	MOVQ        LIMIT, AT
	JMP         ones

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·addScaledAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DST
	VBROADCASTSD alpha+24(FP), Y0
	MOVQ         x_base+32(FP), SRC
	MOVQ         x_len+40(FP), COUNT
	XORQ         AT, AT

fours:
	NEED(4, ones)
	VMOVUPD     (DST)(AT*8), Y1
	VFMADD231PD (SRC)(AT*8), Y0, Y1
	VMOVUPD     Y1, (DST)(AT*8)
	MOVQ        LIMIT, AT
	JMP         fours

ones:
	NEED(1, done)
	VMOVSD      (DST)(AT*8), X1
	VFMADD231SD (SRC)(AT*8), X0, X1
	VMOVSD      X1, (DST)(AT*8)
	MOVQ        LIMIT, AT
	JMP         ones

done:
	VZEROUPPER
	RET

#define FACTOR R8
#define ROWS   R9

TEXT ·outerAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DST
	MOVQ x_base+24(FP), FACTOR
	MOVQ x_len+32(FP), ROWS
	MOVQ y_base+48(FP), SRC
	MOVQ y_len+56(FP), COUNT

row:
	DECQ         ROWS
	JL           done
	VBROADCASTSD (FACTOR), Y0
	XORQ         AT, AT

fours:
	NEED(4, ones)
	VMULPD  (SRC)(AT*8), Y0, Y1
	VMOVUPD Y1, (DST)(AT*8)
	MOVQ    LIMIT, AT
	JMP     fours

ones:
	NEED(1, next)
	VMULSD (SRC)(AT*8), X0, X1
	VMOVSD X1, (DST)(AT*8)
	MOVQ   LIMIT, AT
	JMP    ones

next:
	ADDQ $8, FACTOR
	LEAQ (DST)(COUNT*8), DST
	JMP  row

done:
	VZEROUPPER
	RET

#define INDEX R10
#define END   R11

// The length of x is a multiple of eight. Reflector j starts at the multiple of
// eight at or before j, so every load of x matches an earlier store.
TEXT ·reflectAVX2(SB), NOSPLIT, $0-48
	MOVQ x_base+0(FP), DST
	MOVQ x_len+8(FP), COUNT
	MOVQ vectors_base+24(FP), SRC
	MOVQ vectors_len+32(FP), END
	LEAQ (SRC)(END*8), END
	XORQ INDEX, INDEX

reflector:
	CMPQ   SRC, END
	JAE    done
	MOVQ   INDEX, LIMIT
	ANDQ   $-8, LIMIT
	MOVQ   LIMIT, AT
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1

dot:
	VMOVUPD     (SRC)(AT*8), Y2
	VMOVUPD     32(SRC)(AT*8), Y3
	VFMADD231PD (DST)(AT*8), Y2, Y0
	VFMADD231PD 32(DST)(AT*8), Y3, Y1
	ADDQ        $8, AT
	CMPQ        AT, COUNT
	JL          dot
	VADDPD      Y1, Y0, Y0
	VPERM2F128  $1, Y0, Y0, Y1
	VADDPD      Y1, Y0, Y0
	VPERMILPD   $5, Y0, Y1
	VADDPD      Y1, Y0, Y0
	MOVQ        LIMIT, AT

subtract:
	VMOVUPD      (DST)(AT*8), Y2
	VMOVUPD      32(DST)(AT*8), Y3
	VFNMADD231PD (SRC)(AT*8), Y0, Y2
	VFNMADD231PD 32(SRC)(AT*8), Y0, Y3
	VMOVUPD      Y2, (DST)(AT*8)
	VMOVUPD      Y3, 32(DST)(AT*8)
	ADDQ         $8, AT
	CMPQ         AT, COUNT
	JL           subtract
	LEAQ         (SRC)(COUNT*8), SRC
	INCQ         INDEX
	JMP          reflector

done:
	VZEROUPPER
	RET

#define DST_STEP  R8
#define SRC_STEP  R9
#define SRC_LOWER R10

// Four rows only, and cols is a positive multiple of four.
TEXT ·transposeAVX2(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DST
	MOVQ dstStep+8(FP), DST_STEP
	MOVQ src+16(FP), SRC
	MOVQ srcStep+24(FP), SRC_STEP
	MOVQ cols+32(FP), COUNT
	SHLQ $3, DST_STEP
	SHLQ $3, SRC_STEP
	LEAQ (SRC)(SRC_STEP*2), SRC_LOWER

// Two columns a turn: rows 0 and 2 in Y0, rows 1 and 3 in Y1.
pairs:
	VMOVUPD     (SRC), X0
	VMOVUPD     (SRC)(SRC_STEP*1), X1
	VINSERTF128 $1, (SRC_LOWER), Y0, Y0
	VINSERTF128 $1, (SRC_LOWER)(SRC_STEP*1), Y1, Y1
	VUNPCKLPD   Y1, Y0, Y2
	VUNPCKHPD   Y1, Y0, Y3
	VMOVUPD     Y2, (DST)
	VMOVUPD     Y3, (DST)(DST_STEP*1)
	LEAQ        (DST)(DST_STEP*2), DST
	ADDQ        $16, SRC
	ADDQ        $16, SRC_LOWER
	SUBQ        $2, COUNT
	JG          pairs
	VZEROUPPER
	RET
