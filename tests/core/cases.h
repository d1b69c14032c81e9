/* `CASES(CASE(f), ...)` makes a program that runs the case that its argument names. */
#ifndef CASES_H
#define CASES_H

#include <string.h>

#define CASE(function) {#function, function}
#define CASES(...)                                                                                 \
    int main(int count, char **arguments) {                                                        \
        const struct {                                                                             \
            const char *name;                                                                      \
            void (*run)(void);                                                                     \
        } cases[] = {__VA_ARGS__};                                                                 \
        for (size_t i = 0; count == 2 && i < sizeof cases / sizeof *cases; i++) {                  \
            if (strcmp(cases[i].name, arguments[1]) == 0) {                                        \
                cases[i].run();                                                                    \
                return 0;                                                                          \
            }                                                                                      \
        }                                                                                          \
        return 2;                                                                                  \
    }

#endif
