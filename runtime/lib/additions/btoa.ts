// Naming the global links it, so that `btoa` throws a real one.
void typeof DOMException;
