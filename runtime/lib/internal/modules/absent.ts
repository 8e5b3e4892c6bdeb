// What a package gets for a module of Node's that the library lacks. The compiler supplies the members that it names.

export default {};
