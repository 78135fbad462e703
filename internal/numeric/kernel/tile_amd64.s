//go:build !purego

#include "textflag.h"

// These kernels hold their block of the product in registers, and add it to c at
// the end. They sum in the same order, so they give the same bits. SI is the
// column of a, BX the row of b, DI the row of c.

#define CLEAR(xor, s0, s1, s2) \
	xor s0, s0, s0; \
	xor s1, s1, s1; \
	xor s2, s2, s2

#define ROW(entry, w, b0, b1, b2, s0, s1, s2) \
	VBROADCASTSD entry, w;  \
	VFMADD231PD  b0, w, s0; \
	VFMADD231PD  b1, w, s1; \
	VFMADD231PD  b2, w, s2

#define FLUSH(size, s0, s1, s2) \
	VADDPD  (DI), s0, s0;         \
	VADDPD  size(DI), s1, s1;     \
	VADDPD  (2*size)(DI), s2, s2; \
	VMOVUPD s0, (DI);             \
	VMOVUPD s1, size(DI);         \
	VMOVUPD s2, (2*size)(DI);     \
	ADDQ    DX, DI

// EXPECT asks for the row of c at AX, which FLUSH will need.
#define EXPECT \
	PREFETCHT0 (AX);   \
	PREFETCHT0 88(AX); \
	ADDQ       DX, AX

// QUARTER takes one column of a. It also asks for an entry 8 to 11 rows on, which the tile below will need.
#define QUARTER(ahead) \
	VMOVUPD    (BX), Y12;                              \
	VMOVUPD    32(BX), Y13;                            \
	VMOVUPD    64(BX), Y14;                            \
	ROW((SI), Y15, Y12, Y13, Y14, Y0, Y1, Y2);         \
	ROW((SI)(R8*1), Y15, Y12, Y13, Y14, Y3, Y4, Y5);   \
	ROW((SI)(R8*2), Y15, Y12, Y13, Y14, Y6, Y7, Y8);   \
	ROW((SI)(R10*1), Y15, Y12, Y13, Y14, Y9, Y10, Y11); \
	PREFETCHT0 ahead;                                  \
	ADDQ       R9, SI;                                 \
	ADDQ       $192, BX

// func quarterTileAVX2(depth int, a *float64, aRow, aCol int, b, c *float64, cRow int)
TEXT ·quarterTileAVX2(SB), NOSPLIT, $0-56
	MOVQ depth+0(FP), CX
	MOVQ a+8(FP), SI
	MOVQ aRow+16(FP), R8
	MOVQ aCol+24(FP), R9
	MOVQ b+32(FP), BX
	MOVQ c+40(FP), DI
	MOVQ cRow+48(FP), DX
	SHLQ $3, R8
	SHLQ $3, R9
	SHLQ $3, DX
	LEAQ (R8)(R8*2), R10
	CLEAR(VXORPD, Y0, Y1, Y2)
	CLEAR(VXORPD, Y3, Y4, Y5)
	CLEAR(VXORPD, Y6, Y7, Y8)
	CLEAR(VXORPD, Y9, Y10, Y11)
	MOVQ DI, AX
	EXPECT
	EXPECT
	EXPECT
	EXPECT
	LEAQ (R8)(R8*8), R11
	LEAQ (R11)(R8*1), R12
	LEAQ (R12)(R8*1), R13

by4:
	CMPQ CX, $4
	JLT  by1
	QUARTER((SI)(R8*8))
	QUARTER((SI)(R11*1))
	QUARTER((SI)(R12*1))
	QUARTER((SI)(R13*1))
	SUBQ $4, CX
	JMP  by4

by1:
	TESTQ CX, CX
	JZ    done
	QUARTER((SI)(R8*8))
	DECQ  CX
	JMP   by1

done:
	FLUSH(32, Y0, Y1, Y2)
	FLUSH(32, Y3, Y4, Y5)
	FLUSH(32, Y6, Y7, Y8)
	FLUSH(32, Y9, Y10, Y11)
	VZEROUPPER
	RET

#define SLIVER(entry, s) \
	VBROADCASTSD entry, Y15; \
	VFMADD231PD  Y12, Y15, s

#define FLUSHSLIVER(s) \
	VADDPD  (DI), s, s; \
	VMOVUPD s, (DI);    \
	ADDQ    DX, DI

// func sliverAVX2(depth int, a *float64, aRow, aCol int, b, c *float64, cRow int)
TEXT ·sliverAVX2(SB), NOSPLIT, $0-56
	MOVQ depth+0(FP), CX
	MOVQ a+8(FP), SI
	MOVQ aRow+16(FP), R8
	MOVQ aCol+24(FP), R9
	MOVQ b+32(FP), BX
	MOVQ c+40(FP), DI
	MOVQ cRow+48(FP), DX
	SHLQ $3, R8
	SHLQ $3, R9
	SHLQ $3, DX
	LEAQ (R8)(R8*2), R10
	LEAQ (SI)(R8*4), R11
	CLEAR(VXORPD, Y0, Y1, Y2)
	CLEAR(VXORPD, Y3, Y4, Y5)
	CLEAR(VXORPD, Y6, Y7, Y8)

next:
	VMOVUPD (BX), Y12
	SLIVER((SI), Y0)
	SLIVER((SI)(R8*1), Y1)
	SLIVER((SI)(R8*2), Y2)
	SLIVER((SI)(R10*1), Y3)
	SLIVER((R11), Y4)
	SLIVER((R11)(R8*1), Y5)
	SLIVER((R11)(R8*2), Y6)
	SLIVER((R11)(R10*1), Y7)
	ADDQ    R9, SI
	ADDQ    R9, R11
	ADDQ    $192, BX
	DECQ    CX
	JNZ     next

	FLUSHSLIVER(Y0)
	FLUSHSLIVER(Y1)
	FLUSHSLIVER(Y2)
	FLUSHSLIVER(Y3)
	FLUSHSLIVER(Y4)
	FLUSHSLIVER(Y5)
	FLUSHSLIVER(Y6)
	FLUSHSLIVER(Y7)
	VZEROUPPER
	RET

// func tileAVX512(depth int, a *float64, aRow, aCol int, b, c *float64, cRow int)
TEXT ·tileAVX512(SB), NOSPLIT, $0-56
	MOVQ depth+0(FP), CX
	MOVQ a+8(FP), SI
	MOVQ aRow+16(FP), R8
	MOVQ aCol+24(FP), R9
	MOVQ b+32(FP), BX
	MOVQ c+40(FP), DI
	MOVQ cRow+48(FP), DX
	SHLQ $3, R8
	SHLQ $3, R9
	SHLQ $3, DX
	LEAQ (R8)(R8*2), R10
	LEAQ (SI)(R8*4), R11
	CLEAR(VPXORQ, Z0, Z1, Z2)
	CLEAR(VPXORQ, Z3, Z4, Z5)
	CLEAR(VPXORQ, Z6, Z7, Z8)
	CLEAR(VPXORQ, Z9, Z10, Z11)
	CLEAR(VPXORQ, Z12, Z13, Z14)
	CLEAR(VPXORQ, Z15, Z16, Z17)
	CLEAR(VPXORQ, Z18, Z19, Z20)
	CLEAR(VPXORQ, Z21, Z22, Z23)

next:
	VMOVUPD (BX), Z24
	VMOVUPD 64(BX), Z25
	VMOVUPD 128(BX), Z26
	ROW((SI), Z27, Z24, Z25, Z26, Z0, Z1, Z2)
	ROW((SI)(R8*1), Z27, Z24, Z25, Z26, Z3, Z4, Z5)
	ROW((SI)(R8*2), Z27, Z24, Z25, Z26, Z6, Z7, Z8)
	ROW((SI)(R10*1), Z27, Z24, Z25, Z26, Z9, Z10, Z11)
	ROW((R11), Z27, Z24, Z25, Z26, Z12, Z13, Z14)
	ROW((R11)(R8*1), Z27, Z24, Z25, Z26, Z15, Z16, Z17)
	ROW((R11)(R8*2), Z27, Z24, Z25, Z26, Z18, Z19, Z20)
	ROW((R11)(R10*1), Z27, Z24, Z25, Z26, Z21, Z22, Z23)
	ADDQ R9, SI
	ADDQ R9, R11
	ADDQ $192, BX
	DECQ CX
	JNZ  next

	FLUSH(64, Z0, Z1, Z2)
	FLUSH(64, Z3, Z4, Z5)
	FLUSH(64, Z6, Z7, Z8)
	FLUSH(64, Z9, Z10, Z11)
	FLUSH(64, Z12, Z13, Z14)
	FLUSH(64, Z15, Z16, Z17)
	FLUSH(64, Z18, Z19, Z20)
	FLUSH(64, Z21, Z22, Z23)
	VZEROUPPER
	RET
