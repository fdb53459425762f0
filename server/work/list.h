/* A doubly linked list whose links sit inside its items, so that joining one cannot fail. */
#ifndef SERVER_WORK_LIST_H
#define SERVER_WORK_LIST_H

#include <stddef.h>

typedef struct list_link {
    struct list_link *previous, *next;
} list_link;

/* Empty when zeroed. It may be moved. */
typedef struct {
    list_link *first, *last;
    size_t count;
} list;

/* The item that has `link` as its `member`. */
#define LIST_ITEM(link, type, member) ((type *)((char *)(link)-offsetof(type, member)))

/* The body may remove the link that it is given, and no other. */
#define LIST_EACH(link, list)                                                                     \
    for (list_link * (link) = (list)->first, *following; (link) && (following = (link)->next, 1); \
         (link) = following)

static inline void list_append(list *list, list_link *link) {
    *link = (list_link){.previous = list->last};
    *(list->last ? &list->last->next : &list->first) = link;
    list->last = link;
    list->count++;
}

static inline void list_remove(list *list, list_link *link) {
    *(link == list->first ? &list->first : &link->previous->next) = link->next;
    *(link == list->last ? &list->last : &link->next->previous) = link->previous;
    list->count--;
}

#endif
