//go:build !purego

#include "textflag.h"

// These kernels keep a strip of dst, or of src, in registers while they run through the
// entries. DI is the strip of dst, CX the columns left, SI the same strip of
// row 0, R8 the weights, R9 the indices, R10 their count, DX the stride.

// ENTRY points AX at the row of entry BX, and spreads its weight over w.
#define ENTRY(w) \
	MOVLQSX      (R9)(BX*4), AX; \
	IMULQ        DX, AX;         \
	ADDQ         SI, AX;         \
	VBROADCASTSD (R8)(BX*8), w

#define NEXT(label) \
	INCQ BX;      \
	CMPQ BX, R10; \
	JLT  label

#define ADVANCE(columns) \
	ADDQ $(8*columns), DI; \
	ADDQ $(8*columns), SI; \
	SUBQ $columns, CX

#define LOAD4(size, a, b, c, d) \
	VMOVUPD (DI), a;         \
	VMOVUPD size(DI), b;     \
	VMOVUPD (2*size)(DI), c; \
	VMOVUPD (3*size)(DI), d

#define ADD4(size, w, a, b, c, d) \
	VFMADD231PD (AX), w, a;         \
	VFMADD231PD size(AX), w, b;     \
	VFMADD231PD (2*size)(AX), w, c; \
	VFMADD231PD (3*size)(AX), w, d

#define STORE4(size, a, b, c, d) \
	VMOVUPD a, (DI);         \
	VMOVUPD b, size(DI);     \
	VMOVUPD c, (2*size)(DI); \
	VMOVUPD d, (3*size)(DI)

// func gatherAVX2(dst, weights []float64, index []int32, rows []float64, stride int)
TEXT ·gatherAVX2(SB), NOSPLIT, $0-104
	MOVQ  dst_base+0(FP), DI
	MOVQ  dst_len+8(FP), CX
	MOVQ  weights_base+24(FP), R8
	MOVQ  index_base+48(FP), R9
	MOVQ  index_len+56(FP), R10
	MOVQ  rows_base+72(FP), SI
	MOVQ  stride+96(FP), DX
	SHLQ  $3, DX
	TESTQ R10, R10
	JZ    done

	// A pass takes up to 32 columns, R11 of them, and never leaves fewer than a vector's worth for the next.
	// Its vectors may overlap. Those that share a column compute the same number for it.
pass:
	CMPQ    CX, $4
	JLT     by1
	MOVQ    CX, R11
	CMPQ    CX, $32
	JLE     chosen
	MOVQ    $32, R11
	MOVQ    $28, AX
	CMPQ    CX, $36
	CMOVQLT AX, R11

chosen:
	XORQ BX, BX
	CMPQ R11, $16
	JLE  narrow

	// Four vectors start at the first column, and four end at the last.
	LEAQ -16(R11), R12
	SHLQ $3, R12
	LOAD4(32, Y0, Y1, Y2, Y3)
	ADDQ R12, DI
	LOAD4(32, Y4, Y5, Y6, Y7)

wideEntry:
	ENTRY(Y8)
	ADD4(32, Y8, Y0, Y1, Y2, Y3)
	ADDQ R12, AX
	ADD4(32, Y8, Y4, Y5, Y6, Y7)
	NEXT(wideEntry)
	STORE4(32, Y4, Y5, Y6, Y7)
	SUBQ R12, DI
	STORE4(32, Y0, Y1, Y2, Y3)
	JMP  passed

	// The vectors start at the bytes 0, R12, R13 and R14. The last ends at the last column, and none lies beyond it.
narrow:
	LEAQ    -4(R11), R14
	SHLQ    $3, R14
	MOVQ    $32, R12
	CMPQ    R14, R12
	CMOVQLT R14, R12
	MOVQ    $64, R13
	CMPQ    R14, R13
	CMOVQLT R14, R13
	VMOVUPD (DI), Y0
	VMOVUPD (DI)(R12*1), Y1
	VMOVUPD (DI)(R13*1), Y2
	VMOVUPD (DI)(R14*1), Y3

narrowEntry:
	ENTRY(Y8)
	VFMADD231PD (AX), Y8, Y0
	VFMADD231PD (AX)(R12*1), Y8, Y1
	VFMADD231PD (AX)(R13*1), Y8, Y2
	VFMADD231PD (AX)(R14*1), Y8, Y3
	NEXT(narrowEntry)
	VMOVUPD     Y0, (DI)
	VMOVUPD     Y1, (DI)(R12*1)
	VMOVUPD     Y2, (DI)(R13*1)
	VMOVUPD     Y3, (DI)(R14*1)

passed:
	LEAQ (DI)(R11*8), DI
	LEAQ (SI)(R11*8), SI
	SUBQ R11, CX
	JMP  pass

by1:
	TESTQ  CX, CX
	JZ     done
	VMOVSD (DI), X0
	XORQ   BX, BX

entry1:
	ENTRY(Y8)
	VFMADD231SD (AX), X8, X0
	NEXT(entry1)
	VMOVSD      X0, (DI)
	ADVANCE(1)
	JMP         by1

done:
	VZEROUPPER
	RET

// func gatherAVX512(dst, weights []float64, index []int32, rows []float64, stride int)
TEXT ·gatherAVX512(SB), NOSPLIT, $0-104
	MOVQ  dst_base+0(FP), DI
	MOVQ  dst_len+8(FP), CX
	MOVQ  weights_base+24(FP), R8
	MOVQ  index_base+48(FP), R9
	MOVQ  index_len+56(FP), R10
	MOVQ  rows_base+72(FP), SI
	MOVQ  stride+96(FP), DX
	SHLQ  $3, DX
	TESTQ R10, R10
	JZ    done

by32:
	CMPQ CX, $32
	JLT  rest
	LOAD4(64, Z0, Z1, Z2, Z3)
	XORQ BX, BX

entry32:
	ENTRY(Z8)
	ADD4(64, Z8, Z0, Z1, Z2, Z3)
	NEXT(entry32)
	STORE4(64, Z0, Z1, Z2, Z3)
	ADVANCE(32)
	JMP by32

	// One masked pass takes the last 1 to 31 columns.
rest:
	TESTQ     CX, CX
	JZ        done
	MOVQ      $1, AX
	SHLQ      CX, AX
	DECQ      AX
	KMOVW     AX, K1
	SHRQ      $8, AX
	KMOVW     AX, K2
	SHRQ      $8, AX
	KMOVW     AX, K3
	SHRQ      $8, AX
	KMOVW     AX, K4
	VMOVUPD.Z (DI), K1, Z0
	VMOVUPD.Z 64(DI), K2, Z1
	VMOVUPD.Z 128(DI), K3, Z2
	VMOVUPD.Z 192(DI), K4, Z3
	XORQ      BX, BX

entryRest:
	ENTRY(Z8)
	VFMADD231PD (AX), Z8, K1, Z0
	VFMADD231PD 64(AX), Z8, K2, Z1
	VFMADD231PD 128(AX), Z8, K3, Z2
	VFMADD231PD 192(AX), Z8, K4, Z3
	NEXT(entryRest)
	VMOVUPD     Z0, K1, (DI)
	VMOVUPD     Z1, K2, 64(DI)
	VMOVUPD     Z2, K3, 128(DI)
	VMOVUPD     Z3, K4, 192(DI)

done:
	VZEROUPPER
	RET

// SCATTER adds the weight in Y8 times a vector of the strip to the row at AX.
#define SCATTER(offset, y) \
	VMOVUPD     offset(AX), Y10; \
	VFMADD231PD y, Y8, Y10;      \
	VMOVUPD     Y10, offset(AX)

#define SCATTER4(a, b, c, d) \
	SCATTER(0, a);  \
	SCATTER(32, b); \
	SCATTER(64, c); \
	SCATTER(96, d)

// func scatterAVX2(src, weights []float64, index []int32, rows []float64, stride int, scale float64)
TEXT ·scatterAVX2(SB), NOSPLIT, $0-112
	MOVQ         src_base+0(FP), DI
	MOVQ         src_len+8(FP), CX
	MOVQ         weights_base+24(FP), R8
	MOVQ         index_base+48(FP), R9
	MOVQ         index_len+56(FP), R10
	MOVQ         rows_base+72(FP), SI
	MOVQ         stride+96(FP), DX
	VBROADCASTSD scale+104(FP), Y9
	SHLQ         $3, DX
	TESTQ        R10, R10
	JZ           done

by16:
	CMPQ CX, $16
	JLT  by4
	LOAD4(32, Y0, Y1, Y2, Y3)
	XORQ BX, BX

entry16:
	ENTRY(Y8)
	VMULPD Y9, Y8, Y8
	SCATTER4(Y0, Y1, Y2, Y3)
	NEXT(entry16)
	ADVANCE(16)
	JMP    by16

by4:
	CMPQ    CX, $4
	JLT     by1
	VMOVUPD (DI), Y0
	XORQ    BX, BX

entry4:
	ENTRY(Y8)
	VMULPD Y9, Y8, Y8
	SCATTER(0, Y0)
	NEXT(entry4)
	ADVANCE(4)
	JMP    by4

by1:
	TESTQ  CX, CX
	JZ     done
	VMOVSD (DI), X0
	XORQ   BX, BX

entry1:
	ENTRY(Y8)
	VMULSD      X9, X8, X8
	VMOVSD      (AX), X10
	VFMADD231SD X0, X8, X10
	VMOVSD      X10, (AX)
	NEXT(entry1)
	ADVANCE(1)
	JMP         by1

done:
	VZEROUPPER
	RET
