/*
 * Cardelli's rendezvous: channels, and a select over inputs and outputs.
 * docs/channels.md describes each call.
 */
#ifndef CHANNELS_H
#define CHANNELS_H

#include <backplane.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A plain number, which may itself be sent. 0 is no channel. None needs freeing. */
typedef long bp_channel;

/* An offer's direction. A closed offer is passed over. */
#define BP_CLOSED __BP_CLOSED
#define BP_INPUT __BP_INPUT
#define BP_OUTPUT __BP_OUTPUT

typedef struct bp_offer {
	bp_channel channel;
	long direction;
	long value; /* to be sent, or as received */
} bp_offer;

bp_channel bp_channel_new(void);
void bp_send(bp_channel, long __value);
long bp_receive(bp_channel);

/*
 * Fires exactly one of the offers and returns its index, or none and returns -1
 * once the time limit has run out. With no open offer and no limit it is bp_stop.
 */
int bp_select(bp_offer *__offers, int __count, long __timeout);

/* Starts a process that nobody joins. The result is for bp_kill. */
bp_task bp_start(void (*__fn)(void *), void *__arg, int __sbc);
void bp_stop(void) __attribute__((__noreturn__));
void bp_deactivate(void);

#ifdef __cplusplus
}
#endif
#endif
