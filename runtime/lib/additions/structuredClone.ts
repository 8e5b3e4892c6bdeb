// Naming the global links it, so that `structuredClone` throws a real one.
void typeof DOMException;
