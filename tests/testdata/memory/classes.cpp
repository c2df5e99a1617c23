// Mistakes with new and delete.
#include "cases.h"

struct Shape {
	long side = 1;
	virtual long area() { return side * side; }
	virtual ~Shape() {}
};

struct alignas(128) Aligned {
	char c;
};

static __attribute__((noipa)) Shape *deleted(Shape *s)
{
	delete s; /* freed here */
	return s;
}

static __attribute__((noipa)) Shape *shape()
{
	return new Shape; /* allocated here */
}

static void cases()
{
	CASE(correct) {
		static Shape lasting;
		Shape *many = new Shape[3];
		Aligned *a = new Aligned();
		sink = many[2].area() + lasting.area() + a->c;
		delete[] many;
		delete a;
		deleted(shape());
	}
	CASE(after_delete) sink = deleted(shape())->side; /* use after free: a read of 8 bytes at offset 8 of a freed heap block of 16 bytes */
	RARE_CASE(call_after_delete) sink = deleted(shape())->area(); /* use after free: a read of 8 bytes at offset 0 of a freed heap block of 16 bytes */
	RARE_CASE(delete_twice) delete (long *)deleted(shape()); /* double free: free was given a freed heap block of 16 bytes */
	RARE_CASE(beyond_new) (new int[3] /* allocated here */)[hide(3)] = 1; /* heap overrun: a write of 4 bytes at offset 12 of a heap block of 12 bytes */
}
