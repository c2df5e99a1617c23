/*
 * A data logger. It appends each line from the serial line to the disk, and answers "ok N" once
 * the line is safe there. While the disk fails, lines wait in memory. The line "end" stops it.
 *
 *	truncate -s 1M log.img
 *	backplane run --disk log.img --serial pty logger.cc
 *
 * The disk holds the log as text, up to the first zero byte: tr -d '\0' < log.img
 *
 * backplane: skip it needs devices, which its host tests give it
 */
#include <drivers/disk.h>
#include <drivers/serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RETRY_DELAY 0.01

/* A line, or a part of a long one. */
struct piece {
	int length;
	char text[120];
};

long received; /* lines, in this run */
long stored;   /* lines on the disk */
long failures; /* of the disk's requests */

/* The log ends at byte `end` of the sector `last`. A piece may reach from there into the next. */
static char tail[2 * BP_SECTOR_SIZE];
static long last, end;

static void give_up(const char *reason)
{
	fprintf(stderr, "logger: %s\n", reason);
	exit(1);
}

/* Repeats a step until the disk lets it succeed. */
static void persist(int (*step)(void))
{
	long before = failures;

	while (step() != 0) {
		if (failures++ == before)
			puts("logger: the disk has failed");
		delay RETRY_DELAY;
	}
	if (failures != before)
		puts("logger: the disk is back");
}

static int read_tail(void)
{
	return bp_disk_read(last, tail, 1);
}

/* The write is repeated if the flush fails, because it may then have been lost. */
static int write_tail(void)
{
	return bp_disk_write(last, tail, end > BP_SECTOR_SIZE ? 2 : 1) || bp_disk_flush();
}

static void find_end(void)
{
	for (last = 0; last < bp_disk_sectors(); last++) {
		persist(read_tail);
		for (end = 0; end < BP_SECTOR_SIZE; end++) {
			if (tail[end] == '\0')
				return;
			stored += tail[end] == '\n';
		}
	}
	end = 0;
}

static void append(const struct piece *p)
{
	if (last * BP_SECTOR_SIZE + end + p->length > bp_disk_sectors() * BP_SECTOR_SIZE)
		give_up("the disk is full");
	memcpy(tail + end, p->text, p->length);
	end += p->length;
	memset(tail + end, 0, sizeof tail - end);
	persist(write_tail);
	if (end >= BP_SECTOR_SIZE) {
		memcpy(tail, tail + BP_SECTOR_SIZE, BP_SECTOR_SIZE);
		last++;
		end -= BP_SECTOR_SIZE;
	}
}

process spec writer()
{
	trans async record(struct piece p); /* its queue holds what the disk has not yet taken */
	trans void finish();
};

process body writer()
{
	find_end();
	printf("logger: ready, %ld lines on the disk\n", stored);
	for (;;)
		select {
			accept record(p) {
				append(&p);
				if (p.text[p.length - 1] == '\n') {
					char answer[32];
					bp_serial_write(answer, sprintf(answer, "ok %ld\n", ++stored));
				}
			}
		or	accept finish() { printf("logger: %ld lines on the disk\n", stored); }
			return;
		}
}

/* Takes a carriage return, alone or before a newline, for a newline. Zero bytes would end the log, and are dropped. */
static char next_byte(void)
{
	static char previous;

	for (char c;;) {
		bp_serial_read(&c, 1, BP_FOREVER);
		int dropped = c == '\0' || (c == '\n' && previous == '\r');
		previous = c;
		if (!dropped)
			return c == '\r' ? '\n' : c;
	}
}

int main(void)
{
	if (bp_disk_sectors() < 0)
		give_up("there is no disk: give --disk FILE");
	if (!bp_bus_address(BP_SERIAL))
		give_up("there is no serial line: give --serial pty or --serial-input FILE");

	process writer w = create writer();
	for (int starts_line = 1;;) {
		struct piece p = { 0 };
		char c;

		do
			p.text[p.length++] = c = next_byte();
		while (c != '\n' && p.length < (int)sizeof p.text);
		if (starts_line && p.length == 4 && memcmp(p.text, "end\n", 4) == 0)
			break;
		w.record(p);
		starts_line = c == '\n';
		received += starts_line;
	}
	w.finish();
}
