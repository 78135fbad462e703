//go:build !purego

#include "textflag.h"

// exp(x) = 2ⁿ·exp(r), with n the integer nearest x/ln 2 and exp(r) by its
// Taylor series. Adding 1.5·2⁵² rounds to n and leaves it in the low bits.
DATA expConstants<>+0(SB)/8, $(-700.0) // the lowest argument
DATA expConstants<>+8(SB)/8, $(1.4426950408889634) // 1/ln 2
DATA expConstants<>+16(SB)/8, $(6755399441055744.0) // 1.5·2⁵²
DATA expConstants<>+24(SB)/8, $(0.6931471803691238) // ln 2, high part
DATA expConstants<>+32(SB)/8, $(1.9082149292705877e-10) // ln 2, low part
DATA expConstants<>+40(SB)/8, $(2.08767569878681e-09) // 1/12!
DATA expConstants<>+48(SB)/8, $(2.505210838544172e-08) // 1/11!
DATA expConstants<>+56(SB)/8, $(2.755731922398589e-07) // 1/10!
DATA expConstants<>+64(SB)/8, $(2.7557319223985893e-06) // 1/9!
DATA expConstants<>+72(SB)/8, $(2.48015873015873e-05) // 1/8!
DATA expConstants<>+80(SB)/8, $(0.0001984126984126984) // 1/7!
DATA expConstants<>+88(SB)/8, $(0.001388888888888889) // 1/6!
DATA expConstants<>+96(SB)/8, $(0.008333333333333333) // 1/5!
DATA expConstants<>+104(SB)/8, $(0.041666666666666664) // 1/4!
DATA expConstants<>+112(SB)/8, $(0.16666666666666666) // 1/3!
DATA expConstants<>+120(SB)/8, $(0.5) // 1/2!
DATA expConstants<>+128(SB)/8, $(1.0) // 1/1!
GLOBL expConstants<>(SB), RODATA|NOPTR, $136

// REDUCE loads a vector, and leaves its r in r and its rounded n in n. It starts the series in sum.
#define REDUCE(offset, r, n, sum) \
	VMOVUPD      offset(DI), r;             \
	VSUBPD       Y7, r, r;                  \
	VMAXPD       r, Y8, r;                  \
	VMOVAPD      Y10, n;                    \
	VFMADD231PD  Y9, r, n;                  \
	VSUBPD       Y10, n, sum;               \
	VBROADCASTSD expConstants<>+24(SB), Y4; \
	VFNMADD231PD Y4, sum, r;                \
	VBROADCASTSD expConstants<>+32(SB), Y4; \
	VFNMADD231PD Y4, sum, r;                \
	VBROADCASTSD expConstants<>+40(SB), sum

#define TERM(offset) \
	VBROADCASTSD expConstants<>+offset(SB), Y4; \
	VFMADD213PD  Y4, Y0, Y3

// Each term waits for the one before it, so three series side by side take little longer than one.
#define TERMS(offset) \
	TERM(offset);             \
	VFMADD213PD Y4, Y2, Y11; \
	VFMADD213PD Y4, Y12, Y14

#define SERIES(term) \
	term(48); term(56); term(64); term(72); term(80); term(88); \
	term(96); term(104); term(112); term(120); term(128); term(128)

// FINISH multiplies the series by 2ⁿ, stores it, and adds it to the total.
#define FINISH(offset, n, sum) \
	VPSLLQ  $52, n, n;       \
	VPADDQ  n, sum, sum;     \
	VMOVUPD sum, offset(DI); \
	VADDPD  sum, Y6, Y6

// FOLD reduces the four numbers of y by op, into the lowest of x.
#define FOLD(op, y, x) \
	VEXTRACTF128 $1, y, X14;  \
	op           X14, x, x;   \
	VUNPCKHPD    x, x, X14;   \
	op           X14, x, x

// func expAVX2(x []float64, shift float64) float64
TEXT ·expAVX2(SB), NOSPLIT, $0-40
	VBROADCASTSD shift+24(FP), Y7
	VXORPD       Y6, Y6, Y6
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD expConstants<>+0(SB), Y8
	VBROADCASTSD expConstants<>+8(SB), Y9
	VBROADCASTSD expConstants<>+16(SB), Y10

by12:
	CMPQ CX, $12
	JLT  by4
	REDUCE(0, Y0, Y1, Y3)
	REDUCE(32, Y2, Y5, Y11)
	REDUCE(64, Y12, Y13, Y14)
	SERIES(TERMS)
	FINISH(0, Y1, Y3)
	FINISH(32, Y5, Y11)
	FINISH(64, Y13, Y14)
	ADDQ $96, DI
	SUBQ $12, CX
	JMP  by12

by4:
	CMPQ CX, $4
	JLT  done
	REDUCE(0, Y0, Y1, Y3)
	SERIES(TERM)
	FINISH(0, Y1, Y3)
	ADDQ $32, DI
	SUBQ $4, CX
	JMP  by4

done:
	FOLD(VADDPD, Y6, X6)
	VMOVSD X6, ret+32(FP)
	VZEROUPPER
	RET

// The kernels below take one vector or more. BX counts up to CX.
#define NEXT \
	ADDQ $4, BX; \
	CMPQ BX, CX; \
	JLT  next

// func maxAVX2(x []float64) float64
TEXT ·maxAVX2(SB), NOSPLIT, $0-32
	MOVQ    x_base+0(FP), SI
	MOVQ    x_len+8(FP), CX
	XORQ    BX, BX
	VMOVUPD (SI), Y0

next:
	VMAXPD (SI)(BX*8), Y0, Y0
	NEXT
	FOLD(VMAXPD, Y0, X0)
	VMOVSD X0, ret+24(FP)
	VZEROUPPER
	RET

// func combineAVX2(a float64, x []float64, b float64, y []float64)
TEXT ·combineAVX2(SB), NOSPLIT, $0-64
	VBROADCASTSD a+0(FP), Y0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	VBROADCASTSD b+32(FP), Y1
	MOVQ         y_base+40(FP), DI
	XORQ         BX, BX

next:
	VMULPD      (DI)(BX*8), Y1, Y2
	VFMADD231PD (SI)(BX*8), Y0, Y2
	VMOVUPD     Y2, (DI)(BX*8)
	NEXT
	VZEROUPPER
	RET

// func dampingAVX2(weight, alpha, p []float64, stiffness float64) (distance, ofAlpha, ofP float64)
TEXT ·dampingAVX2(SB), NOSPLIT, $0-104
	MOVQ         weight_base+0(FP), DI
	MOVQ         weight_len+8(FP), CX
	MOVQ         alpha_base+24(FP), AX
	MOVQ         p_base+48(FP), SI
	VBROADCASTSD stiffness+72(FP), Y8
	VBROADCASTSD expConstants<>+128(SB), Y9 // 1
	VXORPD       Y5, Y5, Y5
	VXORPD       Y6, Y6, Y6
	VXORPD       Y7, Y7, Y7
	XORQ         BX, BX

next:
	VMOVUPD     (AX)(BX*8), Y0
	VMOVUPD     (SI)(BX*8), Y1
	VMAXPD      Y0, Y1, Y2
	VMINPD      Y0, Y1, Y3
	VSUBPD      Y3, Y2, Y3
	VADDPD      Y3, Y5, Y5
	VFMADD213PD Y9, Y8, Y2
	VDIVPD      Y2, Y9, Y2
	VMOVUPD     Y2, (DI)(BX*8)
	VFMADD231PD Y2, Y0, Y6
	VFMADD231PD Y2, Y1, Y7
	NEXT
	FOLD(VADDPD, Y5, X5)
	FOLD(VADDPD, Y6, X6)
	FOLD(VADDPD, Y7, X7)
	VMOVSD      X5, distance+80(FP)
	VMOVSD      X6, ofAlpha+88(FP)
	VMOVSD      X7, ofP+96(FP)
	VZEROUPPER
	RET

// func approachAVX2(step, alpha, p []float64, scale float64)
TEXT ·approachAVX2(SB), NOSPLIT, $0-80
	MOVQ         step_base+0(FP), DI
	MOVQ         step_len+8(FP), CX
	MOVQ         alpha_base+24(FP), AX
	MOVQ         p_base+48(FP), SI
	VBROADCASTSD scale+72(FP), Y8
	XORQ         BX, BX

next:
	VMOVUPD     (AX)(BX*8), Y0
	VMOVUPD     (SI)(BX*8), Y1
	VFMSUB213PD Y0, Y8, Y1
	VMULPD      (DI)(BX*8), Y1, Y1
	VADDPD      Y1, Y0, Y0
	VMOVUPD     Y1, (DI)(BX*8)
	VMOVUPD     Y0, (AX)(BX*8)
	NEXT
	VZEROUPPER
	RET
