/*
 * A type does not stand for one that is derived from it, nor for another of the same base.
 * backplane: status 122
 * backplane: stderr which is not of type right
 * backplane: stderr derived_wrong_way\.cc:17\b
 */
process spec base() { trans void go(); };
process spec left is new base;
process spec right is new base;
process spec further is new right;
process body base() { accept go(); }

int main(void)
{
	process anytype any = create left();
	process right r = any;
	r.go();
}
