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

TEXT ·subtractAVX2(SB), NOSPLIT, $0-40
	MOVQ difference_base+0(FP), DI
	MOVQ difference_len+8(FP), CX
	MOVQ a+24(FP), SI
	MOVQ b+32(FP), DX
	XORQ BX, BX
	JMP  test

loop:
	VMOVUPD (SI)(BX*8), Y0
	VSUBPD  (DX)(BX*8), Y0, Y0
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

TEXT ·addFourScaledAVX2(SB), NOSPLIT, $0-64
	MOVQ         sum_base+0(FP), DI
	MOVQ         sum_len+8(FP), CX
	MOVQ         a+24(FP), SI
	MOVQ         b+32(FP), DX
	MOVQ         c+40(FP), R8
	MOVQ         d+48(FP), R9
	MOVQ         factors+56(FP), AX
	VBROADCASTSD (AX), Y4
	VBROADCASTSD 8(AX), Y5
	VBROADCASTSD 16(AX), Y6
	VBROADCASTSD 24(AX), Y7
	XORQ         BX, BX

loop:
	VMULPD  (SI)(BX*8), Y4, Y0
	VMULPD  (DX)(BX*8), Y5, Y1
	VMULPD  (R8)(BX*8), Y6, Y2
	VMULPD  (R9)(BX*8), Y7, Y3
	VADDPD  (DI)(BX*8), Y0, Y0
	VADDPD  Y1, Y0, Y0
	VADDPD  Y2, Y0, Y0
	VADDPD  Y3, Y0, Y0
	VMOVUPD Y0, (DI)(BX*8)
	ADDQ    $4, BX
	CMPQ    BX, CX
	JB      loop
	VZEROUPPER
	RET

TEXT ·negateAVX2(SB), NOSPLIT, $0-24
	MOVQ   values_base+0(FP), DI
	MOVQ   values_len+8(FP), CX
	VXORPD Y1, Y1, Y1
	XORQ   BX, BX
	JMP    test

loop:
	VSUBPD  (DI)(BX*8), Y1, Y0
	VMOVUPD Y0, (DI)(BX*8)
	ADDQ    $4, BX

test:
	CMPQ BX, CX
	JB   loop
	VZEROUPPER
	RET

TEXT ·rangeAVX2(SB), NOSPLIT, $0-40
	MOVQ    values_base+0(FP), SI
	MOVQ    values_len+8(FP), CX
	VMOVUPD (SI), Y0
	VMOVUPD (SI), Y1
	XORQ    BX, BX

loop:
	VMINPD (SI)(BX*8), Y0, Y0
	VMAXPD (SI)(BX*8), Y1, Y1
	ADDQ   $4, BX
	CMPQ   BX, CX
	JB     loop

	MOVQ    least+24(FP), AX
	VMOVUPD Y0, (AX)
	MOVQ    most+32(FP), AX
	VMOVUPD Y1, (AX)
	VZEROUPPER
	RET

TEXT ·weighAVX2(SB), NOSPLIT, $0-56
	MOVQ         distances_base+0(FP), DI
	MOVQ         distances_len+8(FP), CX
	MOVQ         weights+24(FP), DX
	MOVQ         values+32(FP), SI
	VBROADCASTSD origin+40(FP), Y1
	VBROADCASTSD offset+48(FP), Y2
	XORQ         BX, BX
	JMP          test

loop:
	VMOVUPD (SI)(BX*8), Y0
	VSUBPD  Y1, Y0, Y0
	VSUBPD  Y2, Y0, Y0
	VMULPD  (DX)(BX*8), Y0, Y0
	VMOVUPD Y0, (DI)(BX*8)
	ADDQ    $4, BX

test:
	CMPQ BX, CX
	JB   loop
	VZEROUPPER
	RET

TEXT ·dotFourAVX2(SB), NOSPLIT, $0-64
	MOVQ   weights_base+0(FP), DI
	MOVQ   weights_len+8(FP), CX
	MOVQ   a+24(FP), SI
	MOVQ   b+32(FP), DX
	MOVQ   c+40(FP), R8
	MOVQ   d+48(FP), R9
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	XORQ   BX, BX

loop:
	VMOVUPD (DI)(BX*8), Y8
	VMULPD  (SI)(BX*8), Y8, Y4
	VMULPD  (DX)(BX*8), Y8, Y5
	VMULPD  (R8)(BX*8), Y8, Y6
	VMULPD  (R9)(BX*8), Y8, Y7
	VADDPD  Y4, Y0, Y0
	VADDPD  Y5, Y1, Y1
	VADDPD  Y6, Y2, Y2
	VADDPD  Y7, Y3, Y3
	ADDQ    $4, BX
	CMPQ    BX, CX
	JB      loop

	MOVQ    lanes+56(FP), AX
	VMOVUPD Y0, (AX)
	VMOVUPD Y1, 32(AX)
	VMOVUPD Y2, 64(AX)
	VMOVUPD Y3, 96(AX)
	VZEROUPPER
	RET
