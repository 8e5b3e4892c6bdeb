// Naming the class links it, so that `btoa` throws a real one.
void DOMException;
