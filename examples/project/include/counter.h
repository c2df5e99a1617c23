/* A process that adds up the numbers it is given. */
#ifndef COUNTER_H
#define COUNTER_H

process spec counter(int start) {
	trans void add(int n);
	trans int total(void);
};

#endif
