/* An Ada task runs a rendezvous at the higher of its own priority and its caller's. A plain process keeps its own. */
#include <ada.h>
#include <stdio.h>

process spec server(int is_task) { trans void work(); };
process spec middle();

process body middle() { puts("middle"); }

process body server(is_task)
{
	if (is_task) {
		ADA_TASK ADA_BEGIN
			accept work() { create middle() priority(5) processor(0); puts("task in the rendezvous"); }
			puts("task after it");
		ADA_END
	} else {
		accept work() { create middle() priority(5) processor(0); puts("process in the rendezvous"); }
	}
}

int main(void)
{
	c_setpriority(c_mypid(), 10);
	ADA_DECLARE
		process server s = ada_new(create server(1) priority(1) processor(0));
	ADA_BEGIN
		s.work();
		puts("caller");
	ADA_END

	process server plain = create server(0) priority(1) processor(0);
	plain.work();
}
