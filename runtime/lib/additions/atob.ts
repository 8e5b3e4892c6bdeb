// Naming the class links it, so that `atob` throws a real one.
void DOMException;
