/* A task depends on the master that ada_new_in names, whoever creates it. */
#include <ada.h>
#include <stdio.h>

process spec server(int value) { trans int ask(); };
process spec factory(ada_master master) { trans process server make(int value); };
process spec failing();

process body server(value)
{
	ADA_TASK ADA_BEGIN
		for (;;)
			select {
				accept ask() { treturn value; }
			or	terminate;
			}
	ADA_END
}

process body factory(master)
{
	ADA_TASK ADA_BEGIN
		accept make(value) { treturn ada_new_in(master, create server(value)); }
	ADA_END
}

process body failing()
{
	ADA_TASK
		ada_raise("too_soon");
	ADA_BEGIN ADA_END
}

int main(void)
{
	process server own, inner, made, library;
	ada_master left;

	ADA_DECLARE
		ada_master outer = ada_this_master();
	ADA_BEGIN
		ADA_DECLARE
			process factory f = ada_new(create factory(outer));
			inner = ada_new(create server(1));
			own = ada_new_in(outer, create server(2));
			printf("in the declarations, an allocated task already serves: %d\n", own.ask());
			library = ada_new_in(ada_library, create server(3));
			left = ada_this_master();
		ADA_BEGIN
			made = f.make(4);
		ADA_END
		printf("inner block left: terminated %d, served %d %d\n", ada_terminated(inner), own.ask(), made.ask());

		ADA_DECLARE ADA_BEGIN
			ada_new_in(outer, create failing());
		ADA_EXCEPTION(e)
			printf("a failed activation: %s\n", e);
		ADA_END
		ada_new_in(left, create server(5));
	ADA_EXCEPTION(e)
		printf("a master that has ended: %s\n", e);
	ADA_END
	printf("outer block left: terminated %d %d, served %d\n", ada_terminated(own), ada_terminated(made), library.ask());
}
