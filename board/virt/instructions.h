// Instructions that Go's assembler does not know.

#define FENCE_I WORD $0x0000100f
#define MRET WORD $0x30200073
#define SFENCE_VMA WORD $0x12000073
#define SRET WORD $0x10200073
#define WFI WORD $0x10500073
