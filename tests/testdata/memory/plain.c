/* Mistakes in plain C, on which the host's AddressSanitizer and UndefinedBehaviorSanitizer must agree. */
#define _GNU_SOURCE
#include "cases.h"
#include <limits.h>
#include <malloc.h>
#include <strings.h>
#include <unistd.h>
#include <wchar.h>

static int table[10], grid[3][4];
static struct triple { long a, b, c; } triple;
static char large[100];

static __attribute__((noipa)) void churn(int count, int size)
{
	while (count--)
		free(malloc(size));
}

static int input(const char *text)
{
	int ends[2];

	if (pipe(ends) != 0 || write(ends[1], text, strlen(text)) < 0)
		abort();
	close(ends[1]);
	return ends[0];
}

static FILE *stream(const char *text)
{
	return fdopen(input(text), "r");
}

/* Every function goes right up to its block's end. */
static void use_whole_blocks(void)
{
	for (int n = 1; n < 70; n++) {
		char *p = block(n), *q = block(n);
		sink = memcmp(memcpy(p, q, n), q, n) + strnlen(p, n) + strncmp(p, q, n) + !memchr(p, 'x', 1000) + !strncpy(q, p, n);
		snprintf(large, sizeof large, "%.*s", n, p);
		free(strndup(p, n));
		p[n - 1] = 0;
		sink = strcmp(strcpy(q, p), p) + !strchr(p, 'y') + !strstr(p, "xy") + sprintf(q, "%s", p) + snprintf(q, n, "%99d", 1);
		q[0] = 0;
		strncat(q, p, 1000);
		memset(p + n, 0, 0);
		free(p);
		free(q);
	}
	char *p = block(4);
	FILE *f = stream("ab\ncdef");
	if (read(input("abcd"), p, hide(100)) != 4 || memcmp(p, "abcd", 4) || fgets(p, hide(100), f) != p || strcmp(p, "ab\n") ||
	    fread(p, 2, hide(50), f) != 2 || memcmp(p, "cdef", 4))
		abort();
	free(p);
}

static void use_old_habits(void)
{
	struct name { int length; char text[1]; } *name = malloc(sizeof *name + 20);
	struct __attribute__((packed)) { char c; long l; } *packed = (void *)block(17 + sizeof *packed);

	for (int i = 0; i < hide(21); i++)
		name->text[i] = i;
	for (int *p = table; p < &table[hide(10)]; p++)
		*p = 1;
	packed[1].l = 1;
	sink = UINT_MAX + hide(1) + (1.0 / hide(0) > 0) + (char)(hide(127) + 1);
	free(name);
	free(packed);
}

static void use_every_allocator(void)
{
	char *p = NULL;
	void *aligned;

	for (int n = 1; n < 20000; n += 7) {
		p = realloc(p, n);
		if (n > 1 && p[n - 8] != (char)(n - 7))
			abort();
		p[n - 1] = n;
	}
	free(p);
	for (size_t alignment = 8; alignment <= 8192; alignment *= 2) {
		if (posix_memalign(&aligned, alignment, 33) != 0 || (size_t)aligned % alignment)
			abort();
		free(memset(aligned, 1, malloc_usable_size(aligned)));
	}
	churn(3, 5 << 20);
	p = calloc(100, 3);
	sink = p[299];
	free(p);
	free(malloc(0));
}

static void cases(void)
{
	char *p;

	CASE(correct) { use_whole_blocks(); use_old_habits(); use_every_allocator(); }

	CASE(overrun) block(10)[10] = 1; /* heap overrun: a write of 1 byte at offset 10 of a heap block of 10 bytes */
	CASE(underrun) sink = block(10)[-1]; /* heap underrun: a read of 1 byte at offset -1 of a heap block of 10 bytes */
	CASE(never_read) { p = malloc(3); /* allocated here */ p[3] = 1; } /* heap overrun: a write of 1 byte at offset 3 of a heap block of 3 bytes */
	RARE_CASE(overrun_of_16) sink = block(16)[16]; /* heap overrun: a read of 1 byte at offset 16 of a heap block of 16 bytes */
	RARE_CASE(partly_over) sink = ((int *)block(10))[2]; /* heap overrun: a read of 4 bytes at offset 8 of a heap block of 10 bytes */
	RARE_CASE(unaligned) sink = *(long *)(block(16) + 9); /* heap overrun: a read of 8 bytes at offset 9 of a heap block of 16 bytes */
	RARE_CASE(far_over) block(4000)[4400] = 1; /* heap overrun: a write of 1 byte at offset 4400 of a heap block of 4000 bytes */
	RARE_CASE(structure) *(struct triple *)block(23) = triple; /* heap overrun: a write of 24 bytes at offset 0 of a heap block of 23 bytes */
	RARE_CASE(atomic) __atomic_fetch_add((int *)freed(block(4)), 1, __ATOMIC_RELAXED); /* use after free: a write of 4 bytes at offset 0 of a freed heap block of 4 bytes */

	CASE(after_free) { p = freed(block(24)); churn(20000, 24); block(24); sink = p[3]; } /* use after free: a read of 1 byte at offset 3 of a freed heap block of 24 bytes */
	CASE(after_realloc) { p = block(24); sink = (long)realloc(p, 20); *p = 1; } /* use after free: a write of 1 byte at offset 0 of a freed heap block of 24 bytes */
	RARE_CASE(large_after_free) { p = freed(block(9 << 20)); sink = p[8 << 20]; } /* use after free: a read of 1 byte at offset 8388608 of a freed heap block of 9437184 bytes */
	CASE(double_free) free(freed(block(8))); /* double free: free was given a freed heap block of 8 bytes */
	RARE_CASE(realloc_of_freed) sink = (long)realloc(freed(block(8)), 9); /* double free: realloc was given a freed heap block of 8 bytes */
	RARE_CASE(free_within) free(block(40) + hide(16)); /* bad free: free was given a pointer to offset 16 of a heap block of 40 bytes, not to its start */
	RARE_CASE(free_of_global) free(large + hide(0)); /* bad free: free was given a pointer that did not come from malloc */

	CASE(memcpy) memcpy(block(4), large, 5); /* heap overrun: a write of 5 bytes by memcpy at offset 0 of a heap block of 4 bytes */
	CASE(strcpy) strcpy(block(5), "hello"); /* heap overrun: a write of 6 bytes by strcpy at offset 0 of a heap block of 5 bytes */
	CASE(printf) printf("<%s>", freed(string("abc"))); /* use after free: a read of 4 bytes by the C library at offset 0 of a freed heap block of 4 bytes */
	CASE(fgets) sink = !fgets(block(4), 100, stream("abc\n")); /* heap overrun: a write of 5 bytes by fgets at offset 0 of a heap block of 4 bytes */
	RARE_CASE(memset) memset(block(300) - 1, 0, 300); /* heap underrun: a write of 300 bytes by memset at offset -1 of a heap block of 300 bytes */
	RARE_CASE(memmove) memmove(large, block(7), 8); /* heap overrun: a read of 8 bytes by memmove at offset 0 of a heap block of 7 bytes */
	RARE_CASE(memcmp) sink = memcmp(block(3), "xxxx", 4); /* heap overrun: a read of 4 bytes by memcmp */
	RARE_CASE(memchr) sink = !memchr(block(3), 1, 4); /* heap overrun: a read of 4 bytes by memchr */
	RARE_CASE(bzero) bzero(block(3), 4); /* heap overrun: a write of 4 bytes by bzero */
	RARE_CASE(strlen) sink = strlen(block(5)); /* heap overrun: a read of */
	RARE_CASE(strncpy) strncpy(block(5), "a", 6); /* heap overrun: a write of 6 bytes by strncpy */
	RARE_CASE(strcat) strcat(string("ab"), "c"); /* heap overrun: a write of 2 bytes by strcat at offset 2 of a heap block of 3 bytes */
	RARE_CASE(strncat) strncat(string("ab"), "cd", 1); /* heap overrun: a write of 2 bytes by strncat at offset 2 */
	RARE_CASE(strcmp) sink = strcmp(freed(string("ab")), "a"); /* use after free: a read of 2 bytes by strcmp */
	RARE_CASE(strcasecmp) sink = strcasecmp(block(2), "XXX"); /* heap overrun: a read of 3 bytes by strcasecmp */
	RARE_CASE(strchr) sink = !strchr(freed(string("ab")), 'b'); /* use after free: a read of 2 bytes by strchr */
	RARE_CASE(strstr) sink = !strstr(freed(string("abc")), "bc"); /* use after free: a read of 3 bytes by strstr */
	RARE_CASE(strdup) sink = !strdup(freed(string("ab"))); /* use after free: a read of 3 bytes by strdup */
	RARE_CASE(strtok) sink = !strtok(freed(string("a b")), " "); /* use after free: a read of 2 bytes by strtok */
	RARE_CASE(atoi) sink = atoi(freed(string("12"))); /* use after free: a read of 1 byte by atoi */
	RARE_CASE(wcscat) wcscat(wcscpy((wchar_t *)block(8), L"a"), L"b"); /* heap overrun: a write of 8 bytes by wcscat at offset 4 */
	RARE_CASE(sprintf) sprintf(block(3), "%d", 123); /* heap overrun: a write of 4 bytes by sprintf */
	RARE_CASE(snprintf) snprintf(block(3), 4, "%d", hide(12345)); /* heap overrun: a write of 4 bytes by snprintf */
	RARE_CASE(sscanf) sscanf("abc", "%s", block(3)); /* heap overrun: a write of 1 byte by the C library at offset 3 */
	RARE_CASE(puts) puts(freed(string("ab"))); /* use after free: a read of 3 bytes by puts */
	RARE_CASE(read) sink = read(input("abcde"), block(4), 9); /* heap overrun: a write of 5 bytes by read */
	RARE_CASE(fread) sink = fread(block(4), 1, 9, stream("abcde")); /* heap overrun: a write of 5 bytes by fread */
	RARE_CASE(write) sink = write(2, block(4), 5); /* heap overrun: a read of 5 bytes by write */
	RARE_CASE(fwrite) fwrite(block(4), 1, 5, stderr); /* heap overrun: a read of 5 bytes by fwrite */

	CASE(index) table[hide(10)] = 1; /* index out of bounds: index 10 of an array of the type 'int [10]' */
	RARE_CASE(negative_index) { char local[4] = ""; sink = local[hide(-1)]; } /* index out of bounds: index -1 of an array of the type 'char [4]' */
	RARE_CASE(inner_index) sink = grid[0][hide(4)]; /* index out of bounds: index 4 of an array of the type 'int [4]' */
	RARE_CASE(variable_length) { int local[hide(3)]; local[hide(3)] = 1; sink = local[0]; } /* index out of bounds: index 3 of an array of the type 'int [*]' */
	CASE(division) sink = hide(7) / hide(0); /* division by zero: 7 is divided by 0 */
	RARE_CASE(remainder) sink = 4000000000u % hide(0); /* division by zero: 4000000000 is divided by 0 */
	CASE(sum) sink = hide(INT_MAX) + hide(1); /* signed overflow: 2147483647 + 1 does not fit in the type 'int' */
	RARE_CASE(difference) sink = LONG_MIN - hide(1); /* signed overflow: -9223372036854775808 - 1 does not fit in the type 'long int' */
	RARE_CASE(product) sink = hide(-65536) * hide(65536); /* signed overflow: -65536 * 65536 does not fit in the type 'int' */
	RARE_CASE(negation) sink = -hide(INT_MIN); /* signed overflow: the negation of -2147483648 does not fit in the type 'int' */
	RARE_CASE(quotient) sink = hide(INT_MIN) / hide(-1); /* signed overflow: -2147483648 / -1 does not fit in the type 'int' */
	RARE_CASE(wide) sink = hide(-3) * ((__int128)1 << 126) >> 64; /* signed overflow: -3 * 85070591730234615865843651857942052864 does not fit in the type '__int128' */
}
