// Naming the class links it, so that `structuredClone` throws a real one.
void DOMException;
