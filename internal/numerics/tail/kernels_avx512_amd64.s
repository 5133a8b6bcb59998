//go:build !purego

#include "textflag.h"

// The twins of the selecting functions in kernels.go, eight values at a time. The last few values
// are read under the mask K7, so that these take slices of any length.

#define LESS     $0x11
#define AT_LEAST $0x1d

// SPLIT_LENGTH leaves the length of the whole vectors in CX and the mask of the rest in K7, and clears BX.
#define SPLIT_LENGTH \
	MOVQ  CX, DX      \
	ANDQ  $7, DX      \
	SUBQ  DX, CX      \
	MOVL  $0xff, AX   \
	BZHIL DX, AX, AX  \
	KMOVW AX, K7      \
	XORQ  BX, BX

// COMPRESS appends the lanes of Z1 that K1 selects to the R10 values at DI.
// It goes through a register, since some processors compress into memory very slowly.
#define COMPRESS \
	VCOMPRESSPD.Z Z1, K1, Z2      \
	KMOVW         K1, AX          \
	POPCNTL       AX, AX          \
	VMOVUPD       Z2, (DI)(R10*8) \
	ADDQ          AX, R10

TEXT ·filterAVX512(SB), NOSPLIT, $0-48
	MOVQ         values_base+0(FP), SI
	MOVQ         values_len+8(FP), CX
	VBROADCASTSD floor+24(FP), Z0
	MOVQ         kept+32(FP), DI
	XORQ         R10, R10
	SPLIT_LENGTH
	JMP          test

loop:
	VMOVUPD (SI)(BX*8), Z1
	VCMPPD  AT_LEAST, Z0, Z1, K1
	COMPRESS
	ADDQ    $8, BX

test:
	CMPQ BX, CX
	JB   loop

	VMOVUPD.Z (SI)(BX*8), K7, Z1
	VCMPPD    AT_LEAST, Z0, Z1, K7, K1
	COMPRESS

	MOVQ R10, ret+40(FP)
	VZEROUPPER
	RET

TEXT ·filterBelowAVX512(SB), NOSPLIT, $0-48
	MOVQ         values_base+0(FP), SI
	MOVQ         values_len+8(FP), CX
	VBROADCASTSD ceiling+24(FP), Z0
	MOVQ         kept+32(FP), DI
	XORQ         R10, R10
	SPLIT_LENGTH
	JMP          test

loop:
	VMOVUPD (SI)(BX*8), Z1
	VCMPPD  LESS, Z0, Z1, K1
	COMPRESS
	ADDQ    $8, BX

test:
	CMPQ BX, CX
	JB   loop

	VMOVUPD.Z (SI)(BX*8), K7, Z1
	VCMPPD    LESS, Z0, Z1, K7, K1
	COMPRESS

	MOVQ R10, ret+40(FP)
	VZEROUPPER
	RET

TEXT ·addFilterAVX512(SB), NOSPLIT, $0-64
	MOVQ         sum+0(FP), R9
	MOVQ         base+8(FP), R11
	MOVQ         column_base+16(FP), SI
	MOVQ         column_len+24(FP), CX
	VBROADCASTSD floor+40(FP), Z0
	MOVQ         kept+48(FP), DI
	XORQ         R10, R10
	SPLIT_LENGTH
	JMP          test

loop:
	VMOVUPD (SI)(BX*8), Z1
	VADDPD  (R11)(BX*8), Z1, Z1
	VMOVUPD Z1, (R9)(BX*8)
	VCMPPD  AT_LEAST, Z0, Z1, K1
	COMPRESS
	ADDQ    $8, BX

test:
	CMPQ BX, CX
	JB   loop

	VMOVUPD.Z (SI)(BX*8), K7, Z1
	VADDPD.Z  (R11)(BX*8), Z1, K7, Z1
	VMOVUPD   Z1, K7, (R9)(BX*8)
	VCMPPD    AT_LEAST, Z0, Z1, K7, K1
	COMPRESS

	MOVQ R10, ret+56(FP)
	VZEROUPPER
	RET
