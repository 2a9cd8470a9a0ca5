/* Marks a function that Python looks up by name. */
#ifndef MCMCPAR_EXPORTED_H
#define MCMCPAR_EXPORTED_H

#define EXPORTED __attribute__((visibility("default")))

#endif
