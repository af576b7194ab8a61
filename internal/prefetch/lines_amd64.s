#include "textflag.h"

// func lines(p unsafe.Pointer, bytes uintptr)
TEXT ·lines(SB), NOSPLIT, $0-16
	MOVQ p+0(FP), AX
	MOVQ bytes+8(FP), BX
	ADDQ AX, BX
	ANDQ $-64, AX

next:
	PREFETCHT0 (AX)
	ADDQ       $64, AX
	CMPQ       AX, BX
	JB         next
	RET

// func line(p unsafe.Pointer)
TEXT ·line(SB), NOSPLIT, $0-8
	MOVQ       p+0(FP), AX
	PREFETCHT0 (AX)
	RET

// func gather(base unsafe.Pointer, size uintptr, indices *wire.Node, count int)
TEXT ·gather(SB), NOSPLIT, $0-32
	MOVQ base+0(FP), AX
	MOVQ size+8(FP), BX
	MOVQ indices+16(FP), SI
	MOVQ count+24(FP), CX
	JMP  test

next:
	MOVWQZX    (SI)(CX*2), DX
	IMULQ      BX, DX
	PREFETCHT0 (AX)(DX*1)

test:
	DECQ CX
	JGE  next
	RET
