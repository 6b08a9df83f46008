"""Reading what the user gives: the function, arrays, options and files."""
