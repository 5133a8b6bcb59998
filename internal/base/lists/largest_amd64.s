//go:build !purego

#include "textflag.h"

#define UNORDERED $3

// VMAXPD may drop a NaN, so Y1 notes them apart from the maxima in Y0. Its set lanes are NaN themselves.
TEXT ·largestAVX2(SB), NOSPLIT, $0-32
	MOVQ     values_base+0(FP), SI
	MOVQ     values_len+8(FP), CX
	LEAQ     (SI)(CX*8), CX
	VXORPD   Y0, Y0, Y0
	VXORPD   Y1, Y1, Y1
	VPCMPEQQ Y8, Y8, Y8
	VPSRLQ   $1, Y8, Y8             // all bits but the sign

loop:
	VANDPD (SI), Y8, Y2
	VANDPD 32(SI), Y8, Y3
	VANDPD 64(SI), Y8, Y4
	VANDPD 96(SI), Y8, Y5

	VCMPPD UNORDERED, Y2, Y3, Y6
	VCMPPD UNORDERED, Y4, Y5, Y7
	VORPD  Y6, Y7, Y6
	VORPD  Y6, Y1, Y1

	VMAXPD Y2, Y3, Y2
	VMAXPD Y4, Y5, Y4
	VMAXPD Y2, Y4, Y2
	VMAXPD Y2, Y0, Y0

	ADDQ $128, SI
	CMPQ SI, CX
	JB   loop

	VORPD   Y1, Y0, Y0
	MOVQ    lanes+24(FP), AX
	VMOVUPD Y0, (AX)
	VZEROUPPER
	RET
