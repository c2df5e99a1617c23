/* The names of <microkernel.h>, for a program that uses one and does not define it. */
PROVIDE(emit = __bp_emit);
PROVIDE(absorb = __bp_absorb);
PROVIDE(p = __bp_p);
PROVIDE(v = __bp_v);
PROVIDE(newmedium = __bp_newmedium);
PROVIDE(talk = __bp_talk);
PROVIDE(listen = __bp_listen);
PROVIDE(rcall = __bp_rcall);
PROVIDE(thoth_create = __bp_emit);
PROVIDE(thoth_self = __bp_thoth_self);
PROVIDE(thoth_send = __bp_thoth_send);
PROVIDE(thoth_receive = __bp_thoth_receive);
PROVIDE(thoth_reply = __bp_thoth_reply);
