//go:build !purego

#include "textflag.h"

// DOT leaves in X0 the sum of CX products, of the numbers from SI on and those from DI on.
#define DOT \
	VXORPD Y0, Y0, Y0;          \
	VXORPD Y1, Y1, Y1;          \
	VXORPD Y2, Y2, Y2;          \
	VXORPD Y3, Y3, Y3;          \
by16:                        \
	CMPQ        CX, $16;        \
	JLT         by4;            \
	VMOVUPD     (SI), Y4;       \
	VMOVUPD     32(SI), Y5;     \
	VMOVUPD     64(SI), Y6;     \
	VMOVUPD     96(SI), Y7;     \
	VFMADD231PD (DI), Y4, Y0;   \
	VFMADD231PD 32(DI), Y5, Y1; \
	VFMADD231PD 64(DI), Y6, Y2; \
	VFMADD231PD 96(DI), Y7, Y3; \
	ADDQ        $128, SI;       \
	ADDQ        $128, DI;       \
	SUBQ        $16, CX;        \
	JMP         by16;           \
by4:                         \
	CMPQ        CX, $4;         \
	JLT         fold;           \
	VMOVUPD     (SI), Y4;       \
	VFMADD231PD (DI), Y4, Y0;   \
	ADDQ        $32, SI;        \
	ADDQ        $32, DI;        \
	SUBQ        $4, CX;         \
	JMP         by4;            \
fold:                        \
	VADDPD       Y1, Y0, Y0;    \
	VADDPD       Y3, Y2, Y2;    \
	VADDPD       Y2, Y0, Y0;    \
	VEXTRACTF128 $1, Y0, X1;    \
	VADDPD       X1, X0, X0;    \
	VHADDPD      X0, X0, X0;    \
by1:                         \
	TESTQ       CX, CX;         \
	JZ          summed;         \
	VMOVSD      (SI), X4;       \
	VFMADD231SD (DI), X4, X0;   \
	ADDQ        $8, SI;         \
	ADDQ        $8, DI;         \
	DECQ        CX;             \
	JMP         by1;            \
summed:

// func dotAVX2(x, y []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DI
	DOT
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// func dotsAVX2(dst, x []float64, index []int32, rows []float64, stride int)
TEXT ·dotsAVX2(SB), NOSPLIT, $0-104
	MOVQ dst_base+0(FP), R8
	MOVQ index_base+48(FP), R9
	MOVQ index_len+56(FP), R10
	MOVQ rows_base+72(FP), R11
	MOVQ stride+96(FP), DX
	SHLQ $3, DX
	XORQ BX, BX

entry:
	CMPQ    BX, R10
	JGE     done
	MOVQ    x_base+24(FP), SI
	MOVQ    x_len+32(FP), CX
	MOVLQSX (R9)(BX*4), DI
	IMULQ   DX, DI
	ADDQ    R11, DI
	DOT
	VMOVSD  X0, (R8)(BX*8)
	INCQ    BX
	JMP     entry

done:
	VZEROUPPER
	RET

#define AXPY(offset, r) \
	VMOVUPD     offset(DI), r;     \
	VFMADD231PD offset(SI), Y0, r; \
	VMOVUPD     r, offset(DI)

// func axpyAVX2(a float64, x, y []float64)
TEXT ·axpyAVX2(SB), NOSPLIT, $0-56
	VBROADCASTSD a+0(FP), Y0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI

by16:
	CMPQ CX, $16
	JLT  by4
	AXPY(0, Y1)
	AXPY(32, Y2)
	AXPY(64, Y3)
	AXPY(96, Y4)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JMP  by16

by4:
	CMPQ CX, $4
	JLT  by1
	AXPY(0, Y1)
	ADDQ $32, SI
	ADDQ $32, DI
	SUBQ $4, CX
	JMP  by4

by1:
	TESTQ       CX, CX
	JZ          done
	VMOVSD      (DI), X1
	VFMADD231SD (SI), X0, X1
	VMOVSD      X1, (DI)
	ADDQ        $8, SI
	ADDQ        $8, DI
	DECQ        CX
	JMP         by1

done:
	VZEROUPPER
	RET

// The lower row y stays in a register from one rotation to the next.
// Y14 and Y15 hold the cosine and the sine.
#define ROTATE(offset, y) \
	VMOVUPD     (offset-128)(DI), Y4; \
	VMULPD      Y15, Y4, Y5;          \
	VMULPD      Y14, Y4, Y4;          \
	VFMADD231PD Y14, y, Y5;           \
	VMOVUPD     Y5, offset(DI);       \
	VFNMADD213PD Y4, Y15, y

// func rotateAVX2(lastRow *float64, chain []Rotation)
TEXT ·rotateAVX2(SB), NOSPLIT, $0-32
	MOVQ    lastRow+0(FP), DI
	MOVQ    chain_base+8(FP), SI
	MOVQ    chain_len+16(FP), CX
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3

next:
	TESTQ        CX, CX
	JZ           done
	VBROADCASTSD (SI), Y14
	VBROADCASTSD 8(SI), Y15
	ROTATE(0, Y0)
	ROTATE(32, Y1)
	ROTATE(64, Y2)
	ROTATE(96, Y3)
	ADDQ         $16, SI
	SUBQ         $128, DI
	DECQ         CX
	JMP          next

done:
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	VZEROUPPER
	RET

// func contrastAVX2(keep, gain float64, a, x, y []float64)
TEXT ·contrastAVX2(SB), NOSPLIT, $0-88
	VBROADCASTSD keep+0(FP), Y14
	VBROADCASTSD gain+8(FP), Y15
	MOVQ         a_base+16(FP), AX
	MOVQ         a_len+24(FP), CX
	MOVQ         x_base+40(FP), SI
	MOVQ         y_base+64(FP), DI
	XORQ         BX, BX

next:
	CMPQ        BX, CX
	JGE         done
	VMOVUPD     (AX)(BX*8), Y0
	VMOVUPD     (SI)(BX*8), Y1
	VMOVUPD     (DI)(BX*8), Y2
	VSUBPD      Y2, Y1, Y3
	VMULPD      Y15, Y3, Y3
	VMULPD      Y15, Y0, Y4
	VFMADD213PD Y3, Y14, Y0
	VFMADD213PD Y4, Y14, Y1
	VFMSUB213PD Y4, Y14, Y2
	VMOVUPD     Y0, (AX)(BX*8)
	VMOVUPD     Y1, (SI)(BX*8)
	VMOVUPD     Y2, (DI)(BX*8)
	ADDQ        $4, BX
	JMP         next

done:
	VZEROUPPER
	RET

// func prefetchLines(start unsafe.Pointer, bytes uintptr)
TEXT ·prefetchLines(SB), NOSPLIT, $0-16
	MOVQ start+0(FP), SI
	MOVQ bytes+8(FP), CX
	ADDQ SI, CX
	ANDQ $-64, SI

next:
	PREFETCHT0 (SI)
	ADDQ       $64, SI
	CMPQ       SI, CX
	JCS        next
	RET

// func prefetchRows(rows []float64, index []int32, stride int)
TEXT ·prefetchRows(SB), NOSPLIT, $0-56
	MOVQ rows_base+0(FP), SI
	MOVQ index_base+24(FP), DI
	MOVQ index_len+32(FP), CX
	MOVQ stride+48(FP), DX
	SHLQ $3, DX

row:
	DECQ    CX
	JLT     done
	MOVLQSX (DI)(CX*4), AX
	IMULQ   DX, AX
	ADDQ    SI, AX
	LEAQ    (AX)(DX*1), BX
	ANDQ    $-64, AX

line:
	PREFETCHT0 (AX)
	ADDQ       $64, AX
	CMPQ       AX, BX
	JCS        line
	JMP        row

done:
	RET
