//go:build !purego

#include "textflag.h"

// The twins of the functions in kernels.go.

#define LESS     $0x11
#define AT_LEAST $0x1d

// COMPRESS appends the lanes of Y1 that mask selects to out[n:], by the table in R8.
#define COMPRESS(mask, out, n) \
	VMOVMSKPD mask, AX          \
	POPCNTL   AX, DX            \
	SHLQ      $5, AX            \
	VMOVDQU   (R8)(AX*1), mask  \
	VPERMPS   Y1, mask, mask    \
	VMOVUPD   mask, (out)(n*8)  \
	ADDQ      DX, n

TEXT ·filterAVX2(SB), NOSPLIT, $0-56
	MOVQ         values_base+0(FP), SI
	MOVQ         values_len+8(FP), CX
	VBROADCASTSD floor+24(FP), Y0
	MOVQ         kept+32(FP), DI
	MOVQ         table+40(FP), R8
	XORQ         R10, R10
	LEAQ         (SI)(CX*8), CX
	JMP          test

loop:
	VMOVUPD (SI), Y1
	VCMPPD  AT_LEAST, Y0, Y1, Y2
	COMPRESS(Y2, DI, R10)
	VMOVUPD 32(SI), Y1
	VCMPPD  AT_LEAST, Y0, Y1, Y2
	COMPRESS(Y2, DI, R10)
	ADDQ    $64, SI

test:
	CMPQ SI, CX
	JB   loop
	MOVQ R10, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·filterBelowAVX2(SB), NOSPLIT, $0-56
	MOVQ         values_base+0(FP), SI
	MOVQ         values_len+8(FP), CX
	VBROADCASTSD ceiling+24(FP), Y0
	MOVQ         kept+32(FP), DI
	MOVQ         table+40(FP), R8
	XORQ         R10, R10
	LEAQ         (SI)(CX*8), CX
	JMP          test

loop:
	VMOVUPD (SI), Y1
	VCMPPD  LESS, Y0, Y1, Y2
	COMPRESS(Y2, DI, R10)
	VMOVUPD 32(SI), Y1
	VCMPPD  LESS, Y0, Y1, Y2
	COMPRESS(Y2, DI, R10)
	ADDQ    $64, SI

test:
	CMPQ SI, CX
	JB   loop
	MOVQ R10, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·addFilterAVX2(SB), NOSPLIT, $0-72
	MOVQ         sum+0(FP), R9
	MOVQ         base+8(FP), R11
	MOVQ         column_base+16(FP), SI
	MOVQ         column_len+24(FP), CX
	VBROADCASTSD floor+40(FP), Y0
	MOVQ         kept+48(FP), DI
	MOVQ         table+56(FP), R8
	XORQ         R10, R10
	XORQ         BX, BX
	JMP          test

loop:
	VMOVUPD (SI)(BX*8), Y1
	VADDPD  (R11)(BX*8), Y1, Y1
	VMOVUPD Y1, (R9)(BX*8)
	VCMPPD  AT_LEAST, Y0, Y1, Y2
	COMPRESS(Y2, DI, R10)
	ADDQ    $4, BX

test:
	CMPQ BX, CX
	JB   loop
	MOVQ R10, ret+64(FP)
	VZEROUPPER
	RET

// TALLY adds 1 to counts where values is below the value in Y8.
#define TALLY(values, counts) \
	VCMPPD LESS, Y8, values, Y9 \
	VPSUBQ Y9, counts, counts

// LEAST lowers Y9 to values where counts is below the rank in Y8. Y10 is +Inf.
#define LEAST(values, counts) \
	VPCMPGTQ  counts, Y8, counts          \
	VBLENDVPD counts, values, Y10, values \
	VMINPD    values, Y9, Y9

TEXT ·rankAVX2(SB), NOSPLIT, $0-32
	MOVQ    values+0(FP), SI
	MOVQ    n+8(FP), CX
	VMOVUPD (SI), Y0
	VMOVUPD 32(SI), Y1
	VMOVUPD 64(SI), Y2
	VMOVUPD 96(SI), Y3
	VPXOR   Y4, Y4, Y4
	VPXOR   Y5, Y5, Y5
	VPXOR   Y6, Y6, Y6
	VPXOR   Y7, Y7, Y7

loop:
	VBROADCASTSD -8(SI)(CX*8), Y8
	TALLY(Y0, Y4)
	TALLY(Y1, Y5)
	TALLY(Y2, Y6)
	TALLY(Y3, Y7)
	DECQ         CX
	JNZ          loop

	VPBROADCASTQ rank+16(FP), Y8
	MOVQ         $0x7ff0000000000000, AX
	VMOVQ        AX, X10
	VPBROADCASTQ X10, Y10
	VMOVAPD      Y10, Y9
	LEAST(Y0, Y4)
	LEAST(Y1, Y5)
	LEAST(Y2, Y6)
	LEAST(Y3, Y7)
	VEXTRACTF128 $1, Y9, X0
	VMINPD       X0, X9, X0
	VUNPCKHPD    X0, X0, X1
	VMINSD       X1, X0, X0
	VMOVSD       X0, ret+24(FP)
	VZEROUPPER
	RET

TEXT ·excessAVX2(SB), NOSPLIT, $0-40
	MOVQ         values_base+0(FP), SI
	MOVQ         values_len+8(FP), CX
	VBROADCASTSD floor+24(FP), Y0
	VXORPD       Y1, Y1, Y1
	VXORPD       Y2, Y2, Y2
	LEAQ         (SI)(CX*8), CX
	JMP          test

loop:
	VMAXPD (SI), Y0, Y3
	VMAXPD 32(SI), Y0, Y4
	VSUBPD Y0, Y3, Y3
	VSUBPD Y0, Y4, Y4
	VADDPD Y3, Y1, Y1
	VADDPD Y4, Y2, Y2
	ADDQ   $64, SI

test:
	CMPQ         SI, CX
	JB           loop
	VADDPD       Y2, Y1, Y1
	VEXTRACTF128 $1, Y1, X2
	VADDPD       X2, X1, X1
	VUNPCKHPD    X1, X1, X2
	VADDSD       X2, X1, X1
	VMOVSD       X1, ret+32(FP)
	VZEROUPPER
	RET

TEXT ·widenAVX2(SB), NOSPLIT, $0-40
	MOVQ   low+0(FP), DI
	MOVQ   high+8(FP), DX
	MOVQ   column_base+16(FP), SI
	MOVQ   column_len+24(FP), CX
	VXORPD Y0, Y0, Y0
	XORQ   BX, BX
	JMP    test

loop:
	VMOVUPD (SI)(BX*8), Y1
	VMINPD  Y0, Y1, Y2
	VMAXPD  Y0, Y1, Y3
	VADDPD  (DI)(BX*8), Y2, Y2
	VADDPD  (DX)(BX*8), Y3, Y3
	VMOVUPD Y2, (DI)(BX*8)
	VMOVUPD Y3, (DX)(BX*8)
	ADDQ    $4, BX

test:
	CMPQ BX, CX
	JB   loop
	VZEROUPPER
	RET

// EXCHANGE leaves the larger of carried and the held value at DX in memory, and the smaller in carried.
#define EXCHANGE(offset, carried) \
	VMOVUPD offset(DX), Y4       \
	VMAXPD  carried, Y4, Y5      \
	VMINPD  carried, Y4, carried \
	VMOVUPD Y5, offset(DX)

#define WEIGH(offset, sum) \
	VMULPD offset(DI), Y4, Y5 \
	VADDPD Y5, sum, sum

#define STORE(to) \
	VMOVUPD Y0, (to)   \
	VMOVUPD Y1, 32(to) \
	VMOVUPD Y2, 64(to) \
	VMOVUPD Y3, 96(to)

TEXT ·networkAVX2(SB), NOSPLIT, $0-72
	MOVQ base_base+0(FP), SI
	MOVQ base_len+8(FP), CX
	MOVQ offsets+24(FP), R8
	MOVQ top+32(FP), DI
	MOVQ byRank_len+48(FP), R9
	SHLQ $7, R9
	ADDQ DI, R9                // the end of top
	MOVQ DI, R10               // the end of what top holds so far

scenario:
	VBROADCASTSD (SI), Y4
	VADDPD       (R8), Y4, Y0
	VADDPD       32(R8), Y4, Y1
	VADDPD       64(R8), Y4, Y2
	VADDPD       96(R8), Y4, Y3
	MOVQ         DI, DX
	JMP          test

rank:
	EXCHANGE(0, Y0)
	EXCHANGE(32, Y1)
	EXCHANGE(64, Y2)
	EXCHANGE(96, Y3)
	ADDQ $128, DX

test:
	CMPQ DX, R10
	JB   rank
	CMPQ R10, R9
	JAE  next
	STORE(R10)
	ADDQ $128, R10

next:
	ADDQ $8, SI
	ADDQ $128, R8
	DECQ CX
	JNZ  scenario

	MOVQ   byRank_base+40(FP), SI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

weigh:
	VBROADCASTSD (SI), Y4
	WEIGH(0, Y0)
	WEIGH(32, Y1)
	WEIGH(64, Y2)
	WEIGH(96, Y3)
	ADDQ         $8, SI
	ADDQ         $128, DI
	CMPQ         DI, R9
	JB           weigh

	MOVQ result+64(FP), DX
	STORE(DX)
	VZEROUPPER
	RET
