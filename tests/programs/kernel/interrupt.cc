/* The real-time clock's alarm becomes a call. Waiting for it is no deadlock.
 * backplane: board virt */
#include <backplane.h>
#include <stdio.h>

process spec driver() {
	trans async alarm();
};

static void set_alarm(unsigned long after)
{
	unsigned long at = BP_RTC->time_low;

	at += ((unsigned long)BP_RTC->time_high << 32) + after;
	BP_RTC->alarm_high = at >> 32;
	BP_RTC->alarm_low = at;
}

process body driver() {
	process driver me = c_mypid();

	c_associate(BP_RTC_IRQ, me.alarm);
	BP_RTC->irq_enabled = 1;
	for (int i = 1; i <= 3; i++) {
		set_alarm(2000000);
		accept alarm() { BP_RTC->clear_interrupt = 1; }
		printf("alarm %d\n", i);
	}
	/* One more, for a process that has gone. */
	set_alarm(1000000);
}

int main(void)
{
	create driver();
	c_wait();
	delay 0.01;
	create driver() processor(0);
}
