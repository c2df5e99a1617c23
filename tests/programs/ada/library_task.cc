/* A task that is made outside every block depends on the library: it outlives its creator, and main. */
#include <ada.h>
#include <stdio.h>

process spec keeper(process anytype first);
process spec maker(process anytype first);

process body keeper(first)
{
	ADA_TASK
		puts("activated");
	ADA_BEGIN
		while (c_active(first))
			delay 0.001;
		puts("library task ends");
	ADA_END
}

process body maker(first)
{
	ada_new(create keeper(first));
	c_abort(c_mypid());
}

int main(void)
{
	create maker(c_mypid());
	c_wait();
	ada_new(create keeper(c_mypid()));
	puts("main ends");
}
