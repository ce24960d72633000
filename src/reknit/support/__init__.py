"""What knows nothing of networks: errors, arguments, arrays, text and the use of the compiler."""
