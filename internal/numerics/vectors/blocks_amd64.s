//go:build !purego

#include "textflag.h"

TEXT ·addAVX2(SB), NOSPLIT, $0-40
	MOVQ sum_base+0(FP), DI
	MOVQ sum_len+8(FP), CX
	MOVQ a+24(FP), SI
	MOVQ b+32(FP), DX
	XORQ BX, BX
	JMP  test

loop:
	VMOVUPD (SI)(BX*8), Y0
	VADDPD  (DX)(BX*8), Y0, Y0
	VMOVUPD Y0, (DI)(BX*8)
	ADDQ    $4, BX

test:
	CMPQ BX, CX
	JB   loop
	VZEROUPPER
	RET

TEXT ·addFourAVX2(SB), NOSPLIT, $0-56
	MOVQ sum_base+0(FP), DI
	MOVQ sum_len+8(FP), CX
	MOVQ a+24(FP), SI
	MOVQ b+32(FP), DX
	MOVQ c+40(FP), R8
	MOVQ d+48(FP), R9
	XORQ BX, BX
	JMP  test

loop:
	VMOVUPD (DI)(BX*8), Y0
	VADDPD  (SI)(BX*8), Y0, Y0
	VADDPD  (DX)(BX*8), Y0, Y0
	VADDPD  (R8)(BX*8), Y0, Y0
	VADDPD  (R9)(BX*8), Y0, Y0
	VMOVUPD Y0, (DI)(BX*8)
	ADDQ    $4, BX

test:
	CMPQ BX, CX
	JB   loop
	VZEROUPPER
	RET
