// Programs carry no unwinder, but Rust's standard library asks one for a backtrace when memory runs out.
// It is told that the stack is empty.
#include <stdint.h>

enum { END_OF_STACK = 5 };

int _Unwind_Backtrace(void *visit, void *argument) { return END_OF_STACK; }
uintptr_t _Unwind_GetIP(void *frame) { return 0; }
