// Naming the global links it, so that `atob` throws a real one.
void typeof DOMException;
