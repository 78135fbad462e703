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

#define TERM(offset) \
	VBROADCASTSD expConstants<>+offset(SB), Y4; \
	VFMADD213PD  Y4, Y0, Y3

// func expAVX2(x []float64)
TEXT ·expAVX2(SB), NOSPLIT, $0-24
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD expConstants<>+0(SB), Y8
	VBROADCASTSD expConstants<>+8(SB), Y9
	VBROADCASTSD expConstants<>+16(SB), Y10
	VBROADCASTSD expConstants<>+24(SB), Y11
	VBROADCASTSD expConstants<>+32(SB), Y12

next:
	CMPQ         CX, $4
	JLT          done
	VMAXPD       (DI), Y8, Y0
	VMOVAPD      Y10, Y1
	VFMADD231PD  Y9, Y0, Y1
	VSUBPD       Y10, Y1, Y2
	VFNMADD231PD Y11, Y2, Y0
	VFNMADD231PD Y12, Y2, Y0
	VBROADCASTSD expConstants<>+40(SB), Y3
	TERM(48)
	TERM(56)
	TERM(64)
	TERM(72)
	TERM(80)
	TERM(88)
	TERM(96)
	TERM(104)
	TERM(112)
	TERM(120)
	TERM(128)
	TERM(128)
	VPSLLQ       $52, Y1, Y1
	VPADDQ       Y1, Y3, Y3
	VMOVUPD      Y3, (DI)
	ADDQ         $32, DI
	SUBQ         $4, CX
	JMP          next

done:
	VZEROUPPER
	RET
