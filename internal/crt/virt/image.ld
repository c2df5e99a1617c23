/* A program image: header, text and constants, then data, then the heap. */
ENTRY(__bp_start)

/* The names in objects that were compiled against picolibc 1.8, for its later releases. */
PROVIDE(_tzname = tzname);
PROVIDE(_timezone = timezone);
PROVIDE(_daylight = daylight);

PHDRS {
	text PT_LOAD FLAGS(5);
	data PT_LOAD FLAGS(6);
	tls PT_TLS;
}

SECTIONS {
	/*
	 * The installed libraries name their sources by relative paths, for which a debugger would
	 * show a user's file of the same name. They keep only their symbols and what unwinds them.
	 */
	/DISCARD/ : {
		*/libc.a:*(.debug_[!f]*)
		*/libgcc.a:*(.debug_[!f]*)
	}

	. = __bp_program_base;
	.backplane : { KEEP(*(.backplane)) } :text
	.text : {
		/* Reports pass over frames below __bp_library_end to find the user's line. */
		__bp_creation = .;
		*libbackplane.a:*(.text.__cc_create .text._ZN8__cc_par8__launch*)
		__bp_creation_end = .;
		*libbackplane.a:*(.text .text.*)
		*/libbpcheck.a:*(.text .text.*)
		*/libbpdrivers.a:*(.text .text.*)
		*/libposix.a:*(.text .text.*)
		*/libreplacements.a:*(.text .text.*)
		*/libc.a:*(.text .text.*)
		*/libgcc.a:*(.text .text.*)
		__bp_library_end = .;
		*(.text .text.*)
		__bp_text_end = .;
	} :text
	.rodata : { *(.rodata .rodata.* .srodata .srodata.* .data.rel.ro .data.rel.ro.*) } :text
	.init_array : ALIGN(8) {
		__init_array_start = .;
		KEEP(*(.preinit_array))
		KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*)))
		KEEP(*(.init_array))
		__init_array_end = .;
	} :text
	.fini_array : ALIGN(8) {
		__fini_array_start = .;
		KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*)))
		KEEP(*(.fini_array))
		__fini_array_end = .;
	} :text
	.eh_frame : { KEEP(*(.eh_frame)) } :text

	/* The pattern of each task's thread-local storage. */
	.tdata : ALIGN(64) { *(.tdata .tdata.*) . = ALIGN(8); } :text :tls
	.tbss : { *(.tbss .tbss.* .tcommon) } :text :tls
	.backplane.tls : ALIGN(8) {
		__bp_tls = .;
		QUAD(ADDR(.tdata))
		QUAD(SIZEOF(.tdata))
		QUAD(ADDR(.tbss) + SIZEOF(.tbss) - ADDR(.tdata))
		QUAD(MAX(64, MAX(ALIGNOF(.tdata), ALIGNOF(.tbss))))
		__bp_creation_size = .;
		QUAD(__bp_creation_end - __bp_creation)
	} :text

	/* There is no __global_pointer$: the kernel has a use for gp. */
	. = ALIGN(0x200000);
	.data : {
		__bp_racy_start = .;
		*(.data.bp_racy)
		__bp_racy_end = .;
		*(.data .data.* .sdata .sdata.*)
	} :data
	.bss : { *(.sbss .sbss.* .scommon .bss .bss.* COMMON) } :data
	. = ALIGN(64);
	__heap_start = .;
	ASSERT(__heap_start <= __heap_end, "the program's global variables do not fit in its 1 GiB of memory")
}
