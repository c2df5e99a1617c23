/* A server on another machine never completes its call. */
#include <stdio.h>

process spec spinner() { trans void spin(void); };
process body spinner()
{
	accept spin()
	{
		puts("spinning");
		for (;;)
			;
	}
}

int main(void) { (create spinner() processor(1)).spin(); }
