// The timers as they are when the program starts. Fake ones, put in their place later, must not stop the library.

export const startTimer = setTimeout;
export const stopTimer = clearTimeout;
