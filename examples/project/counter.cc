#include "counter.h"

process body counter(start)
{
	int sum = start;

	for (;;)
		select {
			accept add(n) { sum += n; }
		or	accept total() { treturn sum; }
		or	terminate;
		}
}
