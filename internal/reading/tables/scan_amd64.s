//go:build !purego

#include "textflag.h"

#define SPREAD(pattern, register) \
	MOVL         $pattern, AX  \
	VMOVD        AX, register  \
	VPBROADCASTD register, register

#define MORE_DELIMITERS(offset) \
	VPCMPEQB  offset(SI), X9, X1 \
	VPMOVMSKB X1, AX             \
	SHLQ      $offset, AX        \
	ORQ       AX, R15

TEXT ·scanAVX2(SB), NOSPLIT, $0-112
	MOVQ         text_base+0(FP), SI
	MOVQ         text_len+8(FP), R8
	LEAQ         -16(SI)(R8*1), R8   // the last place from which 16 characters can be loaded
	ADDQ         at+16(FP), SI
	MOVQ         slots_base+24(FP), R9
	MOVQ         column+48(FP), R10
	MOVQ         values+56(FP), DI
	MOVQ         shown+72(FP), R11
	MOVQ         shapes+80(FP), R12
	VPBROADCASTB mark+88(FP), X8
	VPBROADCASTB delimiter+89(FP), X9
	SPREAD(0x30303030, X10)          // '0'
	SPREAD(0x76767676, X11)          // carries anything above 9 into the top bit
	SPREAD(0x010a010a, X12)          // 10, 1
	SPREAD(0x00010064, X13)          // 100, 1
	SPREAD(0x00012710, X14)          // 10000, 1
	MOVQ         $0x4197d78400000000, AX
	VMOVQ        AX, X7              // 1e8

	// Each cell would wait for the last one's length, so the delimiters of four are found at once.
group:
	CMPQ      SI, R8
	JA        done
	VPCMPEQB  (SI), X9, X1
	VPMOVMSKB X1, R15                // a bit for each delimiter from SI on
	MOVL      $1, R14                // the cells that those bits are sure to cover
	LEAQ      48(SI), AX
	CMPQ      AX, R8
	JA        cell
	MORE_DELIMITERS(16)
	MORE_DELIMITERS(32)
	MORE_DELIMITERS(48)
	MOVL      $4, R14

	PREFETCHT0 2048(SI) // a large file is in no cache

cell:
	CMPQ  R10, slots_len+32(FP)
	JAE   done
	MOVQ  (R9)(R10*8), R13           // the slot
	TESTQ R13, R13
	JS    done

	TESTW     R15, R15
	JZ        done
	TZCNTL    R15, CX                // the length
	VMOVDQU   (SI), X0
	VPCMPEQB  X8, X0, X1
	VPMOVMSKB X1, DX
	ORL       R15, DX
	TZCNTL    DX, DX                 // the place of the mark
	SHRQ      $1, R15
	SHRQ      CX, R15
	XORL      BX, BX
	CMPB      (SI), $'-'
	SETEQ     BX
	MOVL      BX, AX
	SHLL      $4, AX
	ADDL      CX, AX
	SHLL      $4, AX
	ADDL      AX, DX
	SHLL      $5, DX
	ADDQ      R12, DX                // the shape

	VPXOR     X10, X0, X0
	VPADDUSB  X11, X0, X1
	VPMOVMSKB X1, AX
	TESTW     AX, 24(DX)
	JNZ       done

	XORL    AX, AX
	CMPB    (SI)(BX*1), $'0'
	SETEQ   AX
	MOVBLZX 26(DX)(AX*1), AX
	ORB     AX, (R11)(R13*1)
	LEAQ    1(SI)(CX*1), SI

	VPSHUFB    (DX), X0, X0
	VPMADDUBSW X12, X0, X0
	VPMADDWD   X13, X0, X0
	VPACKUSDW  X0, X0, X0
	VPMADDWD   X14, X0, X0
	VCVTDQ2PD  X0, X0                // the first eight digits and the last, whose sum is exact
	VUNPCKHPD  X0, X0, X1
	VMULSD     X7, X0, X0
	VADDSD     X1, X0, X0
	VDIVSD     16(DX), X0, X0
	IMULQ      stride+64(FP), R13
	VMOVSD     X0, (DI)(R13*8)
	INCQ       R10
	DECL       R14
	JNZ        cell
	JMP        group

done:
	SUBQ text_base+0(FP), SI
	MOVQ R10, nextColumn+96(FP)
	MOVQ SI, nextAt+104(FP)
	RET
